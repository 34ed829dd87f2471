// Loaded only when a venv's locks do not know the answer themselves.

import { publishedOutputs } from '../../lockfile/published-outputs.ts';
import type { Inputs } from '../../project/inputs.ts';
import type { Venv } from '../../project/workspace.ts';
import { siteOfSetting } from '../../project/workspace.ts';
import { placeholdersIn } from '../../requirements/locations.ts';
import { tiedGroups } from '../../snapshot/venv-groups.ts';
import { unique } from '../../support/collections.ts';
import { type OpenResolver, openResolver } from '../../tools/resolver/open.ts';
import type { ResolverContext, RunOptions } from '../../tools/resolver/resolver.ts';
import { withStandInFolders } from '../../tools/resolver/stand-in-folders.ts';
import { locationLines, requireVariables } from './placeholders.ts';

/** Where and with what a venv is resolved. That may be on another venv's Python, or with `--resolver`. */
export type RunsOn = Pick<Venv, 'folder' | 'settings'>;

export function resolverContextOf(
  inputs: Inputs,
  venv: Venv,
  { folder, settings }: RunsOn,
  run: RunOptions,
  revalidate: boolean,
): ResolverContext {
  const { name, project } = venv;
  requireVariables(locationLines(inputs, venv), run.env);
  // A URL can come over from another venv by way of a lock.
  const group = tiedGroups(inputs).find(({ venvs }) => venvs.includes(venv));
  const written = (group?.venvs ?? []).flatMap((each) => locationLines(inputs, each));
  const { options, overrides } = inputs.ofVenv(venv);
  return {
    ...run,
    ...{ folder, settings, options, overrides, revalidate },
    venvName: name,
    root: project.root,
    pyproject: project.pyproject.data,
    siteOfSetting: (key, value) => siteOfSetting(venv, key, value),
    placeholders: unique(written.flatMap(({ text }) => placeholdersIn(text))).filter((each) => run.env[each]),
  };
}

export function openResolverFor(
  inputs: Inputs,
  venv: Venv,
  runsOn: RunsOn,
  run: RunOptions,
  revalidate: boolean,
): OpenResolver {
  const opened = openResolver(resolverContextOf(inputs, venv, runsOn, run, revalidate));
  const published = publishedOutputs(inputs, venv);
  return published.length > 0 ? { ...opened, resolver: withStandInFolders(opened.resolver, published) } : opened;
}
