import type { Venv } from '../project/workspace.ts';
import { type Diagnostic, error, note } from '../support/diagnostics.ts';
import { fixCommand } from './hints.ts';

/** Something about a lock, which each venv that lists the lock reports in its own name. */
export type Finding = (venv: Venv) => Diagnostic;

export const problem =
  (...[code, message, context]: Parameters<typeof error>): Finding =>
  (venv) =>
    error(code, message, {
      venv: venv.name,
      ...context,
      hints: [`run ${fixCommand(venv)}`, ...(context?.hints ?? [])],
    });

export const unverified =
  (message: string, context: Parameters<typeof note>[2]): Finding =>
  (venv) =>
    note('unverified', message, { venv: venv.name, ...context });
