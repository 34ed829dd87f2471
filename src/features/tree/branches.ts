// Unfolds a target's graph, which may have cycles and shared parts, into branches that show each dependency once.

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
  /** Why its own branches are not shown here. */
  cut?: 'cycle' | 'repeat' | 'depth';
  branches: Branch[];
}

export function branchesOf(tree: TargetTree, { invert, depth = Infinity }: TreeOptions): Branch[] {
  const [near, far] = invert ? (['to', 'from'] as const) : (['from', 'to'] as const);
  const leaving = groupBy(tree.dependencies, (dependency) => dependency[near]);
  const tops: Branch[] = invert
    ? [...tree.packages.values()]
        .filter(({ name }) => name === invert)
        .map((found) => ({ package: found, only: namesAmong(found.venvs, tree.venvs), branches: [] }))
    : [{ only: [], branches: [] }];

  // Level by level, so that a package is unfolded where it is nearest the top, and `depth` hides no more than it must.
  const unfolded = new Set(tops.map((top) => top.package));
  const queue = tops.map((branch) => ({ branch, trail: [branch.package] }));
  for (const { branch, trail } of queue) {
    for (const dependency of leaving.get(branch.package?.id) ?? []) {
      const next = tree.packages.get(dependency[far] ?? '');
      const only = namesAmong(dependency.venvs, (branch.package ?? tree).venvs);
      const child: Branch = { package: next, dependency, only, branches: [] };
      branch.branches.push(child);
      if (!next || !leaving.has(next.id)) continue;
      if (trail.includes(next)) child.cut = 'cycle';
      else if (unfolded.has(next)) child.cut = 'repeat';
      else if (trail.length >= depth) child.cut = 'depth';
      else {
        unfolded.add(next);
        queue.push({ branch: child, trail: [...trail, next] });
      }
    }
  }
  return invert ? tops : tops.flatMap(({ branches }) => branches);
}

export const everyBranch = (branches: Branch[]): Branch[] =>
  branches.flatMap((branch) => [branch, ...everyBranch(branch.branches)]);

export const packagesIn = (branches: Branch[]): InVenvs<TreePackage>[] =>
  unique(everyBranch(branches).flatMap((branch) => branch.package ?? []));
