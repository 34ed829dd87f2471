// Where `reqs add` writes: a target's requirements file, or one of the lists of `pyproject.toml` that it reads.

import { type OwnList, ownLists } from '../../project/own-lists.ts';
import { keysOfList, namesOfKind } from '../../project/pyproject-lists.ts';
import { findTarget, targetNames, targetsOf } from '../../project/target-names.ts';
import type { Target, Venv, Workspace } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { normalizeName } from '../../standards/names.ts';
import { unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { isFile } from '../../support/files.ts';
import { didYouMean, listOf, quoted, shellWord } from '../../support/words.ts';
import { filesOfItsOwn } from './editable-places.ts';

export interface RequirementList {
  path: string;
  /** Those of a list. Absent for a requirements file. */
  keys?: string[];
}

export interface Destination {
  to?: string;
  group?: string;
  extra?: string;
  /** `[project] dependencies`. */
  project?: boolean;
}

function namedList(venvs: Venv[], kind: 'group' | 'extra', name: string): RequirementList {
  const files = unique(targetsOf(venvs).map(({ project }) => project.pyproject));
  const [place, other] = files.flatMap((file) =>
    keysOfList(file, { kind, name: normalizeName(name) }).map((keys) => ({ path: file.path, keys })),
  );
  if (other) fail('usage', `there is more than one ${kind} \`${name}\``, { hints: ['name one project with `--path`'] });
  const near = didYouMean(
    name,
    files.flatMap((file) => namesOfKind(file, kind)),
  );
  return (
    place ??
    fail('usage', `there is no ${kind} \`${name}\``, {
      hints: [...near, 'add it to `pyproject.toml` as an empty list'],
    })
  );
}

function projectList(venvs: Venv[]): RequirementList {
  const lists = targetsOf(venvs)
    .flatMap(ownLists)
    .filter(({ kind }) => kind === 'dependencies');
  if (lists[0] && unique(lists.map(({ path }) => path)).length === 1) return lists[0];
  return fail('usage', '`--project` needs one project whose static dependencies a target reads', {
    hints: ['name a target with `--to`'],
  });
}

function onlyTarget(venvs: Venv[]): Target {
  const targets = targetsOf(venvs);
  const names = targetNames(targets);
  if (targets[0] && names.length === 1) return targets[0];
  return fail('usage', 'there are several targets: name one with `--to`', {
    hints: [`choose ${listOf(names.map(quoted), 'or')}`],
  });
}

const listId = ({ path, keys }: OwnList): string => JSON.stringify([path, keys]);

/** The target's lists, without those of a target that it builds on. `dev` may read `prod`'s list besides its own group. */
function listsOfItsOwn(target: Target, { targets }: Workspace): OwnList[] {
  const lists = ownLists(target);
  const ids = lists.map(listId);
  const inherited = targets.flatMap((other) => {
    const theirs = ownLists(other).map(listId);
    const hasLess = theirs.length < ids.length || (isFile(target.input) && !isFile(other.input));
    return hasLess && theirs.every((id) => ids.includes(id)) ? theirs : [];
  });
  const own = lists.filter((list) => !inherited.includes(listId(list)));
  return own.length > 0 || isFile(target.input) ? own : lists;
}

/** `holds` tells whether a place has the requirement already, in which case it is changed there. */
export function placeFor(
  snapshot: Snapshot,
  venvs: Venv[],
  { to, group, extra, project }: Destination,
  holds: (place: RequirementList) => boolean,
): RequirementList {
  if (group !== undefined) return namedList(venvs, 'group', group);
  if (extra !== undefined) return namedList(venvs, 'extra', extra);
  if (project) return projectList(venvs);
  const target = to === undefined ? onlyTarget(venvs) : findTarget(venvs, to, snapshot.workspace);
  const input = { path: target.input };
  const listed = filesOfItsOwn(snapshot, target).map((path) => ({ path }));
  const file = isFile(target.input) ? input : (listed[0] ?? input);
  const lists = listsOfItsOwn(target, snapshot.workspace);
  const holder = [input, ...listed, ...lists].find(holds);
  if (holder) return holder;
  const [first, second] = lists;
  const hasGroup = lists.some(({ kind }) => kind === 'group');
  if (!first || !second || (first.kind === 'dependencies' && !hasGroup)) return first ?? file;
  const flags = lists.filter(({ name }) => name).map(({ kind, name }) => quoted(`--${kind} ${shellWord(name)}`));
  return fail('usage', `\`${target.name}\` reads several lists of \`pyproject.toml\``, {
    hints: [`choose one with ${listOf([...(first.kind === 'dependencies' ? ['`--project`'] : []), ...flags], 'or')}`],
  });
}
