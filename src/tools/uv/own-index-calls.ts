// Makes a call to uv so that each package with an index of its own comes from there, in builds too.

import { pathToFileURL } from 'node:url';
import { anyVersionOf } from '../../model/pin.ts';
import { fail } from '../../support/diagnostics.ts';
import { failOnRequest } from '../index/index-errors.ts';
import { scratchFolder } from '../process/scratch.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import { INPUT } from '../resolver/request-files.ts';
import type { ResolveRequest } from '../resolver/resolver.ts';
import type { ToolContext } from '../tool-context.ts';
import type { StartUv, UvCall, UvResult } from './call.ts';
import { loggedRefusals, REFUSALS_FILTER } from './index-answers.ts';
import { LOG_FILTER } from './logged-needs.ts';
import { BuildConstraints } from './own-index-builds.ts';
import { checkedOutput, withOwnIndexes } from './own-index-inputs.ts';
import { PYLOCK } from './pylock.ts';

/** `--no-index` would turn off the own indexes too, so an empty folder becomes the only general one. */
const withoutGeneralIndexes = (): UvCall => ({
  withoutSettings: ['no-index', 'index', 'index-url', 'extra-index-url'],
  env: {
    UV_DEFAULT_INDEX: pathToFileURL(scratchFolder()).href,
    UV_INDEX: undefined,
    UV_INDEX_URL: undefined,
    UV_EXTRA_INDEX_URL: undefined,
  },
});

/** uv says only that it found no such package when that package's own index refuses access. */
function requireAccess({ log }: UvResult, { ownIndexes, secrets, timeoutSeconds }: ToolContext): void {
  const refusal = loggedRefusals(log).find(({ url }) => ownIndexes.some((index) => url.endsWith(`/${index.package}/`)));
  if (refusal) failOnRequest({ ...refusal, url: secrets.scrub(refusal.url) }, timeoutSeconds);
}

export function keepingToOwnIndexes(launch: StartUv, tools: ToolContext, noIndex: boolean): StartUv {
  const { ownIndexes, childEnv } = tools;
  if (ownIndexes.length === 0) return launch;
  const buildConstraints = new BuildConstraints(ownIndexes);
  const general = noIndex ? withoutGeneralIndexes() : {};

  /** Looks up the file of a package that a build needs: for the Python that builds, within the request's bounds. */
  async function findForBuilds(name: string, { demands }: ResolveRequest, { interpreter }: UvCall): Promise<void> {
    const bounds = demands.filter((demand) => demand.name === name && !demand.source);
    const result = await start(
      ['compile', INPUT, '--no-deps', PYLOCK],
      { demands: [anyVersionOf(name), ...bounds] },
      { interpreter, target: { python: '', platform: '' }, logFilter: LOG_FILTER },
    );
    if (result.ok && buildConstraints.learn(name, result)) return;
    fail('compile-failed', `a build needs \`${name}\`, and its own index gave no release for that`, {
      package: name,
      details: lastErrorLines(result.stderr),
      hints: ['check its URL in `package_indexes`, or install it in the venv and set `build_isolation = false`'],
    });
  }

  const start: StartUv = async (args, request, call = {}) => {
    if (call.withoutSources) return launch(args, request, call);
    const own = withOwnIndexes(request, ownIndexes, args.includes('--no-deps'));
    const printsPins = args[0] === 'compile' && !args.includes(PYLOCK);
    const flags = [...own.flags, ...(printsPins ? ['--emit-index-annotation'] : [])];
    const builds = buildConstraints.inputs(childEnv.UV_BUILD_CONSTRAINT);
    const env = { ...own.env, ...builds.env, ...general.env, ...call.env };
    const logFilter = [call.logFilter ?? [], REFUSALS_FILTER].flat().join(',');
    const result = await launch([...args, ...flags], own.request, {
      ...call,
      ...general,
      env,
      logFilter,
      files: builds.files,
    });
    if (result.ok) return printsPins ? { ...result, stdout: checkedOutput(result.stdout, ownIndexes) } : result;
    requireAccess(result, tools);
    const wanted = builds.wantedIn(result.stderr);
    if (!wanted) return result;
    // A source release that needs itself to be built would be looked up for ever.
    if (args.includes(PYLOCK) && request.demands.every(({ name }) => name === wanted)) return result;
    await findForBuilds(wanted, request, call);
    return start(args, request, call);
  };
  return start;
}
