// Gives a lock's own pins to the renderer of `fix`, as if a resolver had found just those.
import type { LockDraft } from '../../lockfile/lock-draft.ts';
import { renderLocks } from '../../lockfile/render-locks.ts';
import { expectedEnvironment, platformOf } from '../../lockfile/venv-environment.ts';
import type { StoredEntry } from '../../model/lock.ts';
import { pinKey } from '../../model/pin.ts';
import { scopeOf } from '../../model/scope.ts';
import type { Target } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';

/** `undefined` if no byte would change. Otherwise the pins that would not stay as they are, which may be none. */
export function changeOnRendering(target: Target, { inputs, locks }: Snapshot): StoredEntry[] | undefined {
  const old = locks.of(target);
  if (!old) return undefined;
  const expected = expectedEnvironment(target.firstVenv);
  const python = expected.python ?? locks.compiledFileOf(target).python ?? '';
  const draft: LockDraft = {
    ...{ target, old, scope: scopeOf(expected), mustRewrite: false, isUpgraded: () => false, pinnedLines: [] },
    content: {
      environments: [{ python, platform: platformOf(target.firstVenv) }],
      ...{ entries: old.pins, root: target.project.root, otherEnvironments: new Map() },
      ...{ settingsDigest: '', hasOverrides: false, optionLines: [], markerFacts: [] },
    },
  };
  const rendered = renderLocks([draft], { inputs, locks, force: false }).get(target);
  if (rendered?.text === undefined || rendered.text === old.text) return undefined;
  const staying = new Set(rendered.pins.map(pinKey));
  return old.pins.filter((pin) => !staying.has(pinKey(pin)));
}
