// What a second `init` offers: the files that no target lists, includes or writes.
import { loadInputs } from '../../project/inputs.ts';
import { loadWorkspace } from '../../project/workspace.ts';
import { candidatesOf, type InitContext } from './candidates.ts';
import { planTargets } from './plan-targets.ts';
import { tablesOf } from './plan-venvs.ts';
import { renderTables, tomlValue } from './render-tables.ts';

/** The lines to add to `pyproject.toml`. Which venv they belong in is for the user to say, so nothing is written. */
export function offerNewTargets(context: InitContext): string {
  const { reader, files } = context;
  const workspace = loadWorkspace([reader.base]);
  const inputs = loadInputs(workspace, reader, {});
  const known = new Set(
    workspace.targets.flatMap((target) => {
      const { asWritten, overrides } = inputs.ofTarget(target);
      const read = [...asWritten.files, ...overrides.map(({ file }) => file)].map(({ path }) => path);
      return [target.input, target.lock, ...target.earlierLocks, `${target.stem}.txt`, `${target.stem}.lock`, ...read];
    }),
  );
  const unknown = {
    inFiles: files.inFiles.filter((path) => !known.has(path)),
    locks: files.locks.filter(({ path }) => !known.has(path)),
    handWritten: files.handWritten,
  };
  const candidates = candidatesOf({ ...context, files: unknown }, false);
  const suffix = workspace.venvs[0]?.settings.lock_suffix ?? '.lock';
  const targets = planTargets(candidates, suffix, false, context);
  if (targets.length === 0) return '';
  const names = targets.map(({ name }) => `  ${tomlValue(name)},\n`).join('');
  const tables = renderTables({ settings: {}, venvs: [], tables: tablesOf(targets) }, false);
  return `# New, for the \`reqs\` of a venv:\n${names}${tables && `\n${tables}`}`;
}
