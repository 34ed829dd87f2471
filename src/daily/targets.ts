import { basename, resolve } from 'node:path';
import type { Target, Venv } from '../project/workspace.ts';
import { unique } from '../support/collections.ts';
import { fail } from '../support/diagnostics.ts';
import { didYouMean, listOf, quoted } from '../support/words.ts';

export const targetsOf = (venvs: Venv[]): Target[] => unique(venvs.flatMap(({ targets }) => targets));

export const targetNames = (targets: Target[]): string[] => unique(targets.map(({ name }) => name));

/** The target that a word means: its name, the last part of that, or the path of one of its files. */
export function findTarget(venvs: Venv[], written: string): Target {
  const all = targetsOf(venvs);
  const bare = written.replace(/\.(?:in|lock|txt)$/, '');
  const meanings: ((target: Target) => boolean)[] = [
    ({ name }) => name === written || name === bare,
    ({ stem, lock }) => stem === resolve(bare) || lock === resolve(written),
    ({ name }) => basename(name) === bare,
  ];
  const found = meanings.map((means) => all.filter(means)).find((some) => some.length > 0) ?? [];
  const [first] = found;
  if (!first) {
    const names = targetNames(all);
    const near = didYouMean(bare, [...names, ...names.map((name) => basename(name))]);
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
