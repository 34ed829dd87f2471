// The Python that a project is for, so that teammates agree on it and `fix` needs no venv.
import { join } from 'node:path';
import type { Settings } from '../../project/settings.ts';
import { tryParse } from '../../standards/cursor.ts';
import { parseSpecifiers, satisfies } from '../../standards/specifiers.ts';
import { tableAt } from '../../support/collections.ts';
import { isFile, readBytes } from '../../support/files.ts';
import type { InitContext } from './context.ts';

/** The versions that reqs may take a lock to be for, newest first. */
export const PYTHONS = Array.from({ length: 14 }, (_, at) => `3.${20 - at}`);

export function pinnedPythonOf(root: string): string | undefined {
  const path = join(root, '.python-version');
  const text = isFile(path) ? readBytes(path)?.toString() : '';
  return /^(?:cpython[-@]?|python)?(3\.\d+)/m.exec(text ?? '')?.[1];
}

function supportedPythons({ pyproject }: InitContext): string[] {
  const range = tryParse(parseSpecifiers, String(tableAt(pyproject, 'project')['requires-python'] ?? '')) ?? [];
  return PYTHONS.filter((python) => [0, 99].some((patch) => satisfies(`${python}.${patch}`, range)));
}

/** Locks that exist may have been compiled anywhere, so for them only `.python-version` counts. */
export function projectPython(context: InitContext, hasLocks: boolean): Pick<Settings, 'python_version'> {
  const { pinnedPython, venvPython, pythonAtHand, mainVenv, found, pyproject } = context;
  if ('python_version' in tableAt(pyproject, 'tool', 'wreck')) return {};
  const supported = supportedPythons(context);
  const isSupported = !pythonAtHand || supported.length === 0 || supported.includes(pythonAtHand);
  const choices = [
    [pinnedPython, '.python-version'],
    [venvPython, mainVenv],
    isSupported ? [pythonAtHand, 'the Python on PATH'] : [supported.at(-1), 'requires-python'],
  ];
  const [python, source] = choices.slice(0, hasLocks ? 1 : undefined).find(([version]) => version) ?? [];
  if (!python) return {};
  found.push(`${source}: Python ${python}`);
  return { python_version: python };
}
