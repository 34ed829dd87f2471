import { dirname } from 'node:path';
import { editFor } from '../../lockfile/edits.ts';
import { knownEnvironmentIn } from '../../lockfile/venv-environment.ts';
import type { Lock, LockEnvironment } from '../../model/lock.ts';
import { type Outcome, unchanged } from '../../model/outcome.ts';
import { demandOf, type Pin, pinKey, releaseDemand } from '../../model/pin.ts';
import { mayHold } from '../../model/scope.ts';
import { requireCurrentLocks } from '../../pipeline/current-locks.ts';
import { oneSiblingEach } from '../../project/siblings.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { openVenvResolver } from '../../solve/venv/problem.ts';
import { versionKey } from '../../standards/versions.ts';
import { heedSignals } from '../../support/cleanup.ts';
import { groupBy, unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, fail, isError, ReqsError, warning } from '../../support/diagnostics.ts';
import { isFolder, writeAll } from '../../support/files.ts';
import { listOf, plural, quoted } from '../../support/words.ts';
import type { Artifact, Resolver } from '../../tools/resolver/resolver.ts';
import type { Tools } from '../../tools/tools.ts';
import { overwriteJudge } from '../../verify/overwrites.ts';
import { exportedPins } from './exported-pins.ts';
import { artifactOf, hostsNeedingCredentials, renderPylock } from './pylock.ts';
import { pylockPath } from './pylock-path.ts';

/** What the lock is for, as far as it or the settings tell. */
const lockedEnvironments = (lock: Lock | undefined, target: Target): Partial<LockEnvironment>[] =>
  target.venvs.map((venv) => {
    const { python, platform = venv.settings.python_platform } = knownEnvironmentIn(lock, target, venv) ?? {};
    return { python, platform };
  });

/**
 * Looks each pin up where its marker holds, since a release for another Python has no file that fits this one:
 * here, then in the other venvs that share its lock, and at last here without its marker.
 */
async function artifactsOf(
  pins: Pin[],
  known: Artifact[],
  resolver: Resolver,
  others: (() => Promise<Resolver>)[],
): Promise<Artifact[]> {
  const found = [...known];
  const lookUp = async (open: () => Promise<Resolver>, keepsMarker: boolean): Promise<void> => {
    const demands = pins
      .filter((pin) => !artifactOf(pin, found))
      .map((pin) => demandOf(keepsMarker ? pin : { ...pin, marker: undefined }, 'requirement'));
    if (demands.length > 0) found.push(...(await (await open()).artifacts(demands)));
  };
  for (const open of [async () => resolver, ...others]) await lookUp(open, true);
  await lookUp(async () => resolver, false);
  return found;
}

/** A resolver lists only the files of its own platform, so each sibling is asked for the pins that it has. */
async function artifactsOnEachPlatform(
  snapshot: Snapshot,
  { siblings }: Venv,
  pins: Pin[],
  tools: Tools,
): Promise<Artifact[]> {
  async function lookUp(sibling: Venv): Promise<Artifact[]> {
    const { resolver, scope } = await openVenvResolver(snapshot, sibling, tools);
    const own = uniqueBy(
      pins.filter(({ marker }) => mayHold(scope, marker)),
      pinKey,
    );
    return own.length > 0 ? resolver.artifacts(own.map((pin) => releaseDemand(pin))) : [];
  }
  const all = siblings.length > 1 ? (await Promise.all(siblings.map(lookUp))).flat() : [];
  return [...groupBy(all, ({ name, version = '' }) => `${name} ${versionKey(version)}`).values()].map((same) => ({
    ...same[0],
    downloads: uniqueBy(
      same.flatMap(({ downloads }) => downloads),
      ({ url }) => url.replace(/#.*/, ''),
    ),
  }));
}

const leftOutWarning = (label: string, names: string[]): Diagnostic =>
  warning('left-out', `\`${label}\` lacks ${listOf(names.map(quoted))}, which the lock excludes`, {
    sites: [{ file: label }],
    hints: ['an installer adds nothing to a pylock file: install what is excluded separately, or stop excluding it'],
  });

const placeholderWarning = (label: string): Diagnostic =>
  warning('not-publishable', `\`${label}\` holds a placeholder, which installers do not expand`, {
    hints: ['substitute the variable before installing from it'],
  });

const credentialsWarning = (label: string, hosts: string[]): Diagnostic =>
  warning('left-out', `\`${label}\` lacks the credentials for ${listOf(hosts)}`, {
    sites: [{ file: label }],
    details: ['a password would be given away, and installers expand no placeholder in a pylock file'],
    hints: ['put them in `.netrc` where the file is installed'],
  });

/** Writes a `pylock.<target>.toml` beside each lock, with that lock's versions. */
export async function exportPylocks(
  start: Snapshot,
  venvs: Venv[],
  tools: Tools,
  write: boolean,
  force = false,
): Promise<Outcome> {
  const { workspace, reader, locks } = start;
  let snapshot = start;
  for (const [path, [first, second]] of groupBy(workspace.targets, pylockPath)) {
    if (!second) continue;
    const message = `\`${first.name}\` and \`${second.name}\` would both be exported to \`${reader.label(path)}\``;
    fail('bad-config', message, { hints: ['rename one'] });
  }
  // Read before the slow look-ups, so that the writer notices an edit that is made during them.
  for (const target of venvs.flatMap(({ targets }) => targets)) reader.bytes(pylockPath(target));
  const outcome: Outcome = { venvs: [], diagnostics: [...workspace.warnings] };
  for (const venv of oneSiblingEach(venvs)) {
    snapshot = await requireCurrentLocks(snapshot, venv, tools);
    const { resolver, secrets } = await openVenvResolver(snapshot, venv, tools);
    // A shared lock is exported under the first of its venvs that was asked for.
    const targets = venv.targets.filter((target) => target.venvs.find((each) => venvs.includes(each)) === venv);
    const exported = await exportedPins(snapshot, venv, targets, tools);
    const pins = [...exported.values()].flatMap((each) => each.pins);
    tools.log.step(`${venv.ownName}: looking up the files of ${plural(uniqueBy(pins, pinKey).length, 'package')}`);
    const others = unique(targets.flatMap((target) => target.venvs)).filter(
      (each) => !venv.siblings.includes(each) && isFolder(each.folder),
    );
    const artifacts = await artifactsOf(
      pins,
      await artifactsOnEachPlatform(snapshot, venv, pins, tools),
      resolver,
      others.map((other) => async () => (await openVenvResolver(snapshot, other, tools)).resolver),
    );
    const edits = [...exported].flatMap(([target, { pins: own, leftOut }]) => {
      const label = reader.label(pylockPath(target));
      const context = { folder: dirname(target.stem), root: target.project.root, secrets };
      const text = renderPylock(own, lockedEnvironments(locks.of(target), target), artifacts, context);
      if (leftOut.length > 0) outcome.diagnostics.push(leftOutWarning(label, leftOut));
      const hosts = hostsNeedingCredentials(text, own, secrets, tools.env);
      if (hosts.length > 0) outcome.diagnostics.push(credentialsWarning(label, hosts));
      if (text.includes('${')) outcome.diagnostics.push(placeholderWarning(label));
      return editFor(reader, pylockPath(target), text);
    });
    outcome.venvs.push({ ...unchanged({ name: venv.ownName }, edits.length > 0 ? 'updated' : 'current'), edits });
  }
  const edits = outcome.venvs.flatMap((venv) => venv.edits);
  const overwrites = overwriteJudge(snapshot.inputs, force)(edits);
  if (overwrites.some(isError)) throw new ReqsError(...overwrites);
  outcome.diagnostics.push(...overwrites);
  await heedSignals();
  if (write) writeAll(edits);
  return outcome;
}
