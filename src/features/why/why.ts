import { withPathsNamed } from '../../lockfile/path-names.ts';
import { expectedEnvironment, recordedEnvironment, recordedScope } from '../../lockfile/venv-environment.ts';
import { allOf } from '../../model/environments.ts';
import { isFor, type StoredEntry } from '../../model/lock.ts';
import { type Needs, type Pin, pinKey, requirementsOf } from '../../model/pin.ts';
import { comparison, isInForce, mayHold, type Scope, scopeOf } from '../../model/scope.ts';
import { fetchInputs } from '../../pipeline/fetch.ts';
import { oneSiblingEach } from '../../project/siblings.ts';
import type { Venv } from '../../project/workspace.ts';
import { siteOf } from '../../requirements/flatten.ts';
import { formatLocation } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { openVenvResolver } from '../../solve/venv/problem.ts';
import { venvContext } from '../../solve/venv/venv-context.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { formatMarker, reduceMarker } from '../../standards/markers.ts';
import { formatRequirement, type Requirement } from '../../standards/requirement.ts';
import { groupBy, unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, diagnosticsOf, error, type Site, warning } from '../../support/diagnostics.ts';
import { didYouMean } from '../../support/words.ts';
import type { Tools } from '../../tools/tools.ts';
import { type Chain, chainsTo, parentsOf, siteKey } from './chains.ts';

export interface Dependant {
  name: string;
  version?: string;
  /** What it asks of the package. Absent when its metadata was not read. */
  requires?: string[];
}

/** Why one venv has a package. */
export interface Reasons {
  venv: string;
  /** Of a venv with several platforms, those that this is true of. */
  platforms?: string[];
  /** Empty when no lock has it. */
  versions: { version: string; locks: string[] }[];
  excluded: boolean;
  chains: Chain[];
  bounds: Site[];
  /** The lines that replace every requirement on it. */
  overrides: Site[];
  dependants: Dependant[];
}

/** With each extra as a marker again. */
const asInMetadata = (needs: Needs[]): Requirement[] =>
  needs.flatMap(({ extra, requirements }) =>
    requirements.map((need) =>
      extra ? { ...need, marker: allOf([comparison('extra', '==', extra), need.marker]) } : need,
    ),
  );

/** Those of a dependant's requirements that can apply. Which extras its own dependants ask for is not recorded. */
function applying(requirements: Requirement[], extras: string[], scope: Scope): Requirement[] {
  const applies = ({ marker }: Requirement, extra: string): boolean => {
    const rest = marker ? reduceMarker(marker, { extra }) : true;
    return typeof rest === 'boolean' ? rest : canHoldTogether(scope.marker, rest);
  };
  const known = requirements.filter((requirement) => ['', ...extras].some((extra) => applies(requirement, extra)));
  return known.length > 0 ? known : requirements;
}

/** The warning for a failure that only makes the answer shorter. */
function notShown(what: string, venv: string, { message = '', hints = [] }: Partial<Diagnostic> = {}): Diagnostic {
  return warning('unverified', `${what} are not shown: ${message}`, { venv, hints });
}

/** Gets the lines that only a build back end or a server has. With no tools the answer is shorter, and says so. */
export async function fetchLines(
  start: Snapshot,
  venvs: Venv[],
  tools?: Tools,
): Promise<{ snapshot: Snapshot; unread: Diagnostic[] }> {
  let snapshot = start;
  const unread: Diagnostic[] = [];
  const what = 'some of the lines that bring packages in';
  const offline = { message: 'only the build back end knows them', hints: ['leave out `--offline`'] };
  for (const venv of oneSiblingEach(venvs)) {
    try {
      if (tools) snapshot = await fetchInputs(snapshot, [venv], tools);
      else if (snapshot.inputs.ofVenv(venv).targets.some(({ unreadMetadata }) => unreadMetadata.length > 0))
        unread.push(notShown(what, venv.ownName, offline));
    } catch (cause) {
      unread.push(notShown(what, venv.ownName, diagnosticsOf(cause)[0]));
    }
  }
  return { snapshot, unread };
}

/** Why no lock has the package. */
export function notLocked({ inputs, locks }: Snapshot, venvs: Venv[], name: string): Diagnostic {
  const naming = venvs.flatMap((venv) => {
    const scope = recordedScope(venv, locks);
    const lines = inputs.ofVenv(venv).lines.filter((line) => line.name === name);
    return lines.map((line) => ({ line, isRuledOut: isInForce(scope, line.marker) === false }));
  });
  const asking = naming.filter(({ line }) => line.role === 'requirement');
  const targets = venvs.flatMap((venv) => venv.targets);
  let hints = didYouMean(
    name,
    locks.pinsOf(targets).map((pin) => pin.name),
  );
  if (asking.length > 0 && asking.every(({ isRuledOut }) => isRuledOut))
    hints = unique(
      asking.flatMap(({ line: { marker } }) =>
        marker ? `it is asked for only where \`${formatMarker(marker)}\`` : [],
      ),
    );
  else if (asking.length > 0 || !targets.some(locks.of)) hints = ['run `reqs fix` first'];
  const sites = uniqueBy(
    naming.map(({ line }) => siteOf(line)),
    siteKey,
  );
  return error('not-locked', `no lock has \`${name}\``, { sites, hints });
}

/** Without the needs that the entry has only on the lock's other platforms or Pythons. */
const withNeedsIn = (scope: Scope, entry: StoredEntry): StoredEntry => ({
  ...entry,
  needs: entry.needs
    ?.filter(({ where }) => mayHold(scope, where))
    .map((list) => ({ ...list, requirements: list.requirements.filter(({ marker }) => mayHold(scope, marker)) })),
});

export async function reasonsFor(
  snapshot: Snapshot,
  venv: Venv,
  name: string,
  tools: Tools | undefined,
): Promise<{ venv: Venv; reasons: Reasons; warnings: Diagnostic[] }> {
  const { inputs, locks, workspace, reader } = snapshot;
  const { lines, overrides } = inputs.ofVenv(venv);
  const scope = scopeOf(recordedEnvironment(venv, locks) ?? expectedEnvironment(venv));
  const isHere = (entry: StoredEntry): boolean =>
    !entry.needs || (isFor(entry, venv.name) && mayHold(scope, entry.marker));
  const locked = venv.targets
    .flatMap((target) => withPathsNamed(locks.of(target)?.entries.filter(isHere) ?? [], target.project.root, reader))
    .map((entry) => withNeedsIn(scope, entry));
  const pins = groupBy(locked, (pin) => pin.name);
  const own = (pins.get(name) ?? []).filter(({ isExcluded }) => !isExcluded);
  const shown = ({ version = '', source }: Pin): string => (source ? formatLocation(source, workspace.base) : version);
  const parents = parentsOf(name, pins);
  const recordedNeeds = (parent: string): Requirement[] =>
    (pins.get(parent) ?? []).flatMap(requirementsOf).filter((need) => need.name === name);
  // Only a lock that records no needs leaves something for the resolver to read.
  const parentPins = uniqueBy(
    parents.filter((parent) => recordedNeeds(parent).length === 0).flatMap((parent) => pins.get(parent) ?? []),
    (pin) => pin.name,
  );

  const warnings: Diagnostic[] = [];
  let requirements = new Map<string, Requirement[]>();
  try {
    if (tools && parentPins.length > 0) {
      const cache = await tools.openNeedsCache(venvContext(snapshot, { venv }, tools.env));
      const cached = parentPins.map((pin) => [pin.name, asInMetadata(cache.needsOf(pinKey(pin)) ?? [])] as const);
      requirements = new Map(cached.filter(([, needs]) => needs.some((need) => need.name === name)));
      const unread = parentPins.filter((pin) => !requirements.has(pin.name));
      if (unread.length > 0) {
        tools.log.step(`${venv.name}: reading the metadata of what needs ${name}`);
        const metadata = await (await openVenvResolver(snapshot, venv, tools)).resolver.metadataOf(unread);
        for (const [pin, needs] of metadata) requirements.set(pin.name, needs);
      }
    }
  } catch (cause) {
    warnings.push(notShown("the dependants' bounds", venv.name, diagnosticsOf(cause)[0]));
  }
  const dependants = parents.map((parent): Dependant => {
    const extras = lines.filter((line) => line.name === parent).flatMap((line) => line.extras);
    const asked = requirements.get(parent)?.filter((requirement) => requirement.name === name);
    const [pin] = pins.get(parent) ?? [];
    const needs = asked ? applying(asked, extras, scope) : recordedNeeds(parent);
    return {
      name: parent,
      version: pin && shown(pin),
      requires: asked || needs.length > 0 ? unique(needs.map(formatRequirement)) : undefined,
    };
  });
  const reasons: Reasons = {
    venv: venv.ownName,
    versions: [...groupBy(own, shown)].map(([version, same]) => ({
      version,
      locks: unique(same.map(({ origin }) => origin.file)),
    })),
    excluded: own.length === 0 && venv.settings.exclude.includes(name),
    chains: chainsTo(name, pins, lines, overrides),
    bounds: uniqueBy(lines.filter((line) => line.name === name && line.specifiers.length > 0).map(siteOf), siteKey),
    overrides: overrides.filter((line) => line.name === name).map(siteOf),
    dependants,
  };
  return { venv, reasons, warnings };
}
