// Splits uv's error output into causes, hints and a build's output. The last is never searched: it may say anything.
import { normalizeName } from '../../standards/names.ts';
import { unique } from '../../support/collections.ts';
import { type FailedRequest, failedClone } from '../index/index-errors.ts';

export interface Complaint {
  /** uv's chain of causes, a line each, without its decoration. */
  causes: string[];
  hints: string[];
  /** What a build printed. */
  printed: string[];
}

const DECORATION = /^[\s\u2500-\u25ff\u00d7]*(?:cause: |Caused by: |error: )?/;
const HINT = /^(?:hint|help): /;

export function parseComplaint(stderr: string): Complaint {
  const lines = stderr.split('\n').filter((line) => line.trim());
  // Warnings and progress come first.
  const start = Math.max(
    0,
    lines.findIndex((line) => /^(?:error: | {2}\u00d7 )/.test(line)),
  );
  const complaint: Complaint = { causes: [], hints: [], printed: [] };
  let part = complaint.causes;
  for (const line of lines.slice(start)) {
    const text = line.trim();
    if (/^\[std(?:out|err)\]$/.test(text)) part = complaint.printed;
    // After a build's output, only an unindented hint is sure to be uv's.
    else if (HINT.test(text) && (complaint.printed.length === 0 || /^ {0,2}h/.test(line))) {
      part = complaint.hints;
      part.push(text.replace(HINT, ''));
    } else if (part === complaint.causes) part.push(line.replace(DECORATION, ''));
    else if (!/^hint: This usually indicates/.test(text)) part.push(part === complaint.printed ? line : text);
  }
  return complaint;
}

const STATUS =
  /(?:HTTP status \w+ error|authentication credentials|could not be queried[^(]*) \((\d{3}) |returned a (403) Forbidden/;
const BROKEN_TRANSFER =
  /^Failed to fetch: `?http|error sending request|Request failed after|timed out|network timeout|error decoding response body|error reading a body|Hash mismatch/m;

/** The request that uv's complaint is about, if it is about one. */
export function failedRequest(stderr: string): FailedRequest | undefined {
  const { causes, hints } = parseComplaint(stderr);
  // A derivation (uv's "Because ..." text) is skipped: it quotes free text, such as the reason for a yanking.
  const derivation = causes.findIndex((line) => line.startsWith('Because '));
  const own = derivation < 0 ? causes : causes.slice(0, derivation);
  const text = [...own, ...hints.filter((hint) => hint.startsWith('An index'))].join('\n');
  const status = Number(STATUS.exec(text)?.slice(1).find(Boolean) ?? 0);
  // A 404 for a direct URL is an error in the requirement. For a file that an index lists, it is the index's fault.
  if ((status === 404 || status === 410) && /`[\w.-]+ @ |^Failed to (?:read|download) `?https?:/m.test(text))
    return undefined;
  if (!status && !BROKEN_TRANSFER.test(text)) return failedClone(text);
  return { url: /https?:\/\/[^\s`)]+/.exec(text)?.[0], reason: own.at(-1) ?? '', status: status || undefined };
}

const NAME = '([a-z0-9](?:[a-z0-9-]*[a-z0-9])?)';
/** The places in uv's sentences where a package stands. */
const NAME_PLACES = [
  `(?<![\\w.<>=!~{'-])${NAME}(?=[<>=!~[{]| was not found| depends? on| cannot be used| (?:is|are) (?:available|incompatible))`,
  `(?:depends? on|versions? of|you require) ${NAME}(?![\\w-]| of:)`,
  `(?:depends? on|you require) \\S+ and ${NAME}(?=[,.])`,
].map((place) => new RegExp(place, 'g'));

/** The packages that a derivation names, in order. */
export function packagesIn(derivation: string): string[] {
  const text = derivation
    .replace(/\(reason: .*\)|\((?:e\.g\.|i\.e\.)[^)]*\)/g, '')
    .replace(/\{[^}]*\}/g, '{}')
    .replace(/your requirements|the following versions|all of:/g, '');
  const found = NAME_PLACES.flatMap((place) => [...text.matchAll(place)]).sort((a, b) => a.index - b.index);
  return unique(found.map(([, name = '']) => normalizeName(name)));
}
