// From candidates to targets: a name and a table for each, and a matrix where one input has a lock for each Python.

import { join } from 'node:path';
import type { TableSettings } from '../../project/matrix.ts';
import { isRemote } from '../../requirements/locations.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { isFile } from '../../support/files.ts';
import type { Candidate, InitContext } from './candidates.ts';
import { filesRead, includedBy } from './lock-inputs.ts';
import { withoutSuffix } from './requirement-files.ts';

export interface PlannedTarget {
  name: string;
  /** The keys of its `[tool.wreck.targets]` table. */
  table: Record<string, unknown>;
  settings: Partial<TableSettings>;
  /** One for each cell. */
  candidates: [Candidate, ...Candidate[]];
}

/** Two locks of the same requirements are alternatives, whatever constrains each. */
export function haveSameRequirements(a: Candidate, b: Candidate): boolean {
  const keyOf = ({ inputs: { files, extras, groups, build } }: Candidate): string =>
    JSON.stringify([files.toSorted(), extras, groups, build]);
  return keyOf(a) === keyOf(b);
}

/** uv's header may lack the Python version, so it is taken from a name such as `requirements-3.10.txt`. */
function withPythonFromName(candidate: Candidate, { reader }: InitContext): Candidate {
  const minor = /(?:^|\D)3[._]?(\d{1,2})(?!\d)/.exec(reader.label(candidate.stem))?.[1];
  return minor ? { ...candidate, settings: { python_version: `3.${minor}`, ...candidate.settings } } : candidate;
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
  const timesRead = (path: string): number => read.filter((each) => each === path).length;
  const labels = (paths: string[]): string[] => paths.map((path) => (isRemote(path) ? path : reader.label(path)));
  const pyproject = join(reader.base, 'pyproject.toml');
  const taken = new Set<string>();
  const ownStems = new Set(candidates.map(({ stem }) => stem));

  /** The target is named after its `.in` file, unless its table would then add lines for others that include the file. */
  function stemFor({ stem, inputs }: Candidate, cells: number, mayUseInputName: boolean): string {
    const addsMore = inputs.files.length > 1 || inputs.constraints.length + inputs.groups.length > 0 || inputs.build;
    const isShared = (path: string): boolean => included.has(path) || timesRead(path) > cells;
    const usable = inputs.files.filter((path) => path.endsWith('.in') && !(addsMore && isShared(path)));
    const stems = usable.map(withoutSuffix).filter((each) => !taken.has(each) && !reader.label(each).startsWith('..'));
    const inputName = mayUseInputName ? stems.find((each) => !ownStems.has(each)) : undefined;
    let chosen = stems.includes(stem) ? stem : (inputName ?? stem);
    // An include of `NAME.txt` would mean the target `NAME` itself, so a target that reads that file needs another name.
    if (inputs.files.includes(chosen + suffix)) chosen += '-locked';
    for (let count = 2; taken.has(chosen) || (isFile(`${chosen}.in`) && !stems.includes(chosen)); count++)
      chosen = `${stem}-${count}`;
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
    const isInTheWay = !compiled && files.handWritten.includes(stem + suffix);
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
      const hasAlternative = candidates.some((other) => other !== first && haveSameRequirements(first, other));
      return [planned([hasAlternative ? withPythonFromName(first, context) : first], !hasAlternative)];
    }
    const cells = same.map((each) => withPythonFromName(each, context)) as typeof same;
    const matrix = matrixOf(cells, context);
    return matrix ? [planned(cells, true, matrix)] : cells.map((each) => planned([each], false));
  });
}
