// From candidates to targets: a name and a table for each, and a matrix where one input has a lock for each Python.

import { dirname, extname, join } from 'node:path';
import type { TableSettings } from '../../project/matrix.ts';
import { isRemote } from '../../requirements/locations.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { isFile } from '../../support/files.ts';
import type { Candidate } from './candidate.ts';
import type { InitContext } from './context.ts';
import { pythonInName } from './lock-environment.ts';
import { filesRead, includedBy, isPackageFile } from './lock-inputs.ts';
import { withoutSuffix } from './requirement-files.ts';
import { shortName } from './short-names.ts';

export interface PlannedTarget {
  name: string;
  /** The keys of its `[tool.wreck.targets]` table. */
  table: Record<string, unknown>;
  settings: Partial<TableSettings>;
  /** One for each cell. */
  candidates: [Candidate, ...Candidate[]];
}

/** Two locks of the same requirements are alternatives, whatever constrains each. */
const requirementsKey = ({ inputs: { files, extras, groups, build } }: Candidate): string =>
  JSON.stringify([files.toSorted(), extras, groups, build]);

/** uv's header may lack the Python version, so among alternatives it is taken from a name such as `lock310.txt`. */
function withPythonFromName(candidate: Candidate, { reader }: InitContext): Candidate {
  const python_version = pythonInName(reader.label(candidate.stem), true);
  return python_version ? { ...candidate, settings: { python_version, ...candidate.settings } } : candidate;
}

/** Names for a target that cannot have its lock's, best first. */
function otherNames({ stem, inputs }: Candidate, { reader }: InitContext): string[] {
  const { files, extras, groups } = inputs;
  const lists = [extras === 'all' ? ['all'] : extras, groups].flat().join('-');
  const fromProject = files.some(isPackageFile) || groups.length > 0 ? [join(dirname(stem), lists || 'prod')] : [];
  const others = files.filter((path) => withoutSuffix(path) !== stem && !isRemote(path) && !isPackageFile(path));
  const words = others.map((path) => shortName(withoutSuffix(reader.label(path))));
  const hasOwnInput = others.length < files.length && words.length === 1 && words[0];
  return [...fromProject, ...(hasOwnInput ? [`${stem}-with-${words[0]}`] : []), `${stem}-locked`];
}

/** The lists and the `lock_path` of a matrix that would write exactly these locks, if there is one. */
function matrixOf(
  same: Candidate[],
  { reader }: InitContext,
): { lists: Partial<TableSettings>; path: string } | undefined {
  const pythons = unique(same.flatMap(({ settings }) => settings.python_version ?? [])).sort(compareVersionTexts);
  const platforms = unique(same.flatMap(({ settings }) => settings.python_platform ?? [])).sort();
  const shapes = same.map(({ compiled, settings: { python_version = '', python_platform = '', ...rest } }) => {
    let path = reader.label(compiled?.path ?? reader.base);
    if (pythons.length > 1) path = path.replaceAll(python_version || '\0', '{python}');
    if (platforms.length > 1) path = path.replaceAll(python_platform || '\0', '{platform}');
    return { path, rest };
  });
  const cells = Math.max(pythons.length, 1) * Math.max(platforms.length, 1);
  if (cells !== same.length || unique(shapes.map((shape) => JSON.stringify(shape))).length > 1) return undefined;
  const lists = {
    ...(pythons.length > 1 && { python_version: pythons }),
    ...(platforms.length > 1 && { python_platform: platforms }),
  };
  return { lists, path: shapes[0]?.path ?? '' };
}

export function planTargets(candidates: Candidate[], suffix: string, isSuffixGiven: boolean, context: InitContext) {
  const { reader, files } = context;
  const read = candidates.flatMap(({ inputs }) => unique(filesRead(inputs)));
  const included = includedBy([...files.inFiles, ...read.filter((path) => !isRemote(path))], reader);
  const timesRead = groupBy(read, String);
  const alternatives = groupBy(candidates, requirementsKey);
  const occupied = new Set([...files.handWritten, ...files.locks.map(({ path }) => path)]);
  const labels = (paths: string[]): string[] => paths.map((path) => (isRemote(path) ? path : reader.label(path)));
  const pyproject = join(reader.base, 'pyproject.toml');
  const taken = new Set<string>();
  const ownStems = new Set(candidates.map(({ stem }) => stem));

  /** The target is named after its `.in` file, unless its table would then add lines for others that include the file. */
  function stemFor(candidate: Candidate, cells: number, mayUseInputName: boolean): string {
    const { stem, inputs, compiled } = candidate;
    const addsMore = inputs.files.length > 1 || inputs.constraints.length + inputs.groups.length > 0 || inputs.build;
    const isShared = (path: string): boolean => included.has(path) || (timesRead.get(path)?.length ?? 0) > cells;
    const usable = inputs.files.filter((path) => path.endsWith('.in') && !(addsMore && isShared(path)));
    const stems = usable.map(withoutSuffix).filter((each) => !taken.has(each) && !reader.label(each).startsWith('..'));
    const inputName = mayUseInputName ? stems.find((each) => !ownStems.has(each)) : undefined;
    // An include of `NAME.txt` would mean the target `NAME` itself, so a target that reads that file needs another name.
    const isFree = (name: string): boolean =>
      !taken.has(name) && !inputs.files.includes(name + suffix) && (stems.includes(name) || !isFile(`${name}.in`));
    const isUnused = (name: string): boolean => isFree(name) && !ownStems.has(name) && !occupied.has(name + suffix);
    const bySuffix = compiled ? [`${stem}-${extname(compiled.path).slice(1)}`] : [];
    let chosen = [stems.includes(stem) ? stem : (inputName ?? stem)].find(isFree);
    chosen ??= [...otherNames(candidate, context), ...bySuffix].find(isUnused);
    for (let count = 2; !chosen; count++) chosen = [`${stem}-${count}`].find(isUnused);
    taken.add(chosen);
    return chosen;
  }

  function planned(same: [Candidate, ...Candidate[]], mayUseInputName: boolean, matrix?: ReturnType<typeof matrixOf>) {
    const [first] = same;
    const { inputs, compiled } = first;
    const common = matrix?.path.replace(/(?:[-_.]?(?:py(?:thon)?)?\{\w+\})+/g, '').replace(/\/\.(?=\w+$)/, '/main.');
    const named = common ? { ...first, stem: withoutSuffix(join(reader.base, common)) } : first;
    const stem = stemFor(named, matrix ? same.length : 1, mayUseInputName);
    const isBeside = compiled?.path === stem + suffix || (isSuffixGiven && compiled && first.stem === stem);
    const isInTheWay = !compiled && occupied.has(stem + suffix);
    const aside = `${reader.label(stem)}${suffix === '.lock' ? '.lock.txt' : '.lock'}`;
    const keys = {
      project: inputs.files.includes(pyproject),
      extras: inputs.extras,
      groups: inputs.groups,
      build: inputs.build,
      files: labels(inputs.files.filter((path) => path !== pyproject && path !== `${stem}.in`)),
      constraints: labels(inputs.constraints),
      lock_path: matrix?.path ?? (compiled && !isBeside ? reader.label(compiled.path) : isInTheWay && aside),
    };
    const table = Object.fromEntries(Object.entries(keys).filter(([, value]) => value && String(value) !== ''));
    return { name: reader.label(stem), table, settings: { ...first.settings, ...matrix?.lists }, candidates: same };
  }

  return [...groupBy(candidates, ({ inputs }) => JSON.stringify(inputs)).values()].flatMap((same): PlannedTarget[] => {
    const [first] = same;
    if (same.length === 1) {
      const hasAlternative = alternatives.get(requirementsKey(first))?.length !== 1;
      return [planned([hasAlternative ? withPythonFromName(first, context) : first], !hasAlternative)];
    }
    const cells = same.map((each) => withPythonFromName(each, context)) as typeof same;
    const matrix = matrixOf(cells, context);
    return matrix ? [planned(cells, true, matrix)] : cells.map((each) => planned([each], false));
  });
}
