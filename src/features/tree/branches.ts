// Unfolds a target's graph, which may have cycles and shared parts, into branches that show each dependency once.

import { normalizeName } from '../../standards/names.ts';
import { groupBy, unique } from '../../support/collections.ts';
import type { Dependency, TreePackage } from './lock-graph.ts';
import { type InVenvs, namesAmong, type TargetTree } from './tree.ts';

export interface TreeOptions {
  /** The package to start from, going up to what needs it. */
  invert?: string;
  /** How many dependencies to follow, from the target or from that package. */
  depth?: number;
}

export interface Branch {
  /** Absent for the target's line, where an inverted branch ends. */
  package?: InVenvs<TreePackage>;
  /** What leads here. Absent at the top of an inverted tree. */
  dependency?: InVenvs<Dependency>;
  /** The venvs, cells or platforms that have it, if they are fewer than have the branch above. */
  only: string[];
  /** Why some of its own branches are not shown here. */
  cut?: 'cycle' | 'repeat' | 'depth';
  branches: Branch[];
}

/** The need of an extra follows only where that extra is asked for, or where it is not known which are. */
const leadsTo = ({ extras, bound }: Dependency, { forExtra }: Dependency): boolean =>
  !forExtra || bound === undefined || extras.includes(forExtra);

/** `written` is a package's name, or its path or URL as a tree shows it. */
export const isCalled = ({ name, source }: TreePackage, written: string): boolean =>
  name === normalizeName(written) || source === written;

export function branchesOf(tree: TargetTree, { invert, depth = Infinity }: TreeOptions): Branch[] {
  const [near, far] = invert ? (['to', 'from'] as const) : (['from', 'to'] as const);
  const leaving = groupBy(tree.dependencies, (dependency) => dependency[near]);
  const tops: Branch[] = invert
    ? [...tree.packages.values()]
        .filter((each) => isCalled(each, invert))
        .map((found) => ({ package: found, only: namesAmong(found.venvs, tree.venvs), branches: [] }))
    : [{ only: [], branches: [] }];

  /** Those of a branch's package that lie on its route. */
  const onwardFrom = ({ package: at, dependency: last }: Branch): InVenvs<Dependency>[] =>
    (leaving.get(at?.id) ?? []).filter((next) => !last || (invert ? leadsTo(next, last) : leadsTo(last, next)));

  // Level by level, so that a package is unfolded where it is nearest the top, and `depth` hides no more than it must.
  const queue = tops.map((branch) => ({ branch, trail: [branch.package], dependencies: onwardFrom(branch) }));
  const drawn = new Set(queue.flatMap(({ dependencies }) => dependencies));
  for (const { branch, trail, dependencies } of queue) {
    for (const dependency of dependencies) {
      const next = tree.packages.get(dependency[far] ?? '');
      const only = namesAmong(dependency.venvs, (branch.package ?? tree).venvs);
      const child: Branch = { package: next, dependency, only, branches: [] };
      branch.branches.push(child);
      const onward = next ? onwardFrom(child) : [];
      const undrawn = onward.filter((each) => !drawn.has(each));
      if (undrawn.length < onward.length) child.cut = trail.includes(next) ? 'cycle' : 'repeat';
      if (undrawn.length === 0) continue;
      if (trail.length >= depth) child.cut ??= 'depth';
      else {
        for (const each of undrawn) drawn.add(each);
        queue.push({ branch: child, trail: [...trail, next], dependencies: undrawn });
      }
    }
  }
  return invert ? tops : tops.flatMap(({ branches }) => branches);
}

export const everyBranch = (branches: Branch[]): Branch[] =>
  branches.flatMap((branch) => [branch, ...everyBranch(branch.branches)]);

export const packagesIn = (branches: Branch[]): InVenvs<TreePackage>[] =>
  unique(everyBranch(branches).flatMap((branch) => branch.package ?? []));
