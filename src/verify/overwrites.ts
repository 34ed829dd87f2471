// reqs overwrites only what is its own: never an input, never one output with another, and no hand-written file unasked.

import { hasLockSignature } from '../lockfile/formats/signature.ts';
import { judgeLock, judgePylock, judgeUnlock, type OverwriteVerdict } from '../lockfile/hand-written.ts';
import type { FileEdit } from '../model/outcome.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Target } from '../project/workspace.ts';
import { decodeRequirements } from '../requirements/decode.ts';
import { isRemote, resolvePath } from '../requirements/locations.ts';
import { groupBy, memoize, unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, orNothing, orUndefined, warning } from '../support/diagnostics.ts';
import { placeFinder, readBytes, type WriteDestination } from '../support/files.ts';
import { plural } from '../support/words.ts';

const MAX_LINES_SHOWN = 20;

/** The file on disk, not the snapshot's planned content. `undefined` when it is not text. */
const textOnDisk = ({ path, label }: FileEdit): string | undefined =>
  orUndefined(() => decodeRequirements(readBytes(path, label) ?? Buffer.alloc(0), label).text);

/** The input files of every venv, also of those that the command was not asked for. */
function inputPaths({ workspace, ofTarget }: Inputs): string[] {
  const included = workspace.targets.flatMap((target) =>
    orNothing(() => {
      const { asWritten, overrides } = ofTarget(target);
      return [...asWritten.files, ...overrides.map(({ file }) => file)].map(({ path }) => path);
    }),
  );
  return unique([
    ...workspace.projects.map(({ pyproject }) => pyproject.path),
    ...workspace.targets.map(({ input }) => input),
    ...included.filter((path) => !isRemote(path)),
  ]);
}

/** Whether writing `edit` would destroy `input`, the same file. A lock may be included, also through a link. */
const destroys = (edit: FileEdit, input: string): boolean =>
  /\.(?:in|toml)$/.test(input) || (input !== edit.path && !hasLockSignature(textOnDisk(edit) ?? ''));

/** A key of a target's configuration that makes an input of a file. */
interface InputKey {
  path: string;
  key: 'overrides' | 'constraints' | 'files';
  target: Target;
}

function inputKeysOf({ ofTarget }: Inputs, target: Target): InputKey[] {
  const { table, settings, project } = target;
  const named = (key: InputKey['key'], files: string[] = []): InputKey[] =>
    files.map((file) => ({ path: resolvePath(project.root, file), key, target }));
  const overriding = settings.overrides ? orNothing(() => ofTarget(target).overrides) : [];
  return [
    ...named('overrides', settings.overrides),
    ...overriding.map(({ file }): InputKey => ({ path: file.path, key: 'overrides', target })),
    ...named('constraints', table?.constraints),
    ...named('files', table?.files),
  ];
}

/**
 * The key that makes an input of the file that `edit` would replace. A table may name a lock on purpose, so its
 * files count only if they have no tool's header or notes. `force` overrides that, except for the table's own lock.
 */
function keyNaming({ workspace }: Inputs, inputKeys: InputKey[], edit: FileEdit, force: boolean): string | undefined {
  const owner = workspace.targets.find(({ lock }) => lock === edit.path);
  const isInput = ({ key, target }: InputKey): boolean => {
    if (key === 'overrides') return true;
    const mayBeInput = target === owner || (!force && owner?.settings.lock_style === 'reqs');
    const text = mayBeInput && textOnDisk(edit);
    return text ? !hasLockSignature(text) : false;
  };
  return owner && inputKeys.find(isInput)?.key;
}

function namedInput({ label }: FileEdit, key: string): Diagnostic {
  return error('foreign-file', `\`${label}\` is an input, through \`${key}\`, so no lock is written over it`, {
    sites: [{ file: label }],
    hints: ['rename it, or give the lock another `lock_suffix` or `lock_path`'],
  });
}

/** Two names of one `.in` file give one unlock, so their unlocks may be one file too. */
function areOneUnlock(a: string, b: string): boolean {
  const inputOf = (path: string): string => placeFinder()(path.replace(/\.unlock$/, '.in')).identity;
  return a.endsWith('.unlock') && b.endsWith('.unlock') && inputOf(a) === inputOf(b);
}

function sameFile(label: string, other: string, role: string): Diagnostic {
  return error('foreign-file', `\`${label}\` is the same file as the ${role} \`${other}\`, so it is not written`, {
    sites: [{ file: label }, { file: other }],
    hints: ['replace the link with a file of its own; where the names differ only in case, rename one'],
  });
}

function contentProblems({ workspace, ofVenv }: Inputs, edit: FileEdit, force: boolean): Diagnostic[] {
  const { path, label, content } = edit;
  const target = workspace.targets.find(({ lock }) => lock === path);
  const isUnlock = path.endsWith('.unlock');
  const text = textOnDisk(edit);
  if (text === '') return [];
  let verdict: OverwriteVerdict;
  if (text === undefined) verdict = { isForeign: true, lost: [] };
  else if (target) verdict = judgeLock(text, content, label, target.project.root, ofVenv(target.firstVenv).options);
  else verdict = isUnlock ? judgeUnlock(text, content, label) : judgePylock(text);
  const { isForeign, lost } = verdict;
  if (!isForeign && lost.length === 0) return [];

  const kind = isUnlock ? 'an unlock' : 'a lock';
  const hidden = lost.length - MAX_LINES_SHOWN;
  const context = {
    sites: lost.length > 0 ? lost.slice(0, MAX_LINES_SHOWN) : [{ file: label }],
    details: hidden > 0 ? [`and ${plural(hidden, 'more line')}`] : [],
  };
  if (isForeign && !force) {
    const hints = [
      target || isUnlock ? 'move what you need to the `.in` file, or rename this file' : 'rename this file',
      ...(target ? ['or give the locks another `lock_suffix`'] : []),
      '`--force` overwrites it',
    ];
    return [error('foreign-file', `\`${label}\` is not ${kind}, so it is not overwritten`, { ...context, hints })];
  }
  const message =
    lost.length > 0
      ? `\`${label}\` loses ${plural(lost.length, 'hand-written line')}`
      : `\`${label}\` is not ${kind}, and \`--force\` overwrites it`;
  const hints = lost.length > 0 ? ['put what you still need in the `.in` file'] : [];
  return [warning('foreign-file', message, { ...context, hints })];
}

/** Where the workspace's inputs and outputs are on disk. */
interface FilePlaces {
  placeOf(path: string): WriteDestination;
  /** The paths of the inputs and of the outputs, by the identity of the file that each leads to. */
  read: Map<string, string[]>;
  outputs: Map<string, string[]>;
  /** By the path that they name. */
  inputKeys: Map<string, InputKey[]>;
}

const byIdentity = (paths: string[], placeOf: FilePlaces['placeOf']): Map<string, string[]> =>
  groupBy(unique(paths), (path) => placeOf(path).identity);

function placesOf(inputs: Inputs): FilePlaces {
  const { targets } = inputs.workspace;
  // Outputs that are up to date count too: an edit to the same file would damage them.
  const outputs = targets.flatMap(({ lock, unlock }) => [lock, unlock]);
  const inputKeys = targets.flatMap((target) => inputKeysOf(inputs, target));
  const placeOf = placeFinder();
  return {
    placeOf,
    read: byIdentity(inputPaths(inputs), placeOf),
    outputs: byIdentity(outputs, placeOf),
    inputKeys: groupBy(inputKeys, ({ path }) => path),
  };
}

function problemsOf(inputs: Inputs, places: FilePlaces, edits: FileEdit[], force: boolean): Diagnostic[] {
  const { reader } = inputs;
  const { placeOf, read, outputs, inputKeys } = places;
  const paths = edits.map(({ path }) => path);
  const edited = byIdentity(paths, placeOf);
  const problems = uniqueBy(edits, ({ path }) => path).flatMap((edit) => {
    const { identity, stats } = placeOf(edit.path);
    const input = read.get(identity)?.find((path) => destroys(edit, path));
    if (input) return sameFile(edit.label, reader.label(input), 'input');
    const key = keyNaming(inputs, inputKeys.get(edit.path) ?? [], edit, force);
    if (key) return namedInput(edit, key);
    const twin = [...(outputs.get(identity) ?? []), ...(edited.get(identity) ?? [])].find(
      (path) => path !== edit.path && !areOneUnlock(path, edit.path),
    );
    if (!twin) return stats ? contentProblems(inputs, edit, force) : [];
    const [first = '', second = ''] = [edit.label, reader.label(twin)].sort();
    return sameFile(first, second, 'output');
  });
  return uniqueBy(problems, ({ message }) => message);
}

/**
 * Gives the check to run before locks, unlocks or pylocks are written. It looks each path up once, so it is good until the
 * first write. An error refuses the write; `force` lifts only those about content.
 */
export function overwriteJudge(inputs: Inputs, force: boolean): (edits: FileEdit[]) => Diagnostic[] {
  const places = memoize(placesOf);
  return (edits) => (edits.length > 0 ? problemsOf(inputs, places(inputs), edits, force) : []);
}
