import { type Dirent, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sortBy } from '../support/collections.ts';

export const LOCK_SUFFIXES = ['.lock', '.txt', '.pip'];

const FOREIGN_FOLDER = /^(?:\..*|node_modules|site-packages|__pycache__|build|dist|_build|.*\.egg-info)$/;
const TEMPLATE =
  /^(?:manifest|(?:gnu)?makefile|configure|doxyfile|dockerfile|cmakelists\.txt|.*\.(?:[ch](?:pp|xx)?|py[xi]?|pxi|sh|cfg|conf|toml|ini|pc|spec|cmake|xml|json|ya?ml|html|rst|md|desktop|service|rc|plist))\.in$/i;

function entriesOf(folder: string): Dirent[] {
  try {
    return sortBy(readdirSync(folder, { withFileTypes: true }), ({ name }) => name);
  } catch {
    return [];
  }
}

/** The project's files. Skips venvs and nested projects, and build or hidden folders that `enters` does not match. */
export function findFiles(root: string, { enters }: { enters?: RegExp } = {}): string[] {
  function filesIn(folder: string): string[] {
    const entries = entriesOf(folder);
    if (folder !== root && entries.some(({ name }) => name === 'pyvenv.cfg' || name === 'pyproject.toml')) return [];
    return entries.flatMap((entry) => {
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) return path;
      return FOREIGN_FOLDER.test(entry.name) && !enters?.test(entry.name) ? [] : filesIn(path);
    });
  }
  return filesIn(root);
}

/** False for templates such as `MANIFEST.in`. */
export const isInFile = (path: string): boolean => path.endsWith('.in') && !TEMPLATE.test(basename(path));

export const findInFiles = (root: string): string[] => findFiles(root).filter(isInFile);
