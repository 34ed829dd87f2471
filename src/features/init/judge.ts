// Tests a configuration against each compiled file before it is written, with the code that `check` runs.

import { recordedScope } from '../../lockfile/venv-environment.ts';
import { targetsOf } from '../../project/target-names.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { venvGroups } from '../../snapshot/venv-groups.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { maskCredentials } from '../../support/credentials.ts';
import { type Diagnostic, isError, where } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import { unneededPins } from '../../verify/compiled-proof.ts';
import { inputProblems } from '../../verify/input-problems.ts';
import { mustRewrite } from '../../verify/lock-problems.ts';
import { styleOf } from '../../verify/lock-styles.ts';
import { agreementFindings } from '../../verify/venv-agreement.ts';
import type { Compilation } from './candidate.ts';
import type { InitContext } from './context.ts';
import { changeOnRendering } from './dry-render.ts';
import { hasAnyIndex, localVersionIn } from './local-versions.ts';
import { unreadInput } from './noted-inputs.ts';
import { ADOPT_THERE, signOfOtherPlatform } from './other-platform.ts';
import type { PlannedTarget } from './plan-targets.ts';
import { type LockVerdict, leftOut, RECOMPILE } from './verdict.ts';

/** What would make `fix` refuse the venv. */
export const refusals = ({ inputs, locks }: Snapshot, venv: Venv): Diagnostic[] =>
  inputProblems(inputs, venv, recordedScope(venv, locks)).filter(isError);

export const withPlace = ({ message, sites: [site] }: Diagnostic): string =>
  site && site.file !== 'pyproject.toml' ? `${message} (${where(site)})` : message;

const someOf = (labels: string[]): string =>
  listOf(labels.length > 3 ? [...labels.slice(0, 2).map(quoted), `${labels.length - 2} others`] : labels.map(quoted));

/** The verdict that leaves a lock out, if the target does not account for it. */
function whyUnaccounted(compiled: Compilation, target: Target, trial: Snapshot, locksOf: (input: string) => string[]) {
  const { lock, hasKnownInputs, tool } = compiled;
  if (lock.writer === 'reqs') return undefined;
  const loaded = trial.inputs.ofTarget(target);
  const unread = unreadInput(compiled, loaded, locksOf);
  if (unread?.written === '(workspace)') {
    const reason = 'it follows the constraints or the overrides of `[tool.uv]`, which reqs does not read';
    return leftOut(lock.label, reason, 'put those lines in a file, and compile with `-c` or `--override`');
  }
  if (unread) {
    const name = maskCredentials(unread.written) + (unread.part ? `:${unread.part}` : '');
    return leftOut(lock.label, `its notes name \`${name}\`, which its target would not read`, RECOMPILE);
  }
  const stored = tool && trial.locks.of(target);
  const unneeded = stored ? unneededPins(trial, loaded, stored) : [];
  // A line may have been removed since. But an input that was missed looks the same, and `fix` would drop its pins.
  if (unneeded.length === 0 || (hasKnownInputs && unneeded.length < lock.pins.length)) return undefined;
  const names = someOf(unneeded.map(({ name, origin }) => name || origin.text));
  return leftOut(lock.label, `none of the inputs that were found needs ${names}`, RECOMPILE);
}

/** The verdict that leaves a lock out, if `fix` could not make it on this machine. */
function whyNotHere(compiled: Compilation, target: Target, trial: Snapshot, context: InitContext) {
  const { lock } = compiled;
  const sign = signOfOtherPlatform(compiled, target, trial);
  if (sign) return leftOut(lock.label, sign, ADOPT_THERE);
  const local = localVersionIn(lock);
  if (!local || hasAnyIndex(target, trial, context)) return undefined;
  const remedy = 'write the index of a local version as `--extra-index-url` in the `.in` file';
  return leftOut(lock.label, `nothing names the index that ${local} came from`, remedy);
}

/** By a lock's label, the errors that concern it along with others. Where locks disagree, the highest version is tried first. */
function sharedFaults(trial: Snapshot): Map<string, { message: string }[]> {
  const { venvs, targets } = trial.workspace;
  const pins = new Map(trial.locks.pinsOf(targets).map((pin) => [where(pin.origin), pin]));
  const faults = venvs
    .flatMap((venv) => agreementFindings(trial, venv).map((finding) => finding(venv)))
    .filter(isError);
  const concerned = faults.flatMap((fault) => {
    const named = fault.sites.flatMap((site) => pins.get(where(site)) ?? []);
    const highest = named
      .flatMap(({ version }) => version ?? [])
      .sort(compareVersionTexts)
      .at(-1);
    const moving =
      fault.code === 'locks-disagree' ? named.filter(({ version }) => !version || version !== highest) : named;
    return moving.map(({ origin }) => ({ file: origin.file, message: fault.message }));
  });
  return groupBy(concerned, ({ file }) => file);
}

function renderingFaults(target: Target, trial: Snapshot): string[] {
  const moving = changeOnRendering(target, trial);
  if (!moving) return [];
  if (moving.length === 0) return ['its command or its notes must follow the settings'];
  return [`\`fix\` would drop or respell ${someOf(moving.map(({ name, origin }) => name || origin.text))}`];
}

function doubtsAbout({ doubts, lock }: Compilation): string[] {
  const local = localVersionIn(lock);
  return local ? [...doubts, `\`fix\` is not given the index that has ${local}`] : doubts;
}

function ownFaults({ lock, tool }: Compilation, target: Target, trial: Snapshot): string[] {
  if (!mustRewrite(trial, target)) return styleOf(target).owns(lock) && tool ? renderingFaults(target, trial) : [];
  if (lock.mergeMarker) return ['it holds git conflict markers'];
  const findings = styleOf(target).findings(trial, trial.inputs.ofTarget(target), trial.locks.of(target) ?? lock);
  const errors = [...lock.malformed, ...findings.map((finding) => finding(target.firstVenv))].filter(isError);
  if (errors.length > 0) return errors.map(({ message }) => message);
  return [
    tool && styleOf(target).owns(lock)
      ? 'a lock that it includes does not exist yet'
      : 'it gets the header and the notes of reqs',
  ];
}

/** `fix` solves linked venvs as one, so a lock that is new or changes may take others along. */
function addDoubtsFromLinkedLocks(verdicts: Map<Target, LockVerdict>, trial: Snapshot): void {
  for (const { venvs } of venvGroups(trial)) {
    const targets = targetsOf(venvs);
    const moving = targets.filter((target) => verdicts.get(target)?.status !== 'kept');
    if (moving.length === 0) continue;
    const doubt = `it must follow ${someOf(moving.map(({ lock }) => trial.reader.label(lock)))}, which \`fix\` will write`;
    for (const verdict of targets.flatMap((target) => verdicts.get(target) ?? []))
      if (verdict.status === 'kept') verdict.reasons.push(doubt);
  }
}

function locksWithTargets(planned: PlannedTarget[], trial: Snapshot): { compiled: Compilation; target: Target }[] {
  const byName = groupBy(trial.workspace.targets, ({ name }) => name);
  return planned.flatMap(({ name, candidates }) =>
    candidates.flatMap(({ compiled }) => {
      const cells = byName.get(name) ?? [];
      const target = cells.find(({ lock }) => lock === compiled?.path) ?? cells[0];
      return compiled && target ? { compiled, target } : [];
    }),
  );
}

/** The verdicts on the locks that must be left out. */
export function unaccountedLocks(planned: PlannedTarget[], trial: Snapshot, context: InitContext): LockVerdict[] {
  const byInput = groupBy(trial.workspace.targets, ({ input }) => input);
  const locksOf = (input: string): string[] => byInput.get(input)?.map(({ lock }) => lock) ?? [];
  return locksWithTargets(planned, trial).flatMap(
    ({ compiled, target }) =>
      whyUnaccounted(compiled, target, trial, locksOf) ?? whyNotHere(compiled, target, trial, context) ?? [],
  );
}

/** What `fix` will do to each lock that is adopted. */
export function judgeLocks(planned: PlannedTarget[], trial: Snapshot): LockVerdict[] {
  const shared = sharedFaults(trial);
  const verdicts = new Map<Target, LockVerdict>();
  const replaced: LockVerdict[] = [];
  for (const { compiled, target } of locksWithTargets(planned, trial)) {
    const { label } = compiled.lock;
    if (target.lock !== compiled.path) {
      replaced.push(leftOut(label, `\`[tool.wreck]\` puts the lock in \`${trial.reader.label(target.lock)}\``));
      continue;
    }
    const reasons = unique([
      ...ownFaults(compiled, target, trial),
      ...(shared.get(label) ?? []).map(({ message }) => message),
    ]);
    verdicts.set(
      target,
      reasons.length > 0
        ? { label, status: 'will change', reasons }
        : { label, status: 'kept', reasons: doubtsAbout(compiled) },
    );
  }
  addDoubtsFromLinkedLocks(verdicts, trial);
  return [...verdicts.values(), ...replaced];
}
