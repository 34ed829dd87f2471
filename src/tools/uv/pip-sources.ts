import type { ResolverContext } from '../resolver/resolver.ts';

const PIP_ONLY_OPTIONS = ['all-releases', 'only-final', 'prefer-binary'];

/** A context in which uv stands in for pip: it sees the sources that pip would, and none of its own settings. */
export function withPipSources(context: ResolverContext): ResolverContext {
  const shared = Object.entries(context.env).filter(([name]) => !name.startsWith('UV_') || name === 'UV_CACHE_DIR');
  return {
    ...context,
    ignoresUvSources: true,
    env: { ...Object.fromEntries(shared), UV_NO_CONFIG: '1' },
    options: context.options.filter(({ name }) => !PIP_ONLY_OPTIONS.includes(name)),
  };
}
