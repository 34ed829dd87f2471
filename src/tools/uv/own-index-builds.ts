// uv resolves what a build requires on the general indexes, whatever a package's own index is. So for builds each such
// package is constrained to a file that does not exist. If a build does need it, uv fails without asking any index,
// and the call is made again with the package's real file.

import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'smol-toml';
import { decodePercents } from '../../requirements/locations.ts';
import { isRecord, tableAt } from '../../support/collections.ts';
import type { LocatedIndex } from '../index/own-indexes.ts';

const ABSENT = 'reqs-no-build-dependency';
const SELECTED = /^DEBUG Selecting: \S+ \[\w+\] \((.+)\)/;

export class BuildConstraints {
  private readonly indexes: LocatedIndex[];
  private readonly files = new Map<string, string>();

  /** As with bare uv, the indexes of `[tool.uv.sources]` do not reach the builds of other packages. */
  constructor(indexes: LocatedIndex[]) {
    this.indexes = indexes.filter(({ table }) => !table);
  }

  /** `given` is the user's own `UV_BUILD_CONSTRAINT`. A file's URL travels in a variable, as it may hold a secret. */
  variables(given: string | undefined): { files: Record<string, string>; env: NodeJS.ProcessEnv } {
    if (this.indexes.length === 0) return { files: {}, env: {} };
    const env: NodeJS.ProcessEnv = { UV_BUILD_CONSTRAINT: [given || [], 'build-constraints.txt'].flat().join(' ') };
    const lines = this.indexes.map(({ package: name }, at) => {
      const absent = pathToFileURL(`/${ABSENT}/${name}/${name.replaceAll('-', '_')}-0-py3-none-any.whl`).href;
      const [scheme, ...rest] = (this.files.get(name) ?? absent).split('://');
      env[`REQS_BUILD_URL_${at}`] = rest.join('://');
      return `${name} @ ${scheme}://\${REQS_BUILD_URL_${at}}\n`;
    });
    return { files: { 'build-constraints.txt': lines.join('') }, env };
  }

  /** The package that a build has failed for want of. */
  wantedIn(stderr: string): string | undefined {
    return this.indexes.find(({ package: name }) => !this.files.has(name) && stderr.includes(`/${ABSENT}/${name}/`))
      ?.package;
  }

  /** Takes the file that uv chose when it resolved the package alone, from its log and its pylock output. */
  learn(name: string, { log, stdout, folder }: { log: string[]; stdout: string; folder: string }): boolean {
    const chosen = log.map((line) => SELECTED.exec(line)?.[1]).findLast(Boolean);
    const { wheels, sdist } = tableAt([parse(stdout).packages].flat()[0]);
    const urls = [wheels, sdist]
      .flat()
      .filter(isRecord)
      .map(({ url, path }) => new URL(url ? String(url) : pathToFileURL(resolve(folder, String(path)))));
    const file = urls.find(({ pathname }) => decodePercents(pathname).endsWith(`/${chosen}`));
    if (!file) return false;
    const index = new URL(this.indexes.find((each) => each.package === name)?.url ?? file);
    if (index.origin === file.origin) [file.username, file.password] = [index.username, index.password];
    this.files.set(name, file.href);
    return true;
  }
}
