// Answers "is this pin still needed?" for every bound that a person wrote.

import { recordedScope } from '../../lockfile/venv-environment.ts';
import { anyVersionOf } from '../../model/pin.ts';
import { applyTogether, mayHold } from '../../model/scope.ts';
import { findInFiles } from '../../project/discover.ts';
import { pathsReadBy } from '../../project/inputs.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Demand, Line } from '../../requirements/flatten.ts';
import { isPinsFile, type Origin } from '../../requirements/parse.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { openVenvResolver } from '../../solve/venv/problem.ts';
import { isUpperBound, satisfies } from '../../standards/specifiers.ts';
import { groupBy, memoize, unique, uniqueBy } from '../../support/collections.ts';
import { fail, where } from '../../support/diagnostics.ts';
import type { Tools } from '../../tools/tools.ts';
import { overrideUses } from './overrides.ts';
import { inFileOrder, strongerBounds } from './stronger-bounds.ts';

export interface PinFinding {
  code: 'no-comment' | 'unused' | 'implied' | 'holds-nothing' | 'unneeded-override';
  message: string;
}

/** In one venv an upper bound keeps `newest` out, which could be installed without the bounds on its package. */
export interface Hold {
  venv: string;
  locked?: string;
  newest: string;
}

export interface AuditedBound {
  line: Line;
  venvs: Venv[];
  findings: PinFinding[];
  /** Set by `auditHolds`, for upper bounds. */
  holds?: Hold[];
  /** Set for a line of an `overrides` file: what it sets aside. */
  overrides?: string[];
}

export interface PinsReview {
  bounds: AuditedBound[];
  /** Pins files that nothing includes. */
  orphans: string[];
}

/** The version of each package in the venv's locks: that of its own platform, where they have several. */
function lockedVersions({ locks }: Snapshot, venv: Venv): Map<string, string> {
  const scope = recordedScope(venv, locks);
  const all = locks.pinsOf(venv.targets);
  const pins = uniqueBy([...all.filter(({ marker }) => mayHold(scope, marker)), ...all], ({ name }) => name);
  return new Map(pins.map(({ name, version }) => [name, version ?? 'its URL']));
}

/** Returns a test for whether a line bounds nothing in the venv. */
function unusedIn(snapshot: Snapshot, venv: Venv): (line: Line) => boolean {
  if (!venv.targets.every((target) => snapshot.locks.of(target))) return () => false;
  const locked = lockedVersions(snapshot, venv);
  const scopes = venv.siblings.map((each) => recordedScope(each, snapshot.locks));
  // A bound for another platform is in no lock made here, and is needed all the same.
  return ({ name, marker }) =>
    !locked.has(name) &&
    !venv.settings.exclude.includes(name) &&
    scopes.some((scope) => applyTogether(scope, [marker]));
}

const NO_COMMENT: PinFinding = { code: 'no-comment', message: 'no comment says why' };

export function reviewPins(snapshot: Snapshot, venvs: Venv[]): PinsReview {
  const { inputs, workspace, reader } = snapshot;
  const generated = new Set(workspace.targets.map(({ lock }) => lock));
  const written = venvs
    .flatMap((venv) => inputs.ofVenv(venv).lines)
    .filter(({ specifiers, file }) => specifiers.length > 0 && !file.isCompiled && !generated.has(file.path));
  const bounds = uniqueBy(written, ({ origin }): Origin => origin)
    .sort(inFileOrder)
    .map((line): AuditedBound => ({ line, venvs: inputs.venvsReaching(line.file), findings: [] }));
  const strongerThan = new Map([...groupBy(bounds, ({ line }) => line.name).values()].flatMap(strongerBounds));
  const unusedTestOf = memoize((venv: Venv) => unusedIn(snapshot, venv));
  for (const bound of bounds) {
    const { line, findings } = bound;
    if (!line.origin.comment) findings.push(NO_COMMENT);
    if (bound.venvs.every((venv) => unusedTestOf(venv)(line)))
      findings.push({ code: 'unused', message: `no lock has \`${line.name}\`` });
    const stronger = strongerThan.get(bound)?.line.origin;
    if (stronger) findings.push({ code: 'implied', message: `implied by \`${stronger.text}\` at ${where(stronger)}` });
  }
  for (const { isUnneeded, ...use } of overrideUses(snapshot, venvs)) {
    const findings = use.line.origin.comment ? [] : [NO_COMMENT];
    const message = `no longer needed: nothing that is locked forbids this \`${use.line.name}\``;
    if (isUnneeded) findings.push({ code: 'unneeded-override', message });
    bounds.push({ ...use, findings });
  }
  const reached = new Set(workspace.targets.map(inputs.ofTarget).flatMap(pathsReadBy));
  const pinsFiles = workspace.projects.flatMap(({ root }) => findInFiles(root)).filter(isPinsFile);
  return { bounds, orphans: pinsFiles.filter((path) => !reached.has(path)).map((path) => reader.label(path)) };
}

/** Resolves once for each package that has an upper bound, with those bounds lifted. */
export async function auditHolds(
  snapshot: Snapshot,
  venvs: Venv[],
  tools: Tools,
  { bounds }: PinsReview,
): Promise<void> {
  const upper = bounds.filter(({ line, overrides }) => !overrides && line.specifiers.some(isUpperBound));
  const written = new Set(upper.map(({ line }) => line.origin));
  for (const venv of venvs) {
    const scope = recordedScope(venv, snapshot.locks);
    const own = upper.filter((bound) => bound.venvs.includes(venv) && applyTogether(scope, [bound.line.marker]));
    if (own.length === 0) continue;
    const { resolver, lines } = await openVenvResolver(snapshot, venv, tools);
    const versions = lockedVersions(snapshot, venv);
    const probe = async (name: string): Promise<void> => {
      tools.log.step(`${venv.name}: resolving without the upper bounds on ${name}`);
      const lift = (line: Line): Demand =>
        line.name === name && written.has(line.origin)
          ? { ...line, specifiers: line.specifiers.filter((clause) => !isUpperBound(clause)) }
          : line;
      const locked = versions.get(name);
      // What is asked for first gets its newest version first.
      const first: Demand[] = locked ? [anyVersionOf(name)] : [];
      const result = await resolver.solve({ demands: [...first, ...lines.map(lift)] });
      if (!result.solved)
        fail(result.kind, 'the venv cannot be resolved', {
          venv: venv.name,
          details: result.explanation,
          hints: ['`reqs fix` explains why'],
        });
      const newest = result.pins.findLast((pin) => pin.name === name)?.version;
      for (const bound of own.filter(({ line }) => line.name === name)) {
        bound.holds ??= [];
        if (newest && !satisfies(newest, bound.line.specifiers.filter(isUpperBound)))
          bound.holds = uniqueBy([...bound.holds, { venv: venv.ownName, locked, newest }], (hold) =>
            JSON.stringify(hold),
          );
      }
    };
    await Promise.all(unique(own.map(({ line }) => line.name)).map(probe));
  }
  for (const { holds, findings } of upper) {
    if (holds?.length === 0)
      findings.push({
        code: 'holds-nothing',
        message: 'holds nothing back: without it no newer version would be chosen',
      });
  }
}
