// Writes a request as the files that a resolver reads, and reads pins from its output.

import { parsePins } from '../../lockfile/parse-pins.ts';
import { demandOf, type Pin } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { type DirectUrl, expandPlaceholders, sourceOf, urlOf } from '../../requirements/locations.ts';
import { formatOption } from '../../requirements/options.ts';
import { formatExtras, formatRequirement, formatTail } from '../../standards/requirement.ts';
import { groupBy, memoize, unique } from '../../support/collections.ts';
import { fail, isError } from '../../support/diagnostics.ts';
import { ownIndexVariables } from '../pip/own-indexes.ts';
import { withoutHashSign } from '../process/scratch.ts';
import type { ToolContext } from '../tool-context.ts';
import { RETRIES, type ResolveRequest } from './resolver.ts';

export interface InputFiles {
  files: Record<string, string>;
  env: NodeJS.ProcessEnv;
}

export const INPUT = 'requirements.in';
export const OVERRIDES = 'overrides.txt';

/** Flat, clean copies of the request. Placeholders stay in them, and are expanded by the resolver. */
export function inputFiles(
  { demands, installs = [], overrides = [] }: ResolveRequest,
  optionLines: string[],
  tools: ToolContext,
): InputFiles {
  const env = tools.settings.resolver === 'uv' ? {} : ownIndexVariables(tools);
  function urlFor(source: DirectUrl): string {
    const isLinked = source.kind === 'path' && tools.settings.resolver === 'uv';
    const url = urlOf(isLinked ? { ...source, location: withoutHashSign(source.location) } : source);
    if (!url.startsWith('${')) return url;
    // uv must see a scheme to take the text for a URL.
    const expanded = urlOf(sourceOf(expandPlaceholders(url, tools.env), false, tools.root));
    const [scheme, ...rest] = expanded.split('://');
    const variable = `REQS_URL_${Object.keys(env).length}`;
    env[variable] = rest.join('://');
    return `${scheme}://\${${variable}}`;
  }
  function lineOf(demand: Demand): string {
    const url = demand.source && urlFor(demand.source);
    return demand.name
      ? formatRequirement({ ...demand, url })
      : url + formatExtras(demand.extras) + formatTail(demand.marker);
  }
  function installLine(pin: Pin): string {
    if (pin.source?.editable) return `-e ${urlFor(pin.source)}`;
    return [lineOf(demandOf(pin, 'requirement')), ...pin.hashes.map((hash) => `--hash=${hash}`)].join(' ');
  }
  const linesOf = (role: Demand['role']): string[] =>
    unique(demands.filter((demand) => demand.role === role).map(lineOf));
  // Older pips read a file in the locale's encoding unless it names one.
  const text = (lines: string[]): string => ['# coding: utf-8', ...lines].map((line) => `${line}\n`).join('');
  return {
    env,
    files: {
      [INPUT]: text([...optionLines, '-c constraints.txt', ...linesOf('requirement'), ...installs.map(installLine)]),
      ...(overrides.length > 0 && { [OVERRIDES]: text(overrides.map(lineOf)) }),
      'constraints.txt': text(linesOf('constraint')),
    },
  };
}

/** The venv's options, as lines for pip. `--index-url` drops the extra indexes before it, so it goes first. */
export const pipOptionLines = ({ options }: ToolContext): string[] =>
  options
    .filter(({ ownIndex }) => !ownIndex)
    .toSorted((a, b) => Number(b.name === 'index-url') - Number(a.name === 'index-url'))
    .map(({ name, value, source }) => formatOption({ name, value: source ? urlOf(source) : value }));

export const pipFlags = ({ timeoutSeconds, settings }: ToolContext): string[] => [
  `--timeout=${timeoutSeconds}`,
  `--retries=${RETRIES}`,
  ...(settings.build_isolation ? [] : ['--no-build-isolation']),
];

/** The demands that give a URL or a path. */
export const sourcedByName = (demands: Demand[]): Map<string, Demand[]> =>
  groupBy(
    demands.filter(({ source }) => source),
    ({ name }) => name,
  );

/** Cached, since the cells of a matrix mostly get the same output. */
const parseOutput = memoize((root: string) => memoize((text: string) => parsePins(text, 'the resolver output', root)));

/** A resolver's pins. A URL or path goes back to the user's own spelling, which holds no secret. */
export function readOutput(text: string, demands: Demand[], { root, secrets }: ToolContext): Pin[] {
  const sourced = sourcedByName(demands);
  const { pins, diagnostics } = parseOutput(root)(text);
  const unread = diagnostics
    .filter(isError)
    .map(({ message, sites }) => secrets.scrub(`${sites[0]?.text}: ${message}`));
  if (unread.length > 0) {
    fail('compile-failed', 'the resolver chose something that a lock cannot hold', {
      details: unread,
      hints: ['rule that version out in a pins file'],
    });
  }
  return pins.map((pin) => {
    if (!pin.source) return { ...pin, isExact: false };
    const asked = sourced.get(pin.name)?.flatMap(({ source }) => source ?? []) ?? [];
    const { location } = pin.source;
    // Markers may give one name two sources.
    const url = urlOf(pin.source);
    const same = asked.filter((source) => urlOf(source) === url);
    const matching = same.length > 0 ? same : asked;
    const source = matching.find(({ editable }) => editable) ?? matching[0];
    return { ...pin, source: source ?? { ...pin.source, location: secrets.restore(location) } };
  });
}
