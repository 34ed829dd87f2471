// Renders a group's locks, each in its style. A lock that another includes comes first, since the other's text may
// depend on it.

import toposort from 'toposort';
import type { Target } from '../project/workspace.ts';
import { hasWrongPins, locksReadFor, renderInCompiledStyle } from './formats/compiled/compiled-lock.ts';
import { renderInOwnStyle } from './formats/reqs/render-lock.ts';
import type { LockDraft, RenderContext, RenderedLock } from './lock-draft.ts';

const isOwnStyle = ({ target }: LockDraft): boolean => target.settings.lock_style === 'reqs';

/** Locks may constrain each other. Then the one that is configured first sees the other's new text. */
function includedFirst(drafts: LockDraft[], includesOf: (draft: LockDraft) => Target[]): LockDraft[] {
  const edges: [LockDraft, LockDraft][] = [];
  let sorted = drafts;
  for (const draft of drafts) {
    const included = includesOf(draft);
    for (const other of drafts.filter(({ target }) => included.includes(target))) {
      try {
        sorted = toposort.array(drafts, [...edges, [other, draft]]);
        edges.push([other, draft]);
      } catch {
        // This include would close a cycle.
      }
    }
  }
  return sorted;
}

export function renderLocks(drafts: LockDraft[], given: Omit<RenderContext, 'rendered'>): Map<Target, RenderedLock> {
  const rendered = new Map<Target, RenderedLock>();
  const context = { ...given, rendered };
  const rewritten = drafts
    .filter((draft) => !isOwnStyle(draft) && hasWrongPins(draft, context))
    .map(({ target }) => target);
  const includesOf = (draft: LockDraft): Target[] =>
    isOwnStyle(draft)
      ? given.inputs.ofTarget(draft.target).includedLocks.map(({ target }) => target)
      : locksReadFor(draft.target, given);
  for (const draft of includedFirst(drafts, includesOf))
    rendered.set(
      draft.target,
      isOwnStyle(draft) ? renderInOwnStyle(draft, context) : renderInCompiledStyle(draft, context, rewritten),
    );
  return rendered;
}
