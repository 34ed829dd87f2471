import type { Diagnostic } from '../support/diagnostics.ts';
import { solveFollowingBranches } from './branches.ts';
import { PipCompile } from './pip/resolver.ts';
import type { Resolver, ResolverContext } from './resolver.ts';
import type { Secrets } from './sources/secrets.ts';
import { Uv } from './uv/resolver.ts';

export interface OpenResolver {
  resolver: Resolver;
  secrets: Secrets;
  /** About the venv's settings, whatever is solved. */
  warnings: Diagnostic[];
}

export function openResolver(context: ResolverContext): OpenResolver {
  const tool = context.settings.resolver === 'uv' ? new Uv(context) : new PipCompile(context);
  const resolver: Resolver = {
    dropsPreferences: tool.dropsPreferences,
    solve: (request) => solveFollowingBranches(tool, request),
    review: async () => [],
    artifacts: (demands) => tool.artifacts(demands),
    metadataOf: (pins) => tool.metadataOf(pins),
    holds: (markers) => tool.holds(markers),
    pythonVersion: () => tool.pythonVersion(),
  };
  return { resolver, secrets: tool.tools.secrets, warnings: [] };
}
