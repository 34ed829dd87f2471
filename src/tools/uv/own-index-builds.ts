// uv resolves what a build requires on the general indexes, whatever a package's own index is. So for builds each such
// package is constrained to a file that does not exist. If a build does need it, uv fails without asking any index,
// and the call is made again with the package's real file.

import { pathToFileURL } from 'node:url';
import { decodePercents } from '../../requirements/locations.ts';
import type { LocatedIndex } from '../index/own-indexes.ts';
import type { UvResult } from './call.ts';
import { readPylock } from './pylock.ts';

const ABSENT = 'reqs-no-build-dependency';
const SELECTED = /^DEBUG Selecting: \S+ \[\w+\] \((.+)\)/;

interface BuildInputs {
  files: Record<string, string>;
  env: NodeJS.ProcessEnv;
  /** The package that a build needed and could not get, in a call with these inputs. */
  wantedIn(stderr: string): string | undefined;
}

export class BuildConstraints {
  private readonly indexes: LocatedIndex[];
  private readonly files = new Map<string, string>();

  /** As with bare uv, the indexes of `[tool.uv.sources]` do not reach the builds of other packages. */
  constructor(indexes: LocatedIndex[]) {
    this.indexes = indexes.filter(({ table }) => !table);
  }

  /** `given` is the user's own `UV_BUILD_CONSTRAINT`. A file's URL travels in a variable, as it may hold a secret. */
  inputs(given: string | undefined): BuildInputs {
    if (this.indexes.length === 0) return { files: {}, env: {}, wantedIn: () => undefined };
    const env: NodeJS.ProcessEnv = { UV_BUILD_CONSTRAINT: [given || [], 'build-constraints.txt'].flat().join(' ') };
    const lines = this.indexes.map(({ package: name }, at) => {
      const nowhere = pathToFileURL(`/${ABSENT}/${name}/${name.replaceAll('-', '_')}-0-py3-none-any.whl`).href;
      const [scheme, ...rest] = (this.files.get(name) ?? nowhere).split('://');
      env[`REQS_BUILD_URL_${at}`] = rest.join('://');
      return `${name} @ ${scheme}://\${REQS_BUILD_URL_${at}}\n`;
    });
    const absent = this.indexes.map((index) => index.package).filter((name) => !this.files.has(name));
    return {
      files: { 'build-constraints.txt': lines.join('') },
      env,
      wantedIn: (stderr) => absent.find((name) => stderr.includes(`/${ABSENT}/${name}/`)),
    };
  }

  /** Takes the file that uv chose when it resolved the package alone, from its log and its pylock output. */
  learn(name: string, result: UvResult): boolean {
    const chosen = result.log.map((line) => SELECTED.exec(line)?.[1]).findLast(Boolean);
    const urls = readPylock(result).flatMap(({ downloads }) => downloads.map(({ url }) => new URL(url)));
    const file = urls.find(({ pathname }) => decodePercents(pathname).endsWith(`/${chosen}`));
    if (!file) return false;
    const index = new URL(this.indexes.find((each) => each.package === name)?.url ?? file);
    if (index.origin === file.origin) [file.username, file.password] = [index.username, index.password];
    this.files.set(name, file.href);
    return true;
  }
}
