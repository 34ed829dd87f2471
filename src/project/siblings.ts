// A venv with several platforms is solved and checked as one sibling for each. They share every target, so all that
// holds for venvs which share a lock holds for them: one version where one fits, markers elsewhere, and a proof each.

import { platformWord } from '../model/platforms.ts';
import { unique } from '../support/collections.ts';
import { listOf } from '../support/words.ts';
import type { Target, Venv, Workspace } from './workspace.ts';

function siblingName({ tableName, cell }: Venv, platform: string): string {
  return `${tableName}[${[cell?.label ?? [], platformWord(platform)].flat().join('-')}]`;
}

function siblingsFor(venv: Venv, platforms: string[] | undefined): Venv[] {
  const siblings: Venv[] = [];
  for (const platform of platforms ?? [undefined]) {
    const name = platform && platforms && platforms.length > 1 ? siblingName(venv, platform) : venv.name;
    siblings.push({ ...venv, name, platform, siblings });
  }
  return siblings;
}

/** A copy of the workspace in which each venv that has a list is replaced by its siblings. */
export function withSiblings(workspace: Workspace, lists: ReadonlyMap<Venv, string[]>): Workspace {
  const siblings = new Map(workspace.venvs.map((venv) => [venv, siblingsFor(venv, lists.get(venv))]));
  const copies = new Map(workspace.targets.map((target) => [target, { ...target }]));
  const copyOf = (target: Target): Target => copies.get(target) as Target;
  const expand = (venvs: Venv[]): Venv[] => venvs.flatMap((venv) => siblings.get(venv) ?? []);
  for (const target of copies.values()) {
    target.venvs = expand(target.venvs) as Target['venvs'];
    target.firstVenv = target.venvs[0];
    target.neighbours = target.neighbours.map(copyOf);
  }
  const venvs = expand(workspace.venvs);
  for (const venv of venvs) venv.targets = venv.targets.map(copyOf);
  return { ...workspace, venvs, targets: [...copies.values()] };
}

/** One of each venv's siblings, for what is the same on all its platforms. */
export const oneSiblingEach = (venvs: Venv[]): Venv[] => unique(venvs.map(({ siblings }) => siblings[0] as Venv));

/** Whether different venvs list the target, and not just siblings. */
export const isShared = ({ venvs }: Target): boolean => oneSiblingEach(venvs).length > 1;

export const platformsInWords = (platforms: string[]): string => listOf(platforms.map(platformWord).sort());

export function platformsSetting(platforms: string[]): string {
  const words = platforms.map((platform) => `"${platformWord(platform)}"`).sort();
  return `\`platforms = [${words.join(', ')}]\``;
}
