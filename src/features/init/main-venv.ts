// Which targets a person would expect in `.venv`.
import type { PlannedTarget } from './plan-targets.ts';
import { meaningfulParts } from './short-names.ts';

const FOR_THE_PROGRAM = /^(?:base|common|main|prod|production|runtime)?$/;
const FOR_OLD_RELEASES = /^(?:min|minimal|minimum|lowest|oldest|old|legacy)$/;

const wordsOf = ({ name }: PlannedTarget): string[] => meaningfulParts(name).flatMap((part) => part.split('-'));

const isForOldReleases = (target: PlannedTarget): boolean =>
  (target.settings.resolution ?? 'highest') !== 'highest' ||
  wordsOf(target).some((word) => FOR_OLD_RELEASES.test(word));

/**
 * The likeliest first: locks that exist, for the project's Python, of current releases, and of the program itself.
 * Then the larger group, and then the plainer name, as `tests` before `tests-django4`.
 */
export function mainFirst<Group extends { targets: PlannedTarget[] }>(groups: Group[], python?: string): Group[] {
  const ranks = ({ targets }: Group): (boolean | number)[] => [
    targets.every(({ candidates }) => !candidates[0].compiled),
    python !== undefined &&
      !targets.some(({ settings }) => [settings.python_version ?? python].flat().includes(python)),
    targets.every(isForOldReleases),
    !targets.some((target) => FOR_THE_PROGRAM.test(wordsOf(target).join('-'))),
    -targets.length,
    Math.min(...targets.map((target) => wordsOf(target).length)),
  ];
  return groups
    .map((group) => ({ group, rank: ranks(group).map(Number) }))
    .sort((a, b) => a.rank.map((value, at) => value - (b.rank[at] ?? 0)).find(Boolean) ?? 0)
    .map(({ group }) => group);
}
