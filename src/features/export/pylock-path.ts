import { basename, dirname, join } from 'node:path';
import type { Target } from '../../project/workspace.ts';

/** PEP 751 allows no dot in the middle part of the name. */
export function pylockPath({ stem, venvs }: Target): string {
  const name = [basename(stem), venvs[0]?.cell?.label ?? []].flat().join('-');
  return join(dirname(stem), `pylock.${name.replaceAll('.', '-')}.toml`);
}
