// What `reqs tree` shows: one graph for each target, which joins its locks for all the chosen venvs, cells and platforms.

import { withPathsNamed } from '../../lockfile/path-names.ts';
import { platformOf, recordedScope } from '../../lockfile/venv-environment.ts';
import { pinKey } from '../../model/pin.ts';
import { platformWord } from '../../model/platforms.ts';
import { findTarget } from '../../project/target-names.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { venvContext } from '../../solve/venv/venv-context.ts';
import { groupBy, memoize, sortBy, unique } from '../../support/collections.ts';
import { type Diagnostic, diagnosticsOf, error, warning } from '../../support/diagnostics.ts';
import type { NeedsCache } from '../../tools/cache/needs-cache.ts';
import type { Tools } from '../../tools/tools.ts';
import { type Dependency, type LockGraph, lockGraph, type TreePackage } from './lock-graph.ts';

/** With the venvs that have it. */
export type InVenvs<T> = T & { venvs: Venv[] };

export interface TargetTree {
  target: string;
  locks: string[];
  venvs: Venv[];
  packages: Map<string, InVenvs<TreePackage>>;
  dependencies: InVenvs<Dependency>[];
}

interface VenvGraph extends LockGraph {
  venv: Venv;
  target: Target;
  lock: string;
}

/** The cache only adds bounds, so settings that it cannot be opened with are no reason to stop. */
async function openCache(snapshot: Snapshot, venv: Venv, tools: Tools): Promise<NeedsCache | undefined> {
  try {
    return await tools.openNeedsCache(venvContext(snapshot, { venv }, tools.env));
  } catch (cause) {
    tools.log.debug(`no cached bounds for ${venv.ownName}: ${diagnosticsOf(cause)[0]?.message}`);
    return undefined;
  }
}

function joined(graphs: [VenvGraph, ...VenvGraph[]]): TargetTree {
  function once<T>(itemsOf: (graph: VenvGraph) => T[], keyOf: (item: T) => string): InVenvs<T>[] {
    const all = graphs.flatMap((graph) => itemsOf(graph).map((item) => ({ item, venv: graph.venv })));
    return [...groupBy(all, ({ item }) => keyOf(item)).values()].map((same) => ({
      ...same[0].item,
      venvs: unique(same.map(({ venv }) => venv)),
    }));
  }
  const packages = once(
    (graph) => graph.packages,
    ({ id }) => id,
  );
  return {
    target: graphs[0].target.name,
    locks: unique(graphs.map(({ lock }) => lock)),
    venvs: graphs.map(({ venv }) => venv),
    packages: new Map(sortBy(packages, ({ id }) => id).map((each) => [each.id, each])),
    dependencies: sortBy(
      once(({ dependencies }) => dependencies, JSON.stringify),
      ({ from = '', to }) => `${from}\n${to}`,
    ),
  };
}

/** The trees of the named targets, or of all. No program is started. */
export async function targetTrees(
  snapshot: Snapshot,
  venvs: Venv[],
  written: string[],
  tools: Tools,
): Promise<{ trees: TargetTree[]; diagnostics: Diagnostic[] }> {
  const { workspace, inputs, locks, reader } = snapshot;
  const stems = written.map((each) => findTarget(venvs, each, workspace).stem);
  const cacheOf = memoize((venv: Venv) => openCache(snapshot, venv, tools));
  const graphs: VenvGraph[] = [];
  const diagnostics: Diagnostic[] = [];
  const hints = ['run `reqs fix`'];
  for (const venv of venvs) {
    const scope = recordedScope(venv, locks);
    for (const target of venv.targets.filter(({ stem }) => stems.length === 0 || stems.includes(stem))) {
      const [lock, loaded, label] = [locks.of(target), inputs.ofTarget(target), reader.label(target.lock)];
      if (!lock) {
        diagnostics.push(error('missing-lock', `\`${label}\` does not exist`, { sites: [loaded.site], hints }));
        continue;
      }
      if (lock.mergeMarker) {
        const message = `\`${label}\` has a merge conflict, so both sides are shown`;
        diagnostics.push(warning('edited-lock', message, { sites: [lock.mergeMarker], hints }));
      } else diagnostics.push(...lock.malformed);
      const cache = lock.recordsNeeds ? undefined : await cacheOf(venv);
      const graph = lockGraph({
        ...{ loaded, scope, venvName: venv.name, base: workspace.base },
        lockEntries: withPathsNamed(lock.entries, target.project.root, reader),
        cachedNeeds: (pin) => (pin.source ? undefined : cache?.needsOf(pinKey(pin))),
      });
      if (graph.packages.some(({ state }) => state === 'missing'))
        diagnostics.push(warning('missing-pin', `\`${label}\` lacks a package that is asked for`, { hints }));
      graphs.push({ ...graph, venv, target, lock: label });
    }
  }
  return { trees: [...groupBy(graphs, ({ target }) => target.stem).values()].map(joined), diagnostics };
}

/** From the shortest way to name a venv to the one that always tells it from the others. */
const NAMINGS: ((venv: Venv) => string | undefined)[] = [
  ({ tableName }) => tableName,
  ({ cell }) => cell?.label,
  (venv) => platformWord(platformOf(venv)),
  ({ name }) => name,
];

/** The words that pick `some` out of `all`: their venvs, cells or platforms. None when they are all. */
export function namesAmong(some: Venv[], all: Venv[]): string[] {
  const others = all.filter((venv) => !some.includes(venv));
  if (others.length === 0) return [];
  const picksOut = (nameOf: (venv: Venv) => string | undefined): boolean =>
    some.every((venv) => nameOf(venv) && others.every((other) => nameOf(other) !== nameOf(venv)));
  return unique(some.flatMap((venv) => NAMINGS.find(picksOut)?.(venv) ?? []));
}
