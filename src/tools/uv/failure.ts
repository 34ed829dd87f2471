// Builds a `Failure` from uv's error output. A derivation is uv's "Because ..." proof that there is no solution.
import { unique } from '../../support/collections.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import {
  buildFailed,
  buildLacks,
  type FailureContext,
  type FailureWording,
  invalidMetadata,
  needsPythonLine,
  notInIndexLine,
  onlyFirstIndex,
  onlySource,
  onlyWheels,
  onlyYanked,
  otherPlatform,
  otherPython,
  tooRecent,
} from '../resolver/failure-wordings.ts';
import type { Failure } from '../resolver/resolver.ts';
import { type Complaint, packagesIn, parseComplaint } from './complaint.ts';

const MAX_DERIVATION_LENGTH = 600;
const RELEASE = '(?:all versions of )?([a-z0-9-]+)(?:\\[[^\\]]*\\]|\\{[^}]*\\})?(?:==(\\S+)|[<>=!~]\\S*)?';
const NOT_FOUND = /([a-z0-9-]+)(?:\[[^\]]*\]|\{[^}]*\})* was not found in the/g;

/** The distinct first groups of the pattern's matches. */
const named = (text: string, pattern: RegExp): string[] =>
  unique([...text.matchAll(pattern)].map(([, name = '']) => name));

/** The release that uv could not use, and why not. */
function unusable(
  text: string,
  hints: string,
  context: FailureContext,
): { name: string; cause: FailureWording } | undefined {
  const reasons: [string, (release: string, name: string, detail: string) => FailureWording][] = [
    [
      '(?:requires|depends? on) Python ?([<>=!~]\\S*[^\\s,.])',
      (release, name, range) => otherPython(name, release, range, context),
    ],
    ['ha(?:s|ve) (?:invalid metadata|inconsistent metadata|an invalid package format)', invalidMetadata],
    ['ha(?:s|ve) no source distribution', (_, name) => onlyWheels(name)],
    ['ha(?:s|ve) no usable wheels', (_, name) => onlySource(name)],
    ['ha(?:s|ve) no wheels with a matching', otherPlatform],
    ['(?:was|were) yanked(?: \\(reason: (.*?)\\))?', (release, _, reason) => onlyYanked(release, reason)],
    ['(?:was|were) published after', (_, name) => tooRecent(name)],
  ];
  for (const [words, causeOf] of reasons) {
    const [, name, version, detail = ''] = new RegExp(`${RELEASE} ${words}`).exec(text) ?? [];
    if (name) return { name, cause: causeOf(version ? `${name} ${version}` : name, name, detail) };
  }
  const [, name, why] =
    /^`([\w-]+)` was (filtered by `exclude-newer|found on .* but not at the requested)/m.exec(hints) ?? [];
  return name ? { name, cause: why?.startsWith('filtered') ? tooRecent(name) : onlyFirstIndex(name) } : undefined;
}

/** The releases that another Python would allow, and the needs that no release meets. */
function unavailableLines(text: string): string[] {
  const matches = (pattern: RegExp): RegExpExecArray[] => [...text.matchAll(pattern)];
  const forPython = matches(
    /(all versions of )?([a-z0-9-]+)(\S*) (?:requires|depends? on) Python ?([<>=!~]\S*[^\s,.])/g,
  ).map(([, all, name = '', range = '', python = '']) =>
    needsPythonLine(all ? `every ${name}` : name + range.replace(/^==/, ' '), python),
  );
  const outOfRange = [
    ...matches(/only (([a-z0-9-]+)[<>=]\S+) is available and \S+ depends? on \2[<>=!~]/g).map(([, range]) => range),
    ...matches(/depends? on ([a-z0-9-]+)[<>=!~]\S+ and only (\1[<>=]\S+) is available/g).map(([, , range]) => range),
  ];
  return unique([
    ...forPython,
    ...named(text, NOT_FOUND).map(notInIndexLine),
    ...outOfRange.map((range) => `available: ${range}`),
    ...matches(/there is no version of (\S*[^\s,.])/g).map(([, release]) => `there is no ${release}`),
  ]);
}

/** The packages that the derivation requires in two different ranges. */
function inConflict(text: string): string[] {
  const clauses = [
    ...text.matchAll(
      /(?:depends? on|you require| and) ([a-z0-9-]+)(?:\[[^\]]*\]|\{[^}]*\})?([<>=!~][^\s]*[^\s,.])(?=[,.]?(?:$|\s(?!depends? |has |was |requires |is |cannot ))|[,.] )/gm,
    ),
  ];
  return unique(
    clauses
      .filter(([, name, range]) => clauses.some((other) => other[1] === name && other[2] !== range))
      .map(([, name = '']) => name),
  );
}

/** The derivation's sentences, a line each. A long one is useless when cut, so only `--verbose` shows it. */
function ifShort(derivation: string[]): string[] {
  const text = derivation.join(' ').replace(/\s+/g, ' ');
  return text.length > MAX_DERIVATION_LENGTH ? [] : text.split(/ (?=(?:And because|Because) )/);
}

/** pip may find a package by a keyring, read metadata that uv cannot, or take a yanked release that a package pins. */
const holdsForPip = (text: string): boolean =>
  !/was not found in the|invalid (?:metadata|package format)|inconsistent metadata/.test(text) &&
  named(text, /([a-z0-9-]+)\S* (?:was|were) yanked/g).every(
    (name) => !new RegExp(`(?:depends? on|and) ${name}(?:\\[\\S*\\])?==\\S+(?!\\S| was| depends)`).test(text),
  );

/** uv stopped at a package that it could not download, build or read. */
function preparationFailure({ causes, hints, printed }: Complaint): Failure {
  const text = causes.join('\n');
  const [, name, version] = /^Failed to [a-z ]+ `([a-z0-9-]+)(?:==([^`]+)| @ [^`]*)?`/m.exec(text) ?? [];
  const release = [name, version].filter(Boolean).join(' ');
  const contested = name ? [name] : [];
  const route = hints.filter((hint) => hint.includes(' was included because '));
  const involved = unique([...contested, ...named(route.join('\n'), /`([a-z0-9-]+)[^`]*` \(v/g)]);
  const explanation = [...causes.slice(-12), ...lastErrorLines(printed.join('\n'), 10), ...route];
  const failure = { solved: false, kind: 'compile-failed', contested, involved, explanation } as const;
  const needs = /^No solution found when resolving: (.*)/m.exec(text)?.[1];
  if (needs) {
    const missing = named(text, NOT_FOUND);
    return { ...failure, ...buildLacks(release, missing.length > 0 ? missing : named(needs, /`([\w.-]+)/g)) };
  }
  return /^(?:The build backend returned|Call to `)/m.test(text)
    ? { ...failure, ...buildFailed(release, [...causes, ...printed].join('\n')) }
    : failure;
}

export function uvFailure(stderr: string, context: FailureContext): Failure {
  const complaint = parseComplaint(stderr);
  const [first = '', ...derivation] = complaint.causes;
  const text = derivation.join('\n');
  const askedByUrl = named(complaint.causes.join('\n'), /conflicting URLs for package `([\w.-]+)`/g);
  if (askedByUrl.length > 0) {
    const failure = preparationFailure(complaint);
    const involved = unique([...askedByUrl, ...failure.involved, ...named(first, /`([a-z0-9-]+)`/g)]);
    return { ...failure, kind: 'conflict', contested: askedByUrl, askedByUrl, involved };
  }
  if (!first.startsWith('No solution found')) return preparationFailure(complaint);
  // uv's advice is about its own flags and settings, so only the hints that state a fact are kept.
  const facts = complaint.hints.filter((hint) => !/`--|`exclude-newer|tool\.uv|requires-python|^\^+$/.test(hint));
  const split = /(?:for split|split) \((.*)\)/.exec(first)?.[1];
  const causeLines = unavailableLines(text.replace(/\s+/g, ' '));
  /** A single cause needs no line, since the message gives it. A conflict's message does not. */
  const about = (contested: string[], isConflict = false) => ({
    ...({ solved: false, holdsForPip: holdsForPip(text), contested } as const),
    involved: unique([...contested, ...packagesIn(text)]),
    explanation: [
      ...(split ? [`where ${split.replace(/^markers: /, '')}:`] : []),
      ...ifShort(derivation),
      ...facts,
      ...(isConflict || causeLines.length > 1 ? causeLines : []),
    ],
  });

  const unknown = named(text, NOT_FOUND);
  if (unknown.length > 0) return { ...about(unknown), kind: 'unknown-package' };
  const contested = inConflict(text);
  if (contested.length > 0) return { ...about(contested, true), kind: 'conflict' };
  const unfit = unusable(text, complaint.hints.join('\n'), context);
  if (unfit) return { ...about([unfit.name]), kind: 'no-matching-version', ...unfit.cause };
  // With an extra, uv has other words for a package that no index has.
  const absent = named(text, /there are no versions of ([a-z0-9-]+)\[[^\]]*\](?:\{[^}]*\})?[\s,]/g);
  if (absent.length > 0) return { ...about(absent), kind: 'unknown-package' };
  // `only x==1 is available` also stands in derivations that merely go through every release of `x`.
  const missing = named(text, /no versions? of ([a-z0-9-]+)/g);
  const scarce = named(text, /only (?:the following versions of )?([a-z0-9-]+)/g);
  const unavailable = missing.length > 0 ? missing : scarce.slice(0, 1);
  return { ...about(unavailable), kind: unavailable.length > 0 ? 'no-matching-version' : 'conflict' };
}
