// Outputs that are also inputs: one venv may include another's lock, and `-e .` reads the project's own unlock.
import { resolve } from 'node:path';
import toposort from 'toposort';
import { dynamicFiles } from '../project/dynamic-files.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import { groupBy } from '../support/collections.ts';

type Group = Venv[];

/** The locks of `makers` that `readers` include as ordinary files. */
export function includedLocks(inputs: Inputs, readers: Venv[], makers: Venv[]): string[] {
  const locks = new Set(makers.flatMap(({ targets }) => targets.map(({ lock }) => lock)));
  return readers
    .flatMap((venv) => inputs.ofVenv(venv).targets)
    .flatMap(({ files, graph }) => [...files].flatMap(({ path }) => graph.nodes.get(path)?.includes ?? []))
    .map(({ path }) => path)
    .filter((path) => locks.has(path));
}

/** The groups in waves that can run side by side. One that includes another's lock comes in a later wave. */
export function inWaves(inputs: Inputs, groups: Group[]): Group[][] {
  if (groups.length < 2) return [groups];
  const makersFor = (reader: Group): Group[] =>
    groups.filter((maker) => maker !== reader && includedLocks(inputs, reader, maker).length > 0);
  const edges = groups.flatMap((reader) => makersFor(reader).map((maker): [Group, Group] => [maker, reader]));
  let ordered: Group[];
  try {
    ordered = toposort.array(groups, edges);
  } catch {
    // Groups that read each other's locks have no right order.
    return groups.map((group) => [group]);
  }
  const depths = new Map<Group, number>();
  const depthOf = (group: Group): number => depths.get(group) ?? 0;
  for (const group of ordered) depths.set(group, Math.max(-1, ...makersFor(group).map(depthOf)) + 1);
  return [...groupBy(groups, depthOf)].sort(([a], [b]) => a - b).map(([, wave]) => wave);
}

/** Whether the venvs read any of these files. */
export function readsAny(inputs: Inputs, venvs: Venv[], paths: string[]): boolean {
  if (paths.length === 0) return false;
  const sources = new Set(venvs.flatMap((venv) => inputs.ofVenv(venv).lines.map(({ source }) => source?.location)));
  const published = inputs.workspace.projects
    .filter(({ root }) => sources.has(root))
    .flatMap(({ root, pyproject }) => dynamicFiles(pyproject.data).map((file) => resolve(root, file)));
  return [...published, ...includedLocks(inputs, venvs, inputs.workspace.venvs)].some((path) => paths.includes(path));
}
