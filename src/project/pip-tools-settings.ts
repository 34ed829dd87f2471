import { join } from 'node:path';
import { tableAt } from '../support/collections.ts';
import { isFile } from '../support/files.ts';
import { readToml } from './pyproject.ts';

/** pip-tools reads `--no-index`, `no_index` and `no-index` as one key. */
export const normalizeKey = (key: string): string => key.replace(/^--/, '').replaceAll('_', '-');

/** The project's settings for pip-compile. `.pip-tools.toml` takes the place of `pyproject.toml`. */
export function pipToolsSettings(root: string, pyproject: unknown): { path: string; table: Record<string, unknown> } {
  const own = join(root, '.pip-tools.toml');
  const [path, data] = isFile(own)
    ? [own, readToml(own, '.pip-tools.toml').data]
    : [join(root, 'pyproject.toml'), pyproject];
  const entries = [tableAt(data, 'tool', 'pip-tools'), tableAt(data, 'tool', 'pip-tools', 'compile')].flatMap(
    Object.entries,
  );
  const table = Object.fromEntries(entries.map(([key, value]) => [normalizeKey(key), value]));
  return { path, table };
}
