import { Cursor, ParseError } from '../standards/cursor.ts';
import { isValidName, normalizeName } from '../standards/names.ts';
import { parseRequirement, type Requirement, takeExtras, takeTail } from '../standards/requirement.ts';
import { memoize, sortedUnique } from '../support/collections.ts';
import { decodePercents, isUrl, PLACEHOLDER } from './locations.ts';

const NAMED_LOCATION = /^([a-z0-9][\w.-]*) *(?:(\[[^\]]*\]) *)?@ */i;
const LOCATION = /^(?:[./\\]|\$\{|file:|[^ ;<>=!~[]*[/\\]|[^ ;<>=!~[]+\.(?:whl|zip|tgz|tar(?:\.\w+)?)(?:$|[ ;[]))/i;

function extrasIn(text: string, offset: number): string[] {
  try {
    return takeExtras(new Cursor(text));
  } catch (cause) {
    throw cause instanceof ParseError ? new ParseError(cause.message, offset, cause.hint) : cause;
  }
}

/** Takes `egg=name[extras]` out of a URL's fragment, keeping `subdirectory=` and hashes. */
function splitEgg(url: string): { url: string; egg: string } {
  const at = url.indexOf('#');
  if (at < 0) return { url, egg: '' };
  const parts = url.slice(at + 1).split('&');
  const rest = parts.filter((part) => !part.startsWith('egg='));
  const egg = parts.find((part) => part.startsWith('egg='))?.slice(4) ?? '';
  return { url: url.slice(0, at) + (rest.length > 0 ? `#${rest.join('&')}` : ''), egg: decodePercents(egg) };
}

/** located = (name extras? '@')? (url | path) extras? tail */
export function parseLocated(text: string): Requirement {
  const [prefix = '', givenName, givenExtras = ''] = NAMED_LOCATION.exec(text) ?? [];
  const cursor = new Cursor(text);
  cursor.offset = prefix.length;
  // A URL may hold `;`, so there only a space sets the marker apart.
  const pattern = isUrl(text.slice(prefix.length)) ? /\S+?(?=;? |$)/y : /"[^"]+"|'[^']+'|[^;]+/y;
  const written = cursor.take(pattern) ?? cursor.fail('expected a URL or a path', 'write `name @ https://...`');
  const { url, egg } = splitEgg(written.trimEnd().replace(/^(["'])(.*)\1$/, '$2'));
  const [, eggName = '', eggExtras = ''] = /^([\w.-]*)(\[[^\]]*\])?/.exec(egg) ?? [];
  const trailingExtras = /\[[\w ,.-]*\]$/.exec(url)?.[0] ?? '';
  const location = url.slice(0, url.length - trailingExtras.length);
  const wheelName = location.endsWith('.whl') ? location.split(/[/\\]/).at(-1)?.split('-')[0] : undefined;
  const name = givenName ?? (eggName || (wheelName && isValidName(wheelName) ? wheelName : ''));
  if (name && !isValidName(name)) cursor.fail(`\`${name}\` is not a package name`, 'write `name @ URL`', 0);
  if (!location) cursor.fail('expected a URL or a path', 'write `.` for the project itself', prefix.length);
  const extras = [givenExtras, eggExtras, trailingExtras, cursor.take(/\[[^\]]*\]/y) ?? ''].flatMap((each) =>
    extrasIn(each, prefix.length),
  );
  return {
    name: normalizeName(name),
    extras: sortedUnique(extras),
    specifiers: [],
    url: location,
    marker: takeTail(cursor),
  };
}

/** A requirement as pip takes it; a URL or a path may have an empty name. Cached, since locks share many lines. */
export const parseRequirementLine = memoize((text: string): Requirement => {
  if (NAMED_LOCATION.test(text) || LOCATION.test(text)) return parseLocated(text);
  const placeholder = text.search(PLACEHOLDER);
  if (placeholder >= 0) {
    const hint = 'write the value itself: a lock would have to reveal it anyway';
    throw new ParseError('`${...}` works only in URLs and option values', placeholder, hint);
  }
  return parseRequirement(text);
});
