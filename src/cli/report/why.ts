import type { Dependant, Reasons } from '../../features/why/why.ts';
import { where } from '../../support/diagnostics.ts';
import { listOf } from '../../support/words.ts';
import { siteLines } from './diagnostic-text.ts';
import { chainJson, jsonDocument, siteJson } from './json.ts';
import { type Colors, safe } from './terminal.ts';

const section = (title: string, lines: string[]): string[] =>
  lines.length > 0 ? [`  ${title}`, ...lines.map((line) => `    ${line}`)] : [];

function dependantLine({ name, version, requires }: Dependant): string {
  const who = version ? `${name} ${version}` : name;
  return safe(requires?.length ? `${who} needs ${requires.join(', and ')}` : who);
}

export function whyLines(
  name: string,
  { venv, platforms, versions, excluded, chains, bounds, overrides, dependants }: Reasons,
  colors: Colors,
): string[] {
  const absence = excluded ? 'is left out of the locks by `exclude`' : 'is in no lock';
  const heading = versions.length > 0 ? versions.map(({ version }) => version).join(', ') : absence;
  return [
    colors.bold(safe(`${venv}: ${name} ${heading}${platforms ? ` on ${listOf(platforms)}` : ''}`)),
    ...section(
      'locked in',
      versions.flatMap(({ version, locks }) =>
        locks.map((lock) => safe(versions.length > 1 ? `${lock} (${version})` : lock)),
      ),
    ),
    ...section(
      'brought in by',
      chains.map(({ site, packages }) => `${colors.cyan(safe(where(site)))}  ${safe(packages.join(' -> '))}`),
    ),
    ...section(
      'bounded by',
      bounds.flatMap((site) => siteLines(site, colors)),
    ),
    ...section(
      'overridden by',
      overrides.flatMap((site) => siteLines(site, colors)),
    ),
    ...section('needed by', dependants.map(dependantLine)),
  ];
}

export const whyJson = (name: string, venvs: Reasons[]): string =>
  jsonDocument({
    command: 'why',
    package: name,
    venvs: venvs.map(({ venv, chains, bounds, overrides, ...rest }) => ({
      name: venv,
      ...rest,
      chains: chains.map(chainJson),
      bounds: bounds.map(siteJson),
      overrides: overrides.map(siteJson),
    })),
  });
