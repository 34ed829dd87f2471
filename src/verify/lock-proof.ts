// Proves offline that a lock with recorded needs is exactly what its lines need, or names the line or entry at fault.

import { settingsDigest } from '../lockfile/formats/reqs/digest.ts';
import { floorOf, givesSource } from '../lockfile/line-effects.ts';
import { declaredDigest, staticMetadataAt } from '../lockfile/local-metadata.ts';
import { isSameNeed } from '../lockfile/recorded-needs.ts';
import type { Gap } from '../model/closure.ts';
import { entryMarker } from '../model/environments.ts';
import type { Lock, StoredEntry } from '../model/lock.ts';
import { describeNeed, releaseName, requirementsOf } from '../model/pin.ts';
import type { Inputs, TargetInputs } from '../project/inputs.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import { areSameMarker, canHoldTogether } from '../standards/marker-logic.ts';
import { formatMarker } from '../standards/markers.ts';
import { groupBy, sortedUnique, uniqueBy } from '../support/collections.ts';
import { type Site, where } from '../support/diagnostics.ts';
import { type Finding, MAX_LISTED, missingPin, namesOf, problem, staleLock } from './findings.ts';
import { hasUnreadLines, isLine, type Root, type WalkedScope, walkLock } from './lock-walk.ts';

/** One way in which the lock has fallen behind its lines. */
interface Staleness {
  reason: string;
  site?: Site;
}

const UNDECIDED_MARKER = 'it does not record whether this marker holds';

function editFindings({ label, entries, others, hasUntracedEdit }: Lock): Finding[] {
  const edited = entries.filter(({ isEdited }) => isEdited);
  const findings: Finding[] = [];
  if (edited.length > 0) {
    const isRewritten = edited.length === entries.length && edited.length > 1;
    findings.push(
      problem(
        'edited-lock',
        `\`${label}\` was edited: the \`# needs\` notes do not vouch for ${namesOf(edited, 'entries')}`,
        {
          package: edited.length === 1 ? edited[0]?.name : undefined,
          sites: edited.slice(0, isRewritten ? 1 : MAX_LISTED).map(({ origin }) => origin),
        },
      ),
    );
  }
  if (hasUntracedEdit) {
    const sites = others.length > 0 ? others.slice(0, MAX_LISTED).map(({ origin }) => origin) : [{ file: label }];
    findings.push(
      problem('edited-lock', `\`${label}\` was edited: a line that is no pin was added, changed or removed`, { sites }),
    );
  }
  return findings;
}

function gapFindings({ kind, need, parent, pin }: Gap<StoredEntry, Root>, label: string): Finding[] {
  if (!parent) return kind === 'missing' && isLine(need) ? [missingPin(need, label)] : [];
  const context = { package: need.name, sites: [parent.origin, ...(pin ? [pin.origin] : [])] };
  if (kind === 'missing') {
    const message = `\`${label}\` was edited or merged, and lacks \`${need.name}\`: ${describeNeed(parent, need)}`;
    return [problem('edited-lock', message, context)];
  }
  const message = `\`${need.name}\` is locked at ${pin?.version}, but ${describeNeed(parent, need)}`;
  return kind === 'out-of-range' ? [problem('pin-out-of-range', message, context)] : [];
}

function gapStaleness({ kind, need, parent, pin, extra }: Gap<StoredEntry, Root>): Staleness[] {
  const site = isLine(need) ? siteOf(need) : parent?.origin;
  if (kind === 'needs-unknown' && pin && !pin.isEdited) {
    const what = extra ? `\`${pin.name}[${extra}]\` needs` : `\`${pin.name}\` needs on every platform that now has it`;
    return [{ reason: `it does not record what ${what}`, site }];
  }
  if (!isLine(need) || kind === 'needs-unknown') return [];
  if (!pin) return [{ reason: `it lacks \`${need.name || need.origin.text}\`` }];
  return [{ reason: `${where(need.origin)} rules out ${releaseName(pin)}` }];
}

/** Where an entry comes from, its hashes and its floor follow the lines on its package. */
function lineStaleness({ target }: TargetInputs, { lines, closure }: WalkedScope): Staleness[] {
  const { settings } = target;
  const isPlain = ({ source, hashes }: Line): boolean => !source && hashes.length === 0;
  if (!settings.resolution && lines.every(isPlain)) return [];
  const byName = groupBy(lines, ({ name }) => name);
  return [...closure.reached.keys()].flatMap((entry) => {
    const own = (byName.get(entry.name) ?? []).filter(({ marker }) => canHoldTogether(marker, entry.marker));
    const stale = (what: string, line?: Line): Staleness => ({
      reason: `\`${entry.name}\` ${what}`,
      site: line ? siteOf(line) : entry.origin,
    });
    const elsewhere = own.find(
      ({ source }) => source && (!givesSource(source, entry.source) || (source.editable && !entry.source?.editable)),
    );
    if (elsewhere) return stale('is locked from another place than this line gives', elsewhere);
    const hashed =
      settings.hashes && !entry.isExcluded
        ? own.findLast(({ hashes, marker }) => hashes.length > 0 && !marker)
        : undefined;
    if (hashed && String(sortedUnique(hashed.hashes)) !== String(sortedUnique(entry.hashes)))
      return stale('is locked with other hashes than this line gives', hashed);
    return floorOf(settings, own) === entry.floor ? [] : stale('follows its floor, which has changed', own[0]);
  });
}

/** Entries that nothing needs, and those whose marker is not the one that their routes give. */
function entryStaleness(loaded: TargetInputs, lock: Lock, venvScopes: WalkedScope[]): Staleness[] {
  const only = venvScopes.length === 1 ? venvScopes[0] : undefined;
  // Most entries have no marker, and are reached by a route with none.
  const isPlainlyNeeded = (entry: StoredEntry): boolean =>
    !entry.marker && only?.closure.reached.get(entry)?.routes.get('')?.[0]?.size === 0;
  return lock.entries
    .filter((entry) => !isPlainlyNeeded(entry))
    .flatMap((entry) => {
      const occurrences = venvScopes.flatMap((venvScope) => {
        const node = venvScope.closure.reached.get(entry);
        return node ? { venvScope, node } : [];
      });
      if (occurrences.length === 0) return { reason: `nothing needs ${namesOf([entry])}`, site: entry.origin };
      if (entry.source?.editable || hasUnreadLines(loaded)) return [];
      const among = entry.onlyFor ? occurrences.map(({ venvScope }) => venvScope) : venvScopes;
      const marker = entryMarker(occurrences, among);
      if (areSameMarker(marker, entry.marker, only?.scope.universal ? only.scope.marker : undefined)) return [];
      const place = marker ? `where \`${formatMarker(marker)}\`` : 'with no marker';
      return { reason: `\`${entry.name}\` is now needed ${place}`, site: entry.origin };
    });
}

function changedLocalPackages(inputs: Inputs, { entries }: Lock): Staleness[] {
  return entries
    .filter((entry) => entry.source?.kind === 'path' && entry.needs && entry.declared !== declaredDigest(entry, inputs))
    .map((entry) => {
      const recorded = requirementsOf(entry);
      const added = staticMetadataAt(entry.source, inputs)?.requirements.find(
        (line) => !line.marker && line.name !== entry.name && !recorded.some((need) => isSameNeed(need, line)),
      );
      return { reason: `the dependencies of \`${entry.name}\` have changed`, site: added?.origin ?? entry.origin };
    });
}

/** All the reasons in one finding. */
function staleFindings(lock: Lock, staleness: Staleness[]): Finding[] {
  const distinct = uniqueBy(staleness, ({ reason, site }) => `${reason} ${site && where(site)}`);
  const [first] = distinct;
  if (!first) return [];
  const listed = distinct.slice(0, MAX_LISTED);
  const sites = listed.flatMap(({ site }) => site ?? []);
  if (!sites.some(({ file }) => file === lock.label)) sites.unshift({ file: lock.label });
  if (distinct.length === 1) return [staleLock(lock, first.reason, { sites })];
  const details = listed.map(({ reason }) => reason);
  if (distinct.length > MAX_LISTED) details.push(`and ${distinct.length - MAX_LISTED} more`);
  return [problem('stale-lock', `\`${lock.label}\` is out of date`, { sites, details })];
}

export function proofFindings(inputs: Inputs, loaded: TargetInputs, lock: Lock): Finding[] {
  const venvScopes = walkLock(loaded, lock);
  const gaps = venvScopes.flatMap(({ closure }) => closure.gaps);
  // If some entry's needs are unknown, its dependencies would wrongly seem unneeded.
  const isWalkWhole =
    venvScopes.every(({ undecided }) => undecided.length === 0) && gaps.every(({ kind }) => kind === 'out-of-range');
  const hasNewSettings = lock.settingsDigest !== settingsDigest(loaded);
  const staleness: Staleness[] = [
    ...(hasNewSettings ? [{ reason: 'an option, a setting or a remote include has changed' }] : []),
    ...changedLocalPackages(inputs, lock),
    ...gaps.flatMap(gapStaleness),
    ...venvScopes.flatMap((venvScope) => [
      ...venvScope.undecided.map((line) => ({ reason: UNDECIDED_MARKER, site: siteOf(line) })),
      ...lineStaleness(loaded, venvScope),
    ]),
    ...(isWalkWhole ? entryStaleness(loaded, lock, venvScopes) : []),
  ];
  return [
    ...editFindings(lock),
    ...staleFindings(lock, staleness),
    ...gaps.flatMap((gap) => gapFindings(gap, lock.label)),
  ];
}
