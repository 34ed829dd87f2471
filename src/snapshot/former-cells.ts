// The locks that cells left behind when the matrix changed. A new cell keeps their pins.

import { join, parse, sep } from 'node:path';
import { ANY_PLATFORM, ANY_PYTHON } from '../project/lock-paths.ts';
import { nearestFirst } from '../project/matrix.ts';
import type { Target } from '../project/workspace.ts';
import { memoize } from '../support/collections.ts';
import { isFile, namesIn } from '../support/files.ts';
import { escapeRegExp } from '../support/regexp.ts';

const PYTHON = /3\.\d+(?:\.\d+)?/;
const PLATFORM = /linux|windows|macos|universal|(?:x86_64|aarch64|arm64|i686|riscv64|wasm32)-[\w.-]+/;

interface CellFile {
  path: string;
  python_version?: string;
  python_platform?: string;
}

/** The files that fit `shape`, a path with `ANY_PYTHON` and `ANY_PLATFORM` in it. Both start with a NUL. */
function filesLike(shape: string, list: (folder: string) => string[]): CellFile[] {
  const { root } = parse(shape);
  const descend = (found: CellFile[], part: string): CellFile[] => {
    if (!part.includes('\0')) return found.map((each) => ({ ...each, path: join(each.path, part) }));
    const source = escapeRegExp(part)
      .replace(ANY_PYTHON, `(?<python_version>${PYTHON.source})`)
      .replace(ANY_PLATFORM, `(?<python_platform>${PLATFORM.source})`)
      .replaceAll(ANY_PYTHON, '\\k<python_version>')
      .replaceAll(ANY_PLATFORM, '\\k<python_platform>');
    const pattern = new RegExp(`^${source}$`);
    // Comparing the start first saves compiling the pattern, where no name could match.
    const start = part.slice(0, part.indexOf('\0'));
    return found.flatMap((each) =>
      list(each.path).flatMap((name) => {
        const match = name.startsWith(start) && pattern.exec(name);
        return match ? { ...each, ...match.groups, path: join(each.path, name) } : [];
      }),
    );
  };
  return shape
    .slice(root.length)
    .split(sep)
    .reduce(descend, [{ path: root }])
    .filter(({ path }) => isFile(path));
}

/** Gives their paths, nearest first, for a target that has a lock in none of its cells. */
export function formerCellFinder(targets: Target[]): (target: Target) => string[] {
  const list = memoize((folder: string) => namesIn(folder).sort());
  const [filesOfShape, exists] = [memoize((shape: string) => filesLike(shape, list)), memoize(isFile)];
  const inUse = new Set(targets.map(({ lock }) => lock));
  return (target) => {
    const { settings, neighbours, lockShapes } = target;
    const cells = [target, ...neighbours.filter(({ firstVenv }) => firstVenv.tableName === target.firstVenv.tableName)];
    if (lockShapes.length === 0 || cells.some(({ lock }) => exists(lock))) return [];
    const former = lockShapes.flatMap(filesOfShape).filter(({ path }) => !inUse.has(path));
    return nearestFirst(settings, former, (found) => ({ ...settings, ...found })).map(({ path }) => path);
  };
}
