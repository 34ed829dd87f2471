// uv prints a path from a package's `[tool.uv.sources]` as that table has it: with no name, and counting from the
// table's own folder. This gives each such line its name and its real place.

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { andAbove } from '../../project/uv-workspace.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { fail } from '../../support/diagnostics.ts';
import { relativePosix } from '../../support/paths.ts';

const SEARCHED = /^DEBUG Searching for a compatible version of ([a-z0-9-]+)\S* @ `?(file:\/\/[^\s`]+)/;
/** An entry that starts with neither `name==` nor `name @`: its `-e`, its path, and the rest with the notes below. */
const UNNAMED = /^(?![\s#]|--|[a-z0-9-]+(?:\[[^\]]*\])?(?:==| @ ))(-e )?(.+?)((?: +;.*| \\)?\r?(?:\n .*)*)$/gm;

const pathOf = (url: string): string => resolve(fileURLToPath(url));

/** The demands name most local packages, and the resolver's debug log has the rest. Paths come out from `root`. */
export function withPathsNamed(output: string, log: string[], demands: Demand[], root: string): string {
  if (output.search(UNNAMED) < 0) return output;
  const demanded = demands.flatMap(({ name, source }) =>
    name && source?.kind === 'path' ? { name, path: source.location } : [],
  );
  const logged = log.flatMap((line) => {
    const [, name, url] = SEARCHED.exec(line) ?? [];
    return name && url ? { name, path: pathOf(url) } : [];
  });
  const locals = [...demanded, ...logged];
  return output.replace(UNNAMED, (_, editable = '', written: string, rest: string) => {
    const noted = rest.split(/[\s,]+/);
    // The table is in the folder of a package that needs it, or in that of a workspace above.
    const folders = locals.filter(({ name }) => noted.includes(name)).flatMap(({ path }) => andAbove(path));
    const places = written.startsWith('file://') ? [pathOf(written)] : folders.map((each) => resolve(each, written));
    const [found] = places.flatMap((place) => locals.filter(({ path }) => path === place));
    if (!found) {
      fail('compile-failed', `uv did not say which package it takes from \`${written}\``, {
        hints: ['name that path in a line of your own, or use another release of uv'],
      });
    }
    const route = relativePosix(root, found.path).split('/').map(encodeURIComponent).join('/');
    return `${editable}${found.name} @ file:./${route}${rest}`;
  });
}
