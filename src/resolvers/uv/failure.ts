import { normalizeName } from '../../standards/names.ts';
import { unique } from '../../support/collections.ts';
import { namesIn } from '../launch/request-files.ts';
import { lastWords } from '../launch/subprocess.ts';
import type { Failure } from '../resolver.ts';
import type { FailedRequest } from '../sources/index-errors.ts';

/** The request that uv's complaint is about, if it is about one. */
export function failedRequest(stderr: string): FailedRequest | undefined {
  const status =
    /\b(401|403|407|429|5\d\d) (?=Unauthorized|Forbidden|Proxy|Too Many|Internal|Bad Gateway|Service|Gateway|Not Impl|<unknown)/.exec(
      stderr,
    )?.[1];
  if (
    !status &&
    !/error sending request|Request failed after|timed out|network timeout|error decoding response body/.test(stderr)
  )
    return undefined;
  const reason = lastWords(stderr, 1)[0]?.replace(/^\s*(?:cause|Caused by): /, '') ?? '';
  return { url: /https?:\/\/[^\s`)]+/.exec(stderr)?.[0], reason, status: status ? Number(status) : undefined };
}

export function uvFailure(stderr: string): Failure {
  const start = stderr.indexOf('No solution found');
  const text = start < 0 ? stderr : stderr.slice(start).replace(/^.*\n/, '');
  const explanation = lastWords(text, start < 0 ? 12 : 30).map((line) =>
    line.replace(/^[\s\u2500-\u25ff\u00d7]*(?:cause: |error: )?/, ''),
  );
  const named = (pattern: RegExp): string[] =>
    unique([...text.matchAll(pattern)].map(([, name = '']) => normalizeName(name)));
  const failure = { solved: false, involved: namesIn(text), explanation } as const;
  const askedByUrl = named(/conflicting URLs for package `([\w.-]+)`/g);
  if (askedByUrl.length > 0) return { ...failure, kind: 'conflict', contested: askedByUrl, askedByUrl };
  if (start < 0) return { ...failure, kind: 'compile-failed', contested: [] };
  const unknown = named(/([\w.-]+) was not found in the/g);
  if (unknown.length > 0) return { ...failure, kind: 'unknown-package', contested: unknown };
  // What two different ranges are asked of is what the conflict is about.
  const clauses = [
    ...text.matchAll(/(?:depends? on|you require| and) ([\w.-]+)(?:\[[^\]]*\]|\{[^}]*\})?([<>=!~][^\s]*[^\s,.])/g),
  ];
  const contested = unique(
    clauses
      .filter(([, name, range]) => clauses.some((other) => other[1] === name && other[2] !== range))
      .map(([, name = '']) => name),
  );
  const unavailable = named(/(?:no versions? of|only) ([\w.-]+)/g).filter((name) => name !== 'the');
  return contested.length === 0 && unavailable.length > 0
    ? { ...failure, kind: 'no-matching-version', contested: unavailable }
    : { ...failure, kind: 'conflict', contested };
}
