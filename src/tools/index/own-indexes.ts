// The indexes that single packages are taken from, as a program must be told of them.
import { pathToFileURL } from 'node:url';
import { type Option, siteOf } from '../../requirements/flatten.ts';
import { expandPlaceholders, isUrl } from '../../requirements/locations.ts';
import type { OwnIndex } from '../../requirements/package-index.ts';
import { fail } from '../../support/diagnostics.ts';
import { wordsOf } from './pip-config.ts';

/** Its `url` has the values of its placeholders, so it may hold a secret. */
export type LocatedIndex = OwnIndex & { url: string };

/** As for uv, `UV_INDEX=name=URL` comes before a table of that name. */
function urlFromVariables({ table }: OwnIndex, env: NodeJS.ProcessEnv): string | undefined {
  const prefix = table && `${table.name}=`;
  const given = [...wordsOf(env.UV_INDEX), ...wordsOf(env.UV_DEFAULT_INDEX)];
  return prefix && given.find((word) => word.startsWith(prefix))?.slice(prefix.length);
}

export function locateOwnIndexes(options: Option[], env: NodeJS.ProcessEnv): LocatedIndex[] {
  return options.flatMap((option) => {
    const { ownIndex: index } = option;
    if (!index) return [];
    const url = urlFromVariables(index, env) ?? (index.table ? index.url : expandPlaceholders(index.url ?? '', env));
    if (url) return { ...index, url: isUrl(url) ? url : pathToFileURL(url).href };
    return fail(
      'bad-config',
      `\`${index.package}\` is taken from the index \`${index.table?.name}\`, which is not declared`,
      {
        package: index.package,
        sites: [siteOf(option)],
        hints: ['add a `[[tool.uv.index]]` table with that `name` to the `pyproject.toml` that has the source'],
      },
    );
  });
}
