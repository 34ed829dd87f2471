import { PipCompile } from './pip-compile.ts';
import type { Resolver, ResolverContext } from './resolver.ts';
import type { Secrets } from './secrets.ts';
import { Uv } from './uv.ts';

export function openResolver(context: ResolverContext): { resolver: Resolver; secrets: Secrets } {
  const resolver = context.settings.resolver === 'uv' ? new Uv(context) : new PipCompile(context);
  return { resolver, secrets: resolver.toolbox.secrets };
}
