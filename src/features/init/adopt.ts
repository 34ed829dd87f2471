// Adopts what a project has. Each configuration is tested against the locks, and planned again without those that it
// does not account for.

import { basename } from 'node:path';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { type Diagnostic, diagnosticsOf, warning } from '../../support/diagnostics.ts';
import type { Candidate, CompiledCandidate } from './candidate.ts';
import { compiledCandidate, reportCompilation } from './compiled-candidates.ts';
import type { InitContext } from './context.ts';
import { judgeLocks, refusals, unaccountedLocks, withPlace } from './judge.ts';
import { type PlannedLayout, planLayout } from './plan-layout.ts';
import { withoutSuffix } from './requirement-files.ts';
import { trialSnapshot } from './trial.ts';
import { uncompiledCandidates } from './uncompiled-candidates.ts';
import { type LockVerdict, leftOut, RECOMPILE } from './verdict.ts';

export interface Adoption {
  /** Absent when nothing can be adopted. */
  adopted?: PlannedLayout & { trial: Snapshot };
  verdicts: LockVerdict[];
}

/** A context whose findings and warnings can be dropped along with the plan that they are about. */
const scratchContext = (context: InitContext): InitContext => ({ ...context, found: [], warnings: [] });

function tryLayout(candidates: Candidate[], context: InitContext) {
  const layout = planLayout(candidates, context);
  const trial = trialSnapshot(layout.config, layout.files, context);
  return { ...layout, trial, errors: trial.workspace.venvs.flatMap((venv) => refusals(trial, venv)) };
}

/** The locks that `fix` would refuse even alone. An include of a lock that is yet to be made is no reason. */
function refusedAlone(candidates: CompiledCandidate[], planned: Candidate[], context: InitContext): LockVerdict[] {
  const stems = new Set(planned.map(({ stem }) => basename(stem)));
  const isToBeMade = ({ code, sites }: Diagnostic): boolean =>
    code === 'missing-input' && stems.has(withoutSuffix(/[^\s/=]*$/.exec(sites[0]?.text ?? '')?.[0] ?? ''));
  return candidates.flatMap((candidate) => {
    let errors: Diagnostic[];
    try {
      errors = tryLayout([candidate], scratchContext(context)).errors;
    } catch (cause) {
      errors = diagnosticsOf(cause);
    }
    const first = errors.find((each) => !isToBeMade(each));
    return first ? leftOut(candidate.compiled.lock.label, withPlace(first), first.hints[0] ?? RECOMPILE) : [];
  });
}

function reportLeftToDo({ trial, errors }: ReturnType<typeof tryLayout>, { warnings }: InitContext): void {
  warnings.push(...errors.map((error) => ({ ...error, severity: 'warning' as const })));
  const sites = trial.workspace.targets
    .filter(({ settings }) => !settings.python_version && settings.lock_style !== 'reqs')
    .flatMap((target) => trial.locks.of(target) ?? [])
    .map(({ label }) => ({ file: label }));
  if (sites.length === 0) return;
  const message = "these locks name no Python, and will change if their venv's is not the one they were compiled for";
  warnings.push(warning('python-changed', message, { sites, hints: ['set `python_version` in `[tool.wreck]`'] }));
}

/** The compiled files that may be adopted, and the verdicts on the rest. */
export function readCompiledFiles(context: InitContext): { candidates: CompiledCandidate[]; verdicts: LockVerdict[] } {
  const results = context.files.locks.map((found) => compiledCandidate(found, context));
  return {
    candidates: results.filter((each) => 'compiled' in each),
    verdicts: results.filter((each) => 'status' in each),
  };
}

export function adopt(context: InitContext): Adoption {
  let { candidates, verdicts } = readCompiledFiles(context);
  for (;;) {
    const attempt = scratchContext(context);
    for (const candidate of candidates) reportCompilation(candidate, attempt);
    if (candidates.some(({ compiled }) => compiled.tool === 'uv' && compiled.file.optionLines.length === 0))
      attempt.found.push(
        "uv's header never names an index: if its command gives one, put that in the .in file before `fix`",
      );
    if (candidates.some(({ compiled, settings }) => compiled.tool && !settings.universal && !settings.python_platform))
      attempt.found.push("a lock that names no platform is taken to be for this one: `fix` drops another's pins");
    const uncompiled = uncompiledCandidates(candidates, attempt, true);
    if (candidates.length + uncompiled.length === 0) return { verdicts };
    let tried: ReturnType<typeof tryLayout> | undefined;
    let out: LockVerdict[];
    try {
      tried = tryLayout([...candidates, ...uncompiled], attempt);
      out = tried.errors.length > 0 ? refusedAlone(candidates, uncompiled, context) : [];
      if (out.length === 0) out = unaccountedLocks(tried.targets, tried.trial, context);
    } catch (cause) {
      diagnosticsOf(cause);
      // An error in what `[tool.wreck]` has already is not the fault of any lock.
      trialSnapshot({ settings: {}, venvs: [{ name: context.mainVenv, targets: [] }] }, [], context);
      out = refusedAlone(candidates, uncompiled, context);
      if (out.length === 0) throw cause;
    }
    if (tried && out.length === 0) {
      reportLeftToDo(tried, attempt);
      context.found.push(...attempt.found);
      context.warnings.push(...attempt.warnings);
      return { adopted: tried, verdicts: [...verdicts, ...judgeLocks(tried.targets, tried.trial)] };
    }
    const labels = new Set(out.map(({ label }) => label));
    candidates = candidates.filter(({ compiled }) => !labels.has(compiled.lock.label));
    verdicts = [...verdicts, ...out];
  }
}
