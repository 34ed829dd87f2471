// Opens a venv's resolver, and wraps it in the retries and checks that pip-compile and uv share.

import type { PublishedOutput } from '../../lockfile/published-outputs.ts';
import type { Diagnostic } from '../../support/diagnostics.ts';
import { ignoredSettings } from '../index/ignored-settings.ts';
import type { Secrets } from '../index/secrets.ts';
import { PipCompile } from '../pip/resolver.ts';
import { Uv } from '../uv/resolver.ts';
import { solveFollowingBranches } from './follow-branches.ts';
import { withFreshPages } from './fresh-pages.ts';
import { onRecentSystem, type PlatformContext, UvInPlaceOfPip } from './other-platform.ts';
import type { Resolver } from './resolver.ts';
import { withStandInFolders } from './stand-in-folders.ts';
import { watchForVanishedPins } from './vanished-pins.ts';

export interface OpenResolver {
  resolver: Resolver;
  secrets: Secrets;
  /** About the venv's settings, whatever is solved. */
  warnings: Diagnostic[];
}

function toolFor(context: PlatformContext): Uv | PipCompile {
  if (context.standsInForPip) return new UvInPlaceOfPip(context);
  return context.settings.resolver === 'uv' ? new Uv(onRecentSystem(context)) : new PipCompile(context);
}

export function openResolver(context: PlatformContext, standIns: PublishedOutput[] = []): OpenResolver {
  const tool = toolFor(context);
  const once = tool.solve.bind(tool);
  const solve = tool.usesIndexes ? withFreshPages(once, context.revalidate) : once;
  const watched = watchForVanishedPins(solve);
  const resolver: Resolver = {
    solve: (request) => solveFollowingBranches(watched, request),
    review: async (newPins) => [...(await watched.review(newPins)), ...(await tool.review(newPins))],
    artifacts: (demands) => tool.artifacts(demands),
    metadataOf: (pins) => tool.metadataOf(pins),
    projectMetadata: (folder) => tool.projectMetadata(folder),
    newestReleases: (names) => tool.newestReleases(names),
    releasesOf: tool instanceof Uv ? (name, limit) => tool.releasesOf(name, limit) : undefined,
    holds: (markers) => tool.holds(markers),
    pythonVersion: () => tool.pythonVersion(),
  };
  let warnings: Diagnostic[] | undefined;
  return {
    resolver: standIns.length > 0 ? withStandInFolders(resolver, standIns) : resolver,
    secrets: tool.tools.secrets,
    // Computed on demand, so that it does not delay the resolver's start.
    get warnings() {
      const resolver = context.standsInForPip ? 'pip-compile' : context.settings.resolver;
      warnings ??= ignoredSettings({ ...context, settings: { ...context.settings, resolver } });
      return warnings;
    },
  };
}
