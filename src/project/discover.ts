import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { sortBy } from '../support/collections.ts';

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

/** The project's `.in` files, less those whose names show them to be templates. Venvs and nested projects are passed over. */
export function findInFiles(folder: string, isRoot = true): string[] {
  const entries = entriesOf(folder);
  if (!isRoot && entries.some(({ name }) => name === 'pyvenv.cfg' || name === 'pyproject.toml')) return [];
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return FOREIGN_FOLDER.test(entry.name) ? [] : findInFiles(path, false);
    return entry.name.endsWith('.in') && !TEMPLATE.test(entry.name) ? [path] : [];
  });
}
