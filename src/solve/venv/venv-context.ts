// What the tools are told of a venv, and the resolvers that are opened with it.

import { publishedOutputs } from '../../lockfile/published-outputs.ts';
import type { Venv } from '../../project/workspace.ts';
import { placeholdersIn } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { linkedVenvs } from '../../snapshot/venv-groups.ts';
import { unique } from '../../support/collections.ts';
import type { Diagnostic } from '../../support/diagnostics.ts';
import { error } from '../../support/diagnostics.ts';
import { isFolder } from '../../support/files.ts';
import { relativePosix } from '../../support/paths.ts';
import { shellWord } from '../../support/words.ts';
import type { OpenResolver } from '../../tools/resolver/open.ts';
import type { Tools, VenvContext } from '../../tools/tools.ts';
import { locationLines, requireVariables } from './placeholders.ts';

/** Where and with what a venv is resolved. That may be on another venv's Python. */
export type RunsOn = Pick<Venv, 'folder' | 'settings'>;

export interface ResolverSetup {
  venv: Venv;
  runsOn?: RunsOn;
  /** Newer releases are being looked for, so cached index pages will not do. */
  revalidate?: boolean;
}

export function venvContext(
  snapshot: Snapshot,
  { venv, runsOn = venv, revalidate = false }: ResolverSetup,
  env: NodeJS.ProcessEnv,
): VenvContext {
  const { inputs } = snapshot;
  const { name, project } = venv;
  requireVariables(locationLines(inputs, venv), env);
  // A URL can come from a linked venv, through a lock.
  const written = linkedVenvs(snapshot, venv).flatMap((each) => locationLines(inputs, each));
  const { options, overrides } = inputs.ofVenv(venv);
  return {
    ...{ folder: runsOn.folder, settings: runsOn.settings, options, overrides, revalidate },
    venvName: name,
    root: project.root,
    pyproject: project.pyproject.data,
    siteOfSetting: venv.siteOf,
    placeholders: unique(written.flatMap(({ text }) => placeholdersIn(text))).filter((each) => env[each]),
  };
}

/** With `python_version` set, the venv need not exist. */
export function missingFolder({ name, folder, settings }: Venv): Diagnostic[] {
  if (settings.python_version || isFolder(folder)) return [];
  const python = process.platform === 'win32' ? 'py' : 'python3';
  const path = relativePosix(process.cwd(), folder).replace(/^-/, './-');
  const hints = [`create it: \`${python} -m venv ${shellWord(path)}\``];
  return [error('missing-venv', `the folder of the venv \`${name}\` does not exist`, { venv: name, hints })];
}

/** Opens each venv's resolver when it is first needed. It keeps what it has learned for the later stages. */
export interface Resolvers {
  tools: Tools;
  open(setup: ResolverSetup): Promise<OpenResolver>;
  isOpen(venv: Venv): boolean;
}

export function resolversOf(snapshot: Snapshot, tools: Tools): Resolvers {
  const opened = new Map<Venv, Promise<OpenResolver>>();
  return {
    tools,
    isOpen: (venv) => opened.has(venv),
    async open(setup) {
      const { venv } = setup;
      const opening =
        opened.get(venv) ??
        tools.openResolver(venvContext(snapshot, setup, tools.env), publishedOutputs(snapshot.inputs, venv));
      opened.set(venv, opening);
      return opening;
    },
  };
}
