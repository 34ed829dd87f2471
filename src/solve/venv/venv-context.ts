// What the tools are told of a venv, and the resolvers that are opened with it.

import { publishedOutputs } from '../../lockfile/published-outputs.ts';
import { platformOf } from '../../lockfile/venv-environment.ts';
import { haveSameMarkers, isMachineName, uvWordFor } from '../../model/platforms.ts';
import type { Venv } from '../../project/workspace.ts';
import { placeholdersIn } from '../../requirements/locations.ts';
import { keepsPlatforms } from '../../snapshot/listed-platforms.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { linkedVenvs } from '../../snapshot/venv-groups.ts';
import { getOrCompute, unique } from '../../support/collections.ts';
import { type Diagnostic, error, fail } from '../../support/diagnostics.ts';
import { isFolder } from '../../support/files.ts';
import { relativePosix } from '../../support/paths.ts';
import { shellWord } from '../../support/words.ts';
import type { OpenResolver } from '../../tools/resolver/open.ts';
import type { PlatformContext } from '../../tools/resolver/other-platform.ts';
import type { Artifact } from '../../tools/resolver/resolver.ts';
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

/**
 * How a venv is resolved for its listed platform. pip-compile serves only this machine. Among several platforms, uv is
 * told even of this machine's, so that the result does not depend on who runs it.
 */
export function onListedPlatform({ machine }: Snapshot, venv: Venv, runsOn: RunsOn): RunsOn {
  const { folder, settings } = runsOn;
  const platform = platformOf(venv);
  if (!keepsPlatforms(venv)) return runsOn;
  const python_platform = uvWordFor(platform);
  const isThisMachine = isMachineName(platform) && haveSameMarkers(platform, machine);
  const isListed = venv.siblings.length > 1 || settings.platforms !== undefined;
  const resolvesNatively = isThisMachine && !(isListed && python_platform && settings.resolver === 'uv');
  return resolvesNatively
    ? runsOn
    : { folder, settings: { ...settings, resolver: 'uv', python_platform: python_platform ?? platform } };
}

function resolverContext(
  snapshot: Snapshot,
  setup: ResolverSetup,
  env: NodeJS.ProcessEnv,
): VenvContext & Pick<PlatformContext, 'standsInForPip' | 'isListedPlatform'> {
  const { venv } = setup;
  const runsOn = onListedPlatform(snapshot, venv, setup.runsOn ?? venv);
  const context = venvContext(snapshot, { ...setup, runsOn }, env);
  const { python_platform: platform } = runsOn.settings;
  if (!platform || !keepsPlatforms(venv)) return context;
  if (isMachineName(platform)) {
    fail('unlisted-platform', 'uv cannot resolve for this platform, and the locks do not record all that it needs', {
      venv: venv.name,
      hints: [`run \`reqs fix\` on ${platform}, or leave it out of \`platforms\``],
    });
  }
  return {
    ...context,
    isListedPlatform: true,
    standsInForPip: venv.settings.resolver === 'pip-compile',
    siteOfSetting: (key, value) => venv.siteOf(key === 'python_platform' ? 'platforms' : key, value),
  };
}

/** With `python_version` set, the venv need not exist. */
export function missingFolder({ ownName: name, folder, settings }: Venv): Diagnostic[] {
  if (settings.python_version || isFolder(folder)) return [];
  const python = process.platform === 'win32' ? 'py' : 'python3';
  const path = relativePosix(process.cwd(), folder).replace(/^-/, './-');
  const hints = [`create it: \`${python} -m venv ${shellWord(path)}\``];
  return [error('missing-venv', `the folder of the venv \`${name}\` does not exist`, { venv: name, hints })];
}

/** Opens each venv's resolver when it is first needed. A resolver keeps what it has learned for the later stages. */
export interface Resolvers {
  tools: Tools;
  open(setup: ResolverSetup): Promise<OpenResolver>;
  isOpen(venv: Venv): boolean;
  /** What a resolver said of each URL or path. The venvs share it, so that a branch is one commit for all. */
  lookedUp: Map<string, Promise<Artifact | undefined>>;
}

export function resolversOf(snapshot: Snapshot, tools: Tools): Resolvers {
  const opened = new Map<Venv, Promise<OpenResolver>>();
  return {
    tools,
    isOpen: (venv) => opened.has(venv),
    lookedUp: new Map(),
    open: async (setup) =>
      getOrCompute(opened, setup.venv, (venv) =>
        tools.openResolver(resolverContext(snapshot, setup, tools.env), publishedOutputs(snapshot.inputs, venv)),
      ),
  };
}
