// What a second `init` offers: the files that no target lists, includes or writes.

import { loadInputs, pathsReadBy } from '../../project/inputs.ts';
import { loadWorkspace } from '../../project/workspace.ts';
import { readCompiledFiles } from './adopt.ts';
import { reportCompilation } from './compiled-candidates.ts';
import type { InitContext } from './context.ts';
import { planTargets } from './plan-targets.ts';
import { tablesOf } from './plan-venvs.ts';
import { renderTables, tomlValue } from './render-tables.ts';
import { uncompiledCandidates } from './uncompiled-candidates.ts';
import type { LockVerdict } from './verdict.ts';

/** The lines to add to `pyproject.toml`. Which venv they belong in is for the user to say, so nothing is written. */
export function offerNewTargets(context: InitContext): { tables: string; verdicts: LockVerdict[] } {
  const { reader, files } = context;
  const workspace = loadWorkspace([reader.base]);
  const inputs = loadInputs(workspace, reader, {});
  const known = new Set(
    workspace.targets.flatMap((target) => {
      const locks = [target.lock, ...target.earlierLocks, `${target.stem}.txt`, `${target.stem}.lock`];
      return [target.input, ...locks, ...pathsReadBy(inputs.ofTarget(target))];
    }),
  );
  const unknown = {
    inFiles: files.inFiles.filter((path) => !known.has(path)),
    locks: files.locks.filter(({ path }) => !known.has(path)),
  };
  const narrowed = { ...context, files: { ...files, ...unknown } };
  const { candidates: compiled, verdicts } = readCompiledFiles(narrowed);
  for (const candidate of compiled) reportCompilation(candidate, context);
  const candidates = [...compiled, ...uncompiledCandidates(compiled, narrowed, false)];
  const suffix = workspace.venvs[0]?.settings.lock_suffix ?? '.lock';
  const targets = planTargets(candidates, suffix, false, context);
  if (targets.length === 0) return { tables: '', verdicts };
  const names = targets.map(({ name }) => `  ${tomlValue(name)},\n`).join('');
  const tables = renderTables({ settings: {}, venvs: [], tables: tablesOf(targets) }, false);
  return { tables: `# New, for the \`reqs\` of a venv:\n${names}${tables && `\n${tables}`}`, verdicts };
}
