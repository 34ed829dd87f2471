import type { Lock } from '../../lockfiles/lock-format.ts';
import { expectedEnvironment, type Scope, scopeOf } from '../../lockfiles/scope.ts';
import type { StoredLocks } from '../../lockfiles/stored-locks.ts';
import type { Inputs } from '../../project/inputs.ts';
import { UV_ONLY_KEYS } from '../../project/settings.ts';
import { sharingGroups, type Target, type Venv } from '../../project/workspace.ts';
import type { Demand, Line } from '../../requirements/flatten.ts';
import { placeholdersIn } from '../../requirements/locations.ts';
import { openResolver } from '../../resolvers/open.ts';
import type { Failure, Pin, Resolver, RunOptions, Solution } from '../../resolvers/resolver.ts';
import type { Secrets } from '../../resolvers/sources/secrets.ts';
import { unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import type { Log } from '../../support/log.ts';
import { withHashes } from './hashes.ts';
import { candidatesFrom, solveKeepingPins } from './keep-pins.ts';
import { lookUpSources, type SourceLookup, withKnownSources } from './name-sources.ts';
import { locationLines, requireVariables } from './placeholders.ts';
import { newestVersions, type Upgrade, upgrades } from './upgrade.ts';

/** A venv's lines and old pins, with a resolver that runs on its interpreter. */
export class VenvSolver {
  readonly resolver: Resolver;
  readonly secrets: Secrets;
  readonly scope: Scope;
  readonly oldPins: Pin[];
  readonly log: Log;
  private readonly oldLocks: Lock[];
  private sources: SourceLookup = new Map();
  /** The venv's lines, each with a name and with branches pinned to commits. Set by `prepare`. */
  lines: Line[] = [];

  /** `venv` may be a copy with another resolver or another's folder; `listed` is the one in the configuration. */
  constructor(
    readonly listed: Venv,
    readonly venv: Venv,
    private readonly inputs: Inputs,
    locks: StoredLocks,
    readonly upgrade: Upgrade,
    run: RunOptions,
  ) {
    const { name, folder, project, settings, site } = venv;
    const needsUv = UV_ONLY_KEYS.find((key) => settings[key]);
    if (needsUv && settings.resolver !== 'uv') {
      const hints = ['set `resolver = "uv"`, or remove the key'];
      fail('bad-config', `\`${needsUv}\` needs uv, and the resolver is pip-compile`, {
        venv: name,
        sites: [site],
        hints,
      });
    }
    const { options } = inputs.ofVenv(listed);
    requireVariables(locationLines(inputs, listed), run.env);
    // A URL can come over from another venv by way of a shared lock.
    const group = sharingGroups(inputs.workspace.venvs).find((each) => each.includes(listed)) ?? [];
    const written = group.flatMap((each) => locationLines(inputs, each));
    const placeholders = unique(written.flatMap(({ text }) => placeholdersIn(text))).filter((each) => run.env[each]);
    const context = { ...run, venvName: name, folder, root: project.root, pyproject: project.pyproject.data };
    ({ resolver: this.resolver, secrets: this.secrets } = openResolver({
      ...context,
      settings,
      options,
      placeholders,
      revalidate: upgrade.packages.length > 0 || upgrade.frees(''),
    }));
    this.log = run.log;
    this.scope = scopeOf(expectedEnvironment(venv));
    this.oldLocks = listed.targets.flatMap((target) => locks.startingPoint(target) ?? []);
    this.oldPins = this.oldLocks.flatMap(({ pins }) => pins);
  }

  async prepare(): Promise<this> {
    const { lines } = this.inputs.ofVenv(this.listed);
    this.sources = await lookUpSources(this.resolver, lines, this.oldLocks, this.upgrade, this.scope);
    this.lines = withKnownSources(lines, this.sources);
    return this;
  }

  linesOf(target: Target): Line[] {
    return withKnownSources(this.inputs.ofTarget(target).lines, this.sources);
  }

  /** The pins worth keeping. Under a lowest resolution a floor decides, and an old pin would hide its change. */
  private keptPins(): Pin[] {
    const { resolution } = this.venv.settings;
    const direct = new Set(this.lines.filter(({ role }) => role === 'requirement').map(({ name }) => name));
    const followsFloor = (name: string): boolean =>
      resolution === 'lowest' || (resolution === 'lowest-direct' && direct.has(name));
    return this.oldPins.filter(({ name }) => !this.upgrade.frees(name) && !followsFloor(name));
  }

  /** Solves the venv under further constraints, moving only the pins that it must or was asked to. */
  async solve(constraints: Demand[], borrowed: Pin[] = []): Promise<Solution | Failure> {
    const demands = [...this.lines, ...this.upgrade.packages, ...constraints];
    const pins = [...this.keptPins(), ...borrowed];
    const names = this.upgrade.packages
      .map(({ name }) => name)
      .filter((name) => pins.some((pin) => pin.name === name && pin.version));
    if (names.length > 0 && !this.venv.settings.resolution?.startsWith('lowest')) {
      demands.push(
        ...(await newestVersions(this.resolver, names, demands, candidatesFrom(pins, demands, this.scope), pins)),
      );
    }
    return solveKeepingPins(this.resolver, demands, candidatesFrom(pins, demands, this.scope));
  }

  /** The solution's pins with their hashes. Those of a lock that was edited by hand are not trusted. */
  hashed({ pins }: Solution): Promise<Pin[]> {
    this.log.step(`${this.venv.name}: collecting hashes`);
    const trusted = this.oldLocks.filter(({ header, intact }) => intact || !header).flatMap((lock) => lock.pins);
    return withHashes(this.resolver, pins, this.lines, trusted, (name) => upgrades(this.upgrade, name)).then(
      (hashed) => hashed.pins,
    );
  }
}
