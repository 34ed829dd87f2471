import { parse, stringify } from 'smol-toml';
import { serveIndex } from './index-server.js';
import { BUILD_SYSTEM, localPackage } from './local-package.js';

/** Like `serveIndex`. pip asks for the file of a local version with `%2B` in place of its `+`. */
export async function serveLocalVersions(index, options) {
  const files = {};
  const server = await serveIndex(index, { ...options, files });
  function release(more) {
    server.release(more);
    for (const { file, bytes } of server.wheels) files[`/files/${encodeURIComponent(file)}`] = bytes;
  }
  release({});
  return { ...server, release };
}

/** A local package with static metadata. `uv` is its `[tool.uv]` table. */
export function member(folder, name, dependencies = [], { uv, extras, dynamic } = {}) {
  const lists = dynamic ? { dynamic: ['dependencies'] } : { dependencies, 'optional-dependencies': extras };
  const tables = { project: { name, version: '1', ...lists }, ...(uv && { tool: { uv } }) };
  return {
    ...localPackage(folder, name, dependencies),
    [`${folder}/pyproject.toml`]: `${BUILD_SYSTEM}\n${stringify(tables)}\n`,
  };
}

/** An edit of the project's `pyproject.toml`. `target` is the table of its one target, `a`. */
export const monorepo =
  ({ dependencies = [], extras, groups, uv = {}, target = { project: true } }) =>
  (text) =>
    stringify({
      project: { name: 'mono', version: '1', dependencies, 'optional-dependencies': extras },
      'dependency-groups': groups,
      tool: { uv, wreck: { ...parse(text).tool.wreck, targets: target ? { a: target } : undefined } },
    });
