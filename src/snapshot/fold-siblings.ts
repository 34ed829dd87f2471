// A venv with several platforms has a sibling for each, and their results are mostly the same. This gives each result
// once, under the venv's own name, and names the platforms of one that does not hold for all.

import { platformOf } from '../lockfile/venv-environment.ts';
import { editsOf, type Outcome, type VenvOutcome } from '../model/outcome.ts';
import { platformsInWords } from '../project/siblings.ts';
import type { Venv, Workspace } from '../project/workspace.ts';
import { groupBy, unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, isError } from '../support/diagnostics.ts';
import { shellWord } from '../support/words.ts';

const siblingsByName = ({ venvs }: Workspace): Map<string | undefined, Venv> =>
  new Map(venvs.filter(({ siblings }) => siblings.length > 1).map((venv) => [venv.name, venv]));

function underOwnName(diagnostic: Diagnostic, { name, ownName }: Venv): Diagnostic {
  const renamed = (text: string): string =>
    text.replaceAll(shellWord(name), () => shellWord(ownName)).replaceAll(name, () => ownName);
  const { message, details, hints } = diagnostic;
  return {
    ...diagnostic,
    venv: ownName,
    message: renamed(message),
    details: details.map(renamed),
    hints: hints.map(renamed),
  };
}

/** "macos and windows", or nothing when these are all of a venv's siblings. */
function somePlatformsOf(some: Venv[]): string | undefined {
  const distinct = unique(some);
  return distinct.length < (some[0]?.siblings.length ?? 0) ? platformsInWords(distinct.map(platformOf)) : undefined;
}

export function foldSiblingDiagnostics(workspace: Workspace, diagnostics: Diagnostic[]): Diagnostic[] {
  const byName = siblingsByName(workspace);
  if (byName.size === 0) return diagnostics;
  const items = diagnostics.map((given) => {
    const sibling = byName.get(given.venv);
    return { sibling, diagnostic: sibling ? underOwnName(given, sibling) : given };
  });
  return [...groupBy(items, ({ diagnostic }) => JSON.stringify(diagnostic)).values()].map((same) => {
    const [{ diagnostic }] = same;
    const where = somePlatformsOf(same.flatMap(({ sibling }) => sibling ?? []));
    if (!where) return diagnostic;
    // A platform that needed no resolver has no warnings, so it is not known that one holds only here.
    return isError(diagnostic)
      ? { ...diagnostic, message: `on ${where}: ${diagnostic.message}` }
      : { ...diagnostic, details: [...diagnostic.details, `seen on ${where}`] };
  });
}

const WORST_FIRST = ['failed', 'updated', 'current'] as const;

function foldSiblingOutcomes(workspace: Workspace, outcomes: VenvOutcome[]): VenvOutcome[] {
  const byName = siblingsByName(workspace);
  if (byName.size === 0) return outcomes;
  return [...groupBy(outcomes, ({ name }) => byName.get(name)?.ownName ?? name)].map(([name, same]) => ({
    name,
    status: WORST_FIRST.find((status) => same.some((each) => each.status === status)) ?? 'current',
    changes: uniqueBy(
      same.flatMap(({ changes }) => changes),
      (change) => JSON.stringify(change),
    ),
    edits: editsOf(same),
  }));
}

export const foldSiblings = (workspace: Workspace, { venvs, diagnostics }: Outcome): Outcome => ({
  venvs: foldSiblingOutcomes(workspace, venvs),
  diagnostics: foldSiblingDiagnostics(workspace, diagnostics),
});
