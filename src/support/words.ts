// Helpers for wording messages.
import { closest, distance } from 'fastest-levenshtein';

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function listOf(items: string[], conjunction = 'and'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

const MAX_NAMED = 3;

export const firstFew = (items: string[]): string[] =>
  items.length > MAX_NAMED ? [...items.slice(0, MAX_NAMED), `${items.length - MAX_NAMED} more`] : items;

export const quoted = (text: string): string => `\`${text}\``;

/** A hint that names the nearest known word, or no hint when none is near. */
export function didYouMean(word: string, known: readonly string[]): string[] {
  if (known.length === 0 || word.length > 200) return [];
  const nearest = closest(word, known);
  const away = distance(word, nearest);
  // Any two short words are a few letters apart, so the first part of a longer name is the better guess.
  const longer = away > 1 ? known.find((each) => each.startsWith(`${word}-`)) : undefined;
  return longer || away <= Math.max(2, word.length / 2) ? [`did you mean \`${longer ?? nearest}\`?`] : [];
}

/** Quotes a word of a command that is shown for the user to copy. */
export const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
