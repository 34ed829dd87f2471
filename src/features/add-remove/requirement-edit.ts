// What `reqs add` is asked for, and how that combines with a line that is there already.
import { parseRequirementsText } from '../../requirements/parse.ts';
import { formatRequirement, formatTail, type Requirement, requirementKey } from '../../standards/requirement.ts';
import { groupBy, sortedUnique, uniqueBy } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';

export interface Addition {
  /** As the user typed it. */
  text: string;
  requirement: Requirement;
  why?: string;
}

/** pip ends a line at several of these, so none may get into one. */
const CONTROL = /[\p{Cc}\u2028\u2029]/u;

function commentOf(why: string | undefined): string | undefined {
  const comment = why?.split(CONTROL).join(' ').replace(/\s+/g, ' ').trim();
  if (comment?.endsWith('\\')) {
    fail('usage', '`--why` ends in a backslash, at which pip would drop the next line', { hints: ['leave it out'] });
  }
  return comment || undefined;
}

export function parseAddition(typed: string, why?: string): Addition {
  const text = typed.trim();
  const { entries, diagnostics } = parseRequirementsText(text, 'the command line');
  const [entry] = entries;
  const [problem] = diagnostics;
  const refuse = (reason: string, hints: string[]): never =>
    fail('usage', `cannot add \`${text}\`: ${reason}`, { hints });
  if (CONTROL.test(text) || /(?:^|\s)#|\\$/.test(text)) {
    refuse('it is more than one requirement', ['give each as an argument of its own, and a comment with `--why`']);
  }
  if (problem) refuse(problem.message, problem.hints);
  if (entry?.kind !== 'requirement') return refuse('it is no requirement', ["write it like `'name[extra]>=1'`"]);
  return { text, requirement: entry.requirement, why: commentOf(why) };
}

/** Whether the addition is about this line. One under another marker is for other environments, and stays. */
export const isSameSlot = (old: Requirement, { requirement: added }: Addition): boolean =>
  (added.name ? old.name === added.name : old.url === added.url) && formatTail(old.marker) === formatTail(added.marker);

function both(first: Addition, second: Addition): Addition {
  const [a, b] = [first.requirement, second.requirement];
  const specifiers = uniqueBy([...a.specifiers, ...b.specifiers], ({ operator, version }) => operator + version);
  const requirement = { ...a, specifiers, extras: sortedUnique([...a.extras, ...b.extras]) };
  if (!a.url && !b.url) return { ...first, requirement, text: formatRequirement(requirement) };
  // A line with a URL is kept as it was typed, so it must say all that the other does.
  const whole = [first, second].find(
    ({ requirement: { url, extras } }) =>
      url && [a, b].every((each) => (each.url ?? url) === url) && extras.length === requirement.extras.length,
  );
  if (whole && specifiers.length === 0) return whole;
  return fail('usage', `\`${first.text}\` and \`${second.text}\` cannot be one line`, { hints: ['give only one'] });
}

/** Joins the arguments that name one package: `old<2` and `old>=1` give `old<2,>=1`. */
export function combined(additions: Addition[]): Addition[] {
  const slots = groupBy(additions, ({ requirement: { name, url, marker } }) => (name || url) + formatTail(marker));
  return [...slots.values()].map((same) => same.reduce(both));
}

/**
 * The new text of a line, or `undefined` when it says all that already. Extras add up, and bounds stay unless new ones
 * are given: `web[cli]` added to `web>=2` gives `web[cli]>=2`.
 */
export function mergedText(old: Requirement, { text, requirement: added }: Addition): string | undefined {
  const { specifiers, url } = added.url || added.specifiers.length > 0 ? added : old;
  const merged = { ...added, specifiers, url, extras: sortedUnique([...old.extras, ...added.extras]) };
  if (requirementKey(merged) === requirementKey(old)) return undefined;
  return requirementKey(merged) === requirementKey(added) || added.url ? text : formatRequirement(merged);
}

/** What follows a requirement on its line, with the reason at the end of its comment. */
export function withReason(rest: string, why: string | undefined): string {
  if (!why || rest.includes(why)) return rest;
  return rest.includes('#') ? `${rest.trimEnd()}; ${why}` : `${rest.trimEnd()}  # ${why}`;
}
