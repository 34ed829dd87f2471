// uv gives a package its own index only through the `[tool.uv.sources]` of a project that requires it. So a call gets
// two generated projects:
// - one whose dependency group repeats the request's own requirements on those packages;
// - one for the packages that only a dependency may need. It must bind them to their indexes without requiring them,
//   so it lists them under two extras at once. uv reads a project's sources with all the asked extras in force, but
//   resolves each extra alone. That is no promise of uv's, so `checkedOutput` tests where each package came from.
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { allOf, anyOf } from '../../model/environments.ts';
import { anyVersionOf, demandOf } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { decodePercents } from '../../requirements/locations.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { formatMarker, type Marker, parseMarker } from '../../standards/markers.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { groupBy, unique, uniqueBy } from '../../support/collections.ts';
import { withoutCredentials } from '../../support/credentials.ts';
import { fail } from '../../support/diagnostics.ts';
import type { LocatedIndex } from '../index/own-indexes.ts';
import { scratchFolder } from '../process/scratch.ts';
import type { ResolveRequest } from '../resolver/resolver.ts';

const BINDER = 'reqs-own-indexes';
const BINDER_ENTRY = new RegExp(`^${BINDER}\\b.*\\n(?: +#.*\\n)*`, 'gm');

interface OwnIndexInputs {
  request: ResolveRequest;
  flags: string[];
  env: NodeJS.ProcessEnv;
}

type Declared = { table: { name: string } & Record<string, unknown>; env: NodeJS.ProcessEnv };

const plainUrl = (url: string): string =>
  decodePercents(withoutCredentials(URL.canParse(url) ? new URL(url).href : url)).replace(/\/+$/, '');

/** A password that the user's own file does not have goes in the variables that uv reads for the index's name. */
function declare({ url, table }: LocatedIndex, name: string): Declared {
  const [, user, password] = (table?.url !== url && /^https?:\/\/([^/:]*)(?::([^/]*))?@/i.exec(url)) || [];
  const prefix = `UV_INDEX_${name.toUpperCase().replace(/[^A-Z0-9]/g, '_')}`;
  return {
    table: { ...table, name, url: user === undefined ? url : withoutCredentials(url), explicit: true, default: false },
    env: {
      ...(user && { [`${prefix}_USERNAME`]: decodePercents(user) }),
      ...(password && { [`${prefix}_PASSWORD`]: decodePercents(password) }),
    },
  };
}

/** By URL without its credentials. An index keeps its name, unless another URL has taken that. */
function declareAll(indexes: LocatedIndex[]): Map<string, Declared> {
  const declared = new Map<string, Declared>();
  for (const index of uniqueBy(indexes, ({ url }) => plainUrl(url))) {
    const isFree = index.table && ![...declared.values()].some(({ table }) => table.name === index.table?.name);
    declared.set(plainUrl(index.url), declare(index, (isFree && index.table?.name) || `reqs-own-${declared.size}`));
  }
  return declared;
}

/** uv wants the markers of one package's sources to be disjoint, so those of one index are joined. */
function sourcesTable(indexes: LocatedIndex[], declared: Map<string, Declared>): Record<string, unknown> {
  const entriesOf = (same: LocatedIndex[]) =>
    [...groupBy(same, ({ url }) => plainUrl(url))].map(([url, own]) => {
      const marker = anyOf(own.map((index) => index.marker));
      return { index: declared.get(url)?.table.name, ...(marker && { marker: formatMarker(marker) }) };
    });
  return Object.fromEntries(
    [...groupBy(indexes, (index) => index.package)].map(([name, same]) => [name, entriesOf(same)]),
  );
}

const lineOf = (name: string, marker: Marker | undefined): string =>
  formatRequirement({ ...anyVersionOf(name), marker });

/** The request, flags and variables that keep each package to its index. `isShallow` is a call with `--no-deps`. */
export function withOwnIndexes(request: ResolveRequest, indexes: LocatedIndex[], isShallow: boolean): OwnIndexInputs {
  const declared = declareAll(indexes);
  const uv = {
    // An empty workspace keeps uv from looking for one above the scratch folder.
    workspace: {},
    sources: sourcesTable(indexes, declared),
    index: [...declared.values()].map(({ table }) => table),
  };
  const projectWith = (tables: object): string =>
    scratchFolder({ 'pyproject.toml': stringify({ ...tables, tool: { uv } }) });
  const required = [...request.demands, ...(request.installs ?? []).map((pin) => demandOf(pin, 'requirement'))].filter(
    ({ role, source }) => role === 'requirement' && !source,
  );
  const direct = indexes.flatMap((index) =>
    required
      .filter(({ name, marker }) => name === index.package && canHoldTogether(marker, index.marker))
      .map(({ name, marker }) => lineOf(name, allOf([marker, index.marker]))),
  );
  const indirect = indexes
    .filter((index) => !isShallow && !required.some(({ name, marker }) => name === index.package && !marker))
    .map((index) => lineOf(index.package, allOf([parseMarker('extra == "b"'), index.marker])));
  const binder = (): Demand => {
    const project = { name: BINDER, version: '0', 'optional-dependencies': { a: unique(indirect), b: [] } };
    const source = { kind: 'path', location: projectWith({ project }), editable: false } as const;
    return { ...anyVersionOf(BINDER), extras: ['a', 'b'], source };
  };
  const group = (): string => join(projectWith({ 'dependency-groups': { own: unique(direct) } }), 'pyproject.toml');
  return {
    request: indirect.length > 0 ? { ...request, demands: [...request.demands, binder()] } : request,
    flags: direct.length > 0 ? [`--group=${group()}:own`] : [],
    env: Object.assign({}, ...[...declared.values()].map(({ env }) => env)),
  };
}

/** uv's output under `--emit-index-annotation`, without those notes and the generated project. */
export function checkedOutput(output: string, indexes: LocatedIndex[]): string {
  const text = `${output.replaceAll('\r\n', '\n')}\n`;
  for (const [entry, name] of text.matchAll(/^([a-z0-9-]+)==.*\n(?: .*\n)*/gm)) {
    const own = indexes.find((index) => index.package === name && !index.marker);
    if (!own || plainUrl(/^ +# from (\S+)/m.exec(entry)?.[1] ?? '') === plainUrl(own.url)) continue;
    fail('broken-resolver', `uv did not keep \`${name}\` to its own index`, {
      package: name,
      hints: [`name \`${name}\` in a line of its own, with no marker; or use another release of uv`],
    });
  }
  return text.replace(/^ +# from .*\n/gm, '').replace(BINDER_ENTRY, '');
}
