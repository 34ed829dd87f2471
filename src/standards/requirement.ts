import { sortedUnique } from '../support/collections.ts';
import { Cursor } from './cursor.ts';
import { formatMarker, type Marker, takeMarker } from './markers.ts';
import { normalizeName } from './names.ts';
import { formatSpecifiers, type Specifier, specifiersKey, takeSpecifiers } from './specifiers.ts';

/** A PEP 508 requirement, with its name and extras normalised. */
export interface Requirement {
  name: string;
  extras: string[];
  specifiers: Specifier[];
  url?: string;
  marker?: Marker;
}

// PEP 508 forbids a final `_`, but pip and setuptools take it.
const NAME = /[a-z0-9](?:[\w.-]*\w)?/iy;

/** A normalised name that ends in `-` cannot be parsed again, so it gets its `_` back. */
const spelled = (name: string): string => name.replace(/-$/, '_');

/** extras = '[' (name (',' name)*)? ']' */
export function takeExtras(cursor: Cursor): string[] {
  if (!cursor.take('[') || cursor.take(']')) return [];
  const hint = 'write extras like `name[one,two]`';
  const extras: string[] = [];
  do extras.push(normalizeName(cursor.take(NAME) ?? cursor.fail('expected the name of an extra', hint)));
  while (cursor.take(','));
  if (!cursor.take(']')) cursor.fail('expected `,` or `]`', hint);
  return sortedUnique(extras);
}

/** versions = '(' clauses ')' | clauses */
function takeVersions(cursor: Cursor): Specifier[] {
  const parenthesised = cursor.take('(');
  const specifiers = takeSpecifiers(cursor);
  if (parenthesised && !cursor.take(')')) cursor.fail('expected `)`', 'close the parenthesis');
  return specifiers;
}

/** tail = (';' marker)? end */
export function takeTail(cursor: Cursor): Marker | undefined {
  const marker = cursor.take(';') ? takeMarker(cursor) : undefined;
  if (!cursor.atEnd) {
    const hint = marker
      ? 'join conditions with `and` or `or`'
      : 'put one requirement on a line, a comma between clauses, ` ; ` before a marker and ` #` before a comment';
    cursor.fail('unexpected text after the requirement', hint);
  }
  return marker;
}

/** requirement = name extras? ('@' url | versions) tail */
export function parseRequirement(text: string): Requirement {
  const cursor = new Cursor(text);
  cursor.skipSpace();
  const name = normalizeName(
    cursor.take(NAME) ?? cursor.fail('expected a package name', 'start the line with a name, as in `pip>=24`'),
  );
  const extras = takeExtras(cursor);
  if (!cursor.take('@')) return { name, extras, specifiers: takeVersions(cursor), marker: takeTail(cursor) };
  const url = cursor.take(/\S+/y) ?? cursor.fail('expected a URL after `@`', 'write `name @ https://...`');
  return { name, extras, specifiers: [], url, marker: takeTail(cursor) };
}

export const formatExtras = (extras: string[]): string =>
  extras.length > 0 ? `[${extras.map(spelled).join(',')}]` : '';

/** A space comes before `;`, since a URL would swallow it. */
export const formatTail = (marker: Marker | undefined): string => (marker ? ` ; ${formatMarker(marker)}` : '');

export function formatRequirement({ name, extras, specifiers, url, marker }: Requirement): string {
  return spelled(name) + formatExtras(extras) + (url ? ` @ ${url}` : formatSpecifiers(specifiers)) + formatTail(marker);
}

/** The same text for all spellings of one requirement. */
export function requirementKey({ name, extras, specifiers, url, marker }: Requirement): string {
  return name + formatExtras(extras) + (url ? ` @ ${url}` : specifiersKey(specifiers)) + formatTail(marker);
}
