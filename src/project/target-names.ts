import { basename, resolve } from 'node:path';
import { unique } from '../support/collections.ts';
import { fail } from '../support/diagnostics.ts';
import { didYouMean, listOf, quoted } from '../support/words.ts';
import type { Target, Venv, Workspace } from './workspace.ts';

export const targetsOf = (venvs: Venv[]): Target[] => unique(venvs.flatMap(({ targets }) => targets));

export const targetNames = (targets: Target[]): string[] => unique(targets.map(({ name }) => name));

const withoutSuffix = (written: string): string => written.replace(/\.(?:in|lock|txt)$/, '');

/** The targets that a word means: by name, by the last part of that, or by the path of one of their files. */
function targetsMeant(all: Target[], written: string): Target[] {
  const bare = withoutSuffix(written);
  const meanings: ((target: Target) => boolean)[] = [
    ({ name }) => name === written || name === bare,
    ({ stem, lock }) => stem === resolve(bare) || lock === resolve(written),
    ({ name }) => basename(name) === bare,
  ];
  return meanings.map((means) => all.filter(means)).find((some) => some.length > 0) ?? [];
}

/** The one target of the chosen venvs that a word means. */
export function findTarget(venvs: Venv[], written: string, workspace: Workspace): Target {
  const all = targetsOf(venvs);
  const found = targetsMeant(all, written);
  const [first] = found;
  if (!first) {
    const tablesOf = (some: Venv[]): string[] => unique(some.map(({ tableName }) => tableName));
    const owners = tablesOf(targetsMeant(workspace.targets, written).flatMap((target) => target.venvs));
    if (owners.length > 0) {
      const chosen = listOf(tablesOf(venvs).map(quoted), 'or');
      fail('usage', `\`${written}\` is a target of ${listOf(owners.map(quoted))}, not of ${chosen}`, {
        hints: ['leave out `-e`, or give it that venv'],
      });
    }
    const names = targetNames(all);
    const near = didYouMean(withoutSuffix(written), [...names, ...names.map((name) => basename(name))]);
    fail('usage', `there is no target \`${written}\``, {
      hints: [...near, `choose ${listOf(names.map(quoted), 'or')}`],
    });
  }
  if (targetNames(found).length > 1) {
    fail('usage', `\`${written}\` can mean several targets`, {
      hints: [`write ${listOf(targetNames(found).map(quoted), 'or')}`],
    });
  }
  return first;
}
