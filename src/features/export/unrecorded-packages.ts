// A lock in the style of pip-compile or uv records no version of a package that it leaves out.

import { layoutOf } from '../../lockfile/formats/compiled/layout.ts';
import { recordedScope } from '../../lockfile/venv-environment.ts';
import { isInForce } from '../../model/scope.ts';
import type { Target } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { sortedUnique } from '../../support/collections.ts';

export interface UnrecordedPackages {
  /** Those that the lock's footer or a line names. */
  needed: string[];
  /** uv writes no footer under `--no-annotate`, so any other name that it was told to leave out may be needed too. */
  possible: string[];
}

export function unrecordedPackages({ inputs, locks }: Snapshot, target: Target): UnrecordedPackages {
  const lock = locks.of(target);
  if (!lock) return { needed: [], possible: [] };
  const file = locks.compiledFileOf(target);
  const layout = lock.writer === 'reqs' ? undefined : layoutOf(file, target, []);
  const leftOut = [...(layout?.omitted ?? target.settings.exclude)];
  const scopes = target.venvs.map((venv) => recordedScope(venv, locks));
  const asked = inputs
    .ofTarget(target)
    .lines.filter(({ role, name }) => role === 'requirement' && leftOut.includes(name))
    .filter(({ marker }) => scopes.some((scope) => isInForce(scope, marker) !== false))
    .map(({ name }) => name);
  const recorded = new Set([...lock.entries, ...locks.includedPins(target)].map(({ name }) => name));
  const needed = sortedUnique([...file.omitted, ...asked]).filter((name) => !recorded.has(name));
  const hasNoFooter = layout?.tool === 'uv' && !layout.annotation;
  return {
    needed,
    possible: hasNoFooter ? leftOut.filter((name) => !recorded.has(name) && !needed.includes(name)) : [],
  };
}
