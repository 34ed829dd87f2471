// One venv's lines, environment and old locks: all that its solution depends on, apart from the index.

import { environmentIn, environmentOn, expectedPython, recordedFacts } from '../../lockfile/venv-environment.ts';
import { isSameEnvironment, type Lock, type LockEnvironment } from '../../model/lock.ts';
import { isInForce, overridesByName, type Scope, scopeOf } from '../../model/scope.ts';
import { type Settings, UV_ONLY_KEYS } from '../../project/settings.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Line } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { formatMarker, type Marker } from '../../standards/markers.ts';
import { uniqueBy } from '../../support/collections.ts';
import { fail, failOnErrors } from '../../support/diagnostics.ts';
import type { OpenResolver } from '../../tools/resolver/open.ts';
import type { Resolver } from '../../tools/resolver/resolver.ts';
import type { Tools, VenvContext } from '../../tools/tools.ts';
import { NO_UPGRADE, type Upgrade } from '../upgrade/request.ts';
import { cachedTruths } from './cached-markers.ts';
import { commitRefs } from './commit-refs.ts';
import { machineFacts } from './machine-markers.ts';
import { lookUpSources, withKnownSources } from './name-sources.ts';
import {
  missingFolder,
  onListedPlatform,
  type ResolverSetup,
  type Resolvers,
  resolversOf,
  venvContext,
} from './venv-context.ts';

export interface VenvProblem extends Required<ResolverSetup> {
  environment: LockEnvironment;
  scope: Scope;
  upgrade: Upgrade;
  /** Nothing that the locks record is believed. */
  force: boolean;
  /** The locks that its pins start from. */
  oldLocks: Lock[];
  /** The venv's lines, each with a name and with branches pinned to commits. */
  lines: Line[];
  /** Of each target's lines, those that are in force. */
  linesByTarget: ReadonlyMap<Target, Line[]>;
}

/** Whether its locks hold what a resolution learns. For other locks, the user's cache does. */
export const recordsNeeds = ({ targets }: Venv): boolean =>
  targets.some(({ settings }) => settings.lock_style === 'reqs');

/** The scope, with the outcome of every line's marker that the Python and the platform leave open. */
async function withFacts(scope: Scope, lines: Line[], holds: Resolver['holds']): Promise<Scope> {
  const open = uniqueBy(
    lines.flatMap(({ marker }) => (marker && isInForce(scope, marker) === undefined ? marker : [])),
    formatMarker,
  );
  if (open.length === 0) return scope;
  const truths = await holds(open);
  const learnt = open.map((marker, at) => [formatMarker(marker), truths[at] ?? false] as const);
  return { ...scope, facts: new Map([...(scope.facts ?? []), ...learnt]) };
}

function requireCapableResolver({ ownName: name, siteOf }: Venv, settings: Settings): void {
  const key = UV_ONLY_KEYS.find((each) => settings[each]);
  if (!key || settings.resolver === 'uv') return;
  fail('bad-config', `\`${key}\` needs uv, and the resolver is pip-compile`, {
    venv: name,
    sites: [siteOf(key)],
    hints: ['set `resolver = "uv"`, or remove the key'],
  });
}

/** The resolver is asked only for what the files do not tell: an unknown Python, open markers, names and commits. */
export async function problemOf(
  snapshot: Snapshot,
  given: Pick<VenvProblem, 'venv' | 'runsOn' | 'upgrade' | 'force'>,
  resolvers: Resolvers,
): Promise<VenvProblem> {
  const { inputs, locks } = snapshot;
  const { venv, upgrade, force } = given;
  const { tools, lookedUp } = resolvers;
  requireCapableResolver(venv, given.runsOn.settings);
  const runsOn = onListedPlatform(snapshot, venv, given.runsOn);
  const setup = { ...given, runsOn, revalidate: upgrade.isAskedFor };
  const resolver = async (): Promise<Resolver> => (await resolvers.open(setup)).resolver;
  const context = (): VenvContext => venvContext(snapshot, setup, tools.env);
  async function holds(markers: Marker[]): Promise<boolean[]> {
    if (force || recordsNeeds(venv)) return (await resolver()).holds(markers);
    return cachedTruths(markers, await resolver(), await tools.openNeedsCache(context()));
  }

  const python = expectedPython(runsOn) ?? (await (await resolver()).pythonVersion());
  const environment = environmentOn(python, venv);
  const isForIt = (target: Target): boolean =>
    isSameEnvironment(environmentIn(locks.of(target), target, venv) ?? {}, environment);
  const { lines: written, overrides } = inputs.ofVenv(venv);
  const facts = new Map([
    ...(force ? [] : recordedFacts(venv, venv.targets.filter(isForIt).map(locks.of))),
    ...(venv.siblings.length > 1 ? machineFacts(scopeOf(environment), python, written) : []),
  ]);
  const known = { ...scopeOf(environment), facts, overrides: overridesByName(overrides) };
  const scope = await withFacts(known, written, holds);
  const oldLocks = snapshot.oldLocks.ofVenv(venv);
  const commits = commitRefs(tools, venv, context);
  const sources = await lookUpSources(written, { resolver, oldLocks, upgrade, scope, lookedUp, inputs, commits });
  const inForce = (target: Target): Line[] =>
    withKnownSources(inputs.ofTarget(target).lines, sources).filter(({ marker }) => isInForce(scope, marker));
  return {
    ...{ ...setup, environment, scope, oldLocks },
    lines: withKnownSources(written, sources),
    linesByTarget: new Map(venv.targets.map((target) => [target, inForce(target)])),
  };
}

/** For a command that asks the venv's resolver something outside a `fix`. */
export async function openVenvResolver(
  snapshot: Snapshot,
  venv: Venv,
  tools: Tools,
): Promise<VenvProblem & OpenResolver> {
  failOnErrors(missingFolder(venv));
  const resolvers = resolversOf(snapshot, tools);
  const problem = await problemOf(snapshot, { venv, runsOn: venv, upgrade: NO_UPGRADE, force: false }, resolvers);
  return { ...problem, ...(await resolvers.open(problem)) };
}
