// Matches a venv's locks with what is known against their releases.

import { recordedScope } from '../../lockfile/venv-environment.ts';
import { isFor, type StoredEntry } from '../../model/lock.ts';
import { isInForce } from '../../model/scope.ts';
import type { Venv } from '../../project/workspace.ts';
import type { DirectUrl } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { groupBy, sortBy, unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, error, warning } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import {
  type Advisor,
  type Advisory,
  type AuditedRelease,
  mergedAdvisories,
  releaseKey,
} from '../../tools/pip-audit/advisories.ts';
import { unrecordedPackages } from '../export/unrecorded-packages.ts';
import { type Chain, chainsTo } from '../why/chains.ts';

export interface Vulnerability extends AuditedRelease {
  venv: Venv;
  advisory: Advisory;
  ignored: boolean;
  /** The locks' entries for the release. */
  entries: StoredEntry[];
  /** The user's lines that bring the package in, each with the packages that lead to it. */
  chains: Chain[];
}

export function isIgnored({ settings }: Venv, { id, aliases }: Advisory): boolean {
  return settings.audit_ignore.some((ignored) =>
    [id, ...aliases].some((name) => name.toLowerCase() === ignored.toLowerCase()),
  );
}

export const fixesAbove = (version: string, { fixes }: Advisory): string[] =>
  fixes.filter((fix) => compareVersionTexts(fix, version) > 0);

/** What the venv may install on any of its platforms. That includes an excluded package, at its recorded version. */
export function lockedEntries({ locks }: Snapshot, venv: Venv): StoredEntry[] {
  const scopes = venv.siblings.map((each) => ({ name: each.name, scope: recordedScope(each, locks) }));
  return venv.targets
    .flatMap((target) => [...(locks.of(target)?.entries ?? []), ...locks.includedPins(target)])
    .filter((entry) =>
      scopes.some(({ name, scope }) => isFor(entry, name) && isInForce(scope, entry.marker) !== false),
    );
}

/** Why each package that has no version in the venv's locks cannot be looked up. */
function withoutVersions(snapshot: Snapshot, venv: Venv, entries: StoredEntry[]): string[] {
  const unrecorded = venv.targets.map((target) => unrecordedPackages(snapshot, target));
  const isUnlocked = (name: string): boolean => !entries.some((entry) => entry.name === name);
  const needed = unrecorded.flatMap((each) => each.needed).filter(isUnlocked);
  const possible = unrecorded
    .flatMap((each) => each.possible)
    .filter((name) => isUnlocked(name) && !needed.includes(name));
  return [
    ...entries.flatMap(({ name, source, origin }) =>
      source && !isLocalProject(source)
        ? `${name || origin.text}: it comes from a ${source.kind === 'path' ? 'file' : 'URL'}, and has no version to look up`
        : [],
    ),
    ...needed.map((name) => `${name}: it is excluded, and no lock records its version`),
    ...possible.map((name) => `${name}: it is excluded, and no lock records whether it is needed`),
  ];
}

/** A folder is the user's own code, which has no advisories. A local wheel or archive may be a third party's. */
const isLocalProject = ({ kind, location }: DirectUrl): boolean =>
  kind === 'path' && !/\.(?:whl|zip|tgz|tar(?:\.\w+)?)$/i.test(location);

const releasesIn = (entries: StoredEntry[]): AuditedRelease[] =>
  uniqueBy(
    entries.flatMap(({ name, version }) => (version ? { name, version } : [])),
    ({ name, version }) => `${name} ${version}`,
  );

export interface Scan {
  found: Vulnerability[];
  /** By venv, how many releases could be audited. */
  counts: Map<Venv, number>;
  /** What could not be audited. It is an error when that is every release of a venv. */
  gaps: Diagnostic[];
}

/** `venvs` has one sibling of each venv, which stands for them all. */
export async function scan(snapshot: Snapshot, venvs: Venv[], advise: Advisor): Promise<Scan> {
  const all = releasesIn(venvs.flatMap((venv) => lockedEntries(snapshot, venv)));
  const answers = await advise(all);
  const verdicts = new Map(all.map((release, at) => [releaseKey(release), answers[at]]));
  const result: Scan = { found: [], counts: new Map(), gaps: [] };
  for (const venv of venvs) {
    const entries = lockedEntries(snapshot, venv);
    const byName = groupBy(entries, ({ name }) => name);
    const unknown = withoutVersions(snapshot, venv, entries);
    let isAnyJudged = false;
    const { lines, overrides } = snapshot.inputs.ofVenv(venv);
    result.counts.set(venv, 0);
    for (const release of sortBy(releasesIn(entries), releaseKey)) {
      const { name, version } = release;
      const verdict = verdicts.get(releaseKey(release));
      if (!verdict || 'unknown' in verdict) {
        unknown.push(`${name} ${version}: ${verdict?.unknown}`);
        continue;
      }
      isAnyJudged = true;
      if (verdict.inferredFrom)
        unknown.push(
          `${name} ${version}: the report has only ${verdict.inferredFrom}, and this version may have other advisories`,
        );
      else result.counts.set(venv, (result.counts.get(venv) ?? 0) + 1);
      for (const advisory of mergedAdvisories(verdict.advisories)) {
        result.found.push({
          ...release,
          venv,
          advisory,
          ignored: isIgnored(venv, advisory),
          entries: byName.get(name)?.filter((entry) => entry.version === version) ?? [],
          chains: chainsTo(name, byName, lines, overrides),
        });
      }
    }
    const context = { venv: venv.ownName, details: unique(unknown) };
    if (!isAnyJudged && releasesIn(entries).length > 0) {
      const hints = ['use a report or a service that covers these releases'];
      result.gaps.push(error('unverified', 'none of the locked packages was audited', { ...context, hints }));
    } else if (unknown.length > 0) result.gaps.push(warning('unverified', 'some packages were not audited', context));
  }
  return result;
}

const MAX_CHAINS = 3;
const MAX_DESCRIPTION = 300;

export function vulnerabilityError(
  { venv, name, version, advisory, entries, chains }: Vulnerability,
  isFixing: boolean,
): Diagnostic {
  const { id, aliases, description } = advisory;
  const fixes = fixesAbove(version, advisory);
  const shown = chains.slice(0, MAX_CHAINS);
  const text = description.replace(/\s+/g, ' ').trim();
  const routes = shown.filter(({ packages }) => packages.length > 1).map(({ packages }) => packages.join(' -> '));
  const isExcluded = entries.every((entry) => entry.isExcluded);
  const message = `\`${name}\` ${version} has ${id}${aliases.length > 0 ? ` (${aliases.join(', ')})` : ''}`;
  return error('vulnerable', message, {
    venv: venv.ownName,
    package: name,
    sites: shown.length > 0 ? shown.map(({ site }) => site) : entries.map(({ origin }) => origin),
    details: [
      ...(text ? [text.length > MAX_DESCRIPTION ? `${text.slice(0, MAX_DESCRIPTION)}...` : text] : []),
      ...unique(routes).map((route) => `it is brought in by ${route}`),
      `it is locked in ${listOf(unique(entries.map(({ origin }) => quoted(origin.file))))}`,
      ...(isExcluded ? ['it is excluded, so a venv may have another version, or none'] : []),
      fixes.length > 0 ? `it is fixed in ${listOf(fixes)}` : 'no fixed version is known',
    ],
    hints: [
      fixes.length > 0 && !isFixing
        ? 'run `reqs audit --fix`'
        : 'if it cannot affect you, list its ID in `audit_ignore`',
    ],
  });
}
