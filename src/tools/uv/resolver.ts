// The `Resolver` that runs `uv pip compile`, with the extra calls that make its results agree with pip's.

import { anyVersionOf, demandOf, type Pin } from '../../model/pin.ts';
import { cutoffOf } from '../../project/settings.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { isLocal } from '../../requirements/locations.ts';
import type { Marker } from '../../standards/markers.ts';
import type { Requirement } from '../../standards/requirement.ts';
import type { Specifier } from '../../standards/specifiers.ts';
import { minorOf } from '../../standards/versions.ts';
import { memoize, unique } from '../../support/collections.ts';
import { findPython } from '../python/declared-python.ts';
import { editablesThatLocalsNeed, failOnEditable } from '../resolver/editables.ts';
import { failToRead } from '../resolver/failure-wordings.ts';
import { forbiddenRemarks } from '../resolver/remarks.ts';
import { INPUT, OVERRIDES, readOutput } from '../resolver/request-files.ts';
import {
  type Artifact,
  type Failure,
  folderDemand,
  type Remark,
  type ResolveRequest,
  type Resolver,
  type ResolverContext,
  type Solution,
  withoutDependencies,
} from '../resolver/resolver.ts';
import type { ToolContext } from '../tool-context.ts';
import { uvArtifacts, withAllHashes } from './artifacts.ts';
import type { UvResult } from './call.ts';
import { withoutDroppedBounds } from './dropped-bounds.ts';
import { explainFromLog } from './explain-from-log.ts';
import { FailureCache } from './failure-cache.ts';
import { hasSeveralSources, loggedRefusals, REFUSALS_FILTER, requireListings } from './index-answers.ts';
import { asksExtraOfUrl, LOG_FILTER, TRACE_FILTER } from './logged-needs.ts';
import { refusals, shadowed } from './merged-indexes.ts';
import { withUvNeeds } from './needs.ts';
import { isTestedUv, VERSION_FILTER } from './programs.ts';
import { ReleaseMetadata } from './release-metadata.ts';
import { UvRemarks } from './remarks.ts';
import { removedNeeds } from './removed-needs.ts';
import { mayHideBranches, withBranchesRestored } from './restore-branches.ts';
import { flagIf, UvRunner } from './runner.ts';
import { withPathsNamed } from './sourced-paths.ts';
import { unappliedSources } from './unapplied-sources.ts';
import { installedMetadata } from './unpacked-metadata.ts';

const NEEDS_PRERELEASE = /hint: `([a-z0-9-]+)` was requested with a pre-release marker/g;
const WEAK_HASH = / \\\r?\n +--hash=(?!sha(?:256|384|512):)\S+/g;

export class Uv implements Resolver {
  readonly tools: ToolContext;
  private readonly runner: UvRunner;
  private readonly metadata: ReleaseMetadata;
  private readonly remarks: UvRemarks;
  private readonly cutoff?: string;
  /**
   * The value of `--exclude-newer-package`. uv 0.9 takes only a date, which still excludes files with no upload time.
   */
  private exemption = 'false';
  private readonly failures = new FailureCache();
  private readonly refreshed = new Set<string>();
  /** The packages that a dependency asks a pre-release of. */
  private readonly prereleased = new Set<string>();
  private readonly refusalsOf = memoize((name: string) => refusals(this.runner, name));
  private readonly requireListingsOf = memoize((name: string) => requireListings(this.runner, name));
  /** The URLs that were answered with 403. */
  private readonly forbidden = new Set<string>();
  /** The package that is requested, once in a run, to test access to the indexes. */
  private sample?: string;

  constructor(context: ResolverContext) {
    this.runner = new UvRunner(context);
    this.metadata = new ReleaseMetadata(this.runner);
    this.remarks = new UvRemarks(this.runner, this.metadata);
    this.tools = this.runner.tools;
    this.cutoff = cutoffOf(context.settings.exclude_newer ?? '', Date.now())?.toISOString();
  }

  get usesIndexes(): boolean {
    return this.runner.usesIndexes;
  }

  private cutoffFlags(): string[] {
    const exempt = (this.cutoff && this.tools.settings.exclude_newer_except) || [];
    return [
      ...flagIf('exclude-newer', this.cutoff),
      ...exempt.map((name) => `--exclude-newer-package=${name}=${this.exemption}`),
    ];
  }

  /** Whether uv refused the exemption, so that the call is worth making again with a date. */
  private fallsBackOnDate({ stderr }: UvResult): boolean {
    const isRefused = /^error: invalid value '[\w-]+=false' for '--exclude-newer-package/.test(stderr);
    if (isRefused) this.exemption = '9999-01-01T00:00:00Z';
    return isRefused;
  }

  private flagsFor({ overrides, hashes }: ResolveRequest): string[] {
    return [
      ...(overrides?.length ? [`--overrides=${OVERRIDES}`] : []),
      '--no-strip-markers',
      ...flagIf('resolution', this.tools.settings.resolution),
      ...this.cutoffFlags(),
      ...(hashes ? ['--generate-hashes', '--no-deps'] : []),
    ];
  }

  /** Calls uv, and again with a workaround if uv 0.9 refuses an exemption or a pre-release. */
  private async compile(given: ResolveRequest): Promise<{ result: UvResult; request: ResolveRequest }> {
    // uv 0.9 takes a pre-release only if one of the user's own lines names one.
    const specifiers: Specifier[] = [{ operator: '>=', version: '0.dev0' }];
    const allowances = [...this.prereleased].map(
      (name): Demand => ({ ...anyVersionOf(name), role: 'constraint', specifiers }),
    );
    const request = { ...given, demands: [...given.demands, ...allowances], overrides: this.tools.overrides };
    // uv would trust its cached metadata of a folder for as long as `pyproject.toml` is untouched.
    const unread = request.demands
      .filter(({ name, source }) => source && isLocal(source) && !this.refreshed.has(name))
      .map(({ name }) => name);
    const refresh = this.runner.refreshFlags(
      request.refresh === 'all' ? 'all' : unique([...unread, ...(request.refresh ?? [])]),
    );
    const flags = [...refresh, ...this.flagsFor(request)];
    const mayPassOver = hasSeveralSources(this.runner.sources);
    const logFilter = [VERSION_FILTER, LOG_FILTER, ...(mayPassOver ? [REFUSALS_FILTER] : [])].join(',');
    // Uses the time in which this process would only wait for uv.
    if (!given.skipNeeds) setImmediate(() => this.runner.localWheels.readAhead(given.demands));
    const result = await this.runner.compile(flags, request, logFilter);
    for (const refusal of mayPassOver ? loggedRefusals(result.log) : []) {
      const url = this.tools.secrets.scrub(refusal.url);
      if (refusal.status === 403) this.forbidden.add(url);
      else this.runner.failOn({ ...refusal, url });
    }
    this.remarks.noteRepairs(result);
    const wanted = [...result.stderr.matchAll(NEEDS_PRERELEASE)]
      .map(([, name = '']) => name)
      .filter((name) => !allowances.some((each) => each.name === name));
    for (const name of wanted) this.prereleased.add(name);
    if (!result.ok && (this.fallsBackOnDate(result) || wanted.length > 0)) return this.compile(given);
    // Offline, uv caches the new build under a one-off setting, so later calls must refresh again.
    if (!this.runner.sources.offline) for (const name of unread) this.refreshed.add(name);
    return { result, request };
  }

  async solve(asked: ResolveRequest): Promise<Solution | Failure> {
    const given = asked.hashes ? withoutDependencies(asked) : asked;
    const proved = this.failures.find(given);
    if (proved) return proved;
    const { result, request } = await this.compile(given);
    const { demands, overrides = [] } = request;
    const failure = result.ok ? undefined : await this.failureOf(result, request);
    await this.requireAccess(demands, failure);
    if (failure) {
      this.failures.add(given, result.stderr, failure);
      return failure;
    }
    const output = withPathsNamed(result.stdout.replace(WEAK_HASH, ''), result.log, demands, this.tools.root);
    const chosen = readOutput(output, [...overrides, ...demands], this.tools);
    const pins = request.hashes ? await withAllHashes(this.runner, chosen) : chosen;
    const solution = mayHideBranches(pins) ? await this.onBranches(pins, request) : { solved: true as const, pins };
    if (!solution.solved || request.skipNeeds) return solution;
    return this.withNeedsAndRemarks(solution.pins, request, result);
  }

  private async failureOf({ stderr, log }: UvResult, request: ResolveRequest): Promise<Failure> {
    const failure = await this.runner.failure(stderr);
    const { kind, contested } = failure;
    const mayBeFaultOfIndex = kind === 'conflict' ? hasSeveralSources(this.runner.sources) : kind !== 'compile-failed';
    if (mayBeFaultOfIndex) await Promise.all(contested.map(this.requireListingsOf));
    return explainFromLog(failure, log, request, this.tools.settings.universal);
  }

  private async withNeedsAndRemarks(pins: Pin[], request: ResolveRequest, result: UvResult): Promise<Solution> {
    const { demands, overrides = [] } = request;
    const python = await this.runner.python();
    const requiresDistOf = (pin: Pin): string[] | undefined => this.metadata.of(pin)?.requiresDist;
    const traced =
      asksExtraOfUrl(result.log, pins) && (await this.runner.compile(this.flagsFor(request), request, TRACE_FILTER));
    await this.metadata.gather(pins);
    const graph = await withUvNeeds(pins, demands, {
      log: (traced || result).log,
      isTested: isTestedUv(result.log),
      python,
      requiresDistOf,
      universal: this.tools.settings.universal,
      overrides,
      known: this.tools.caches.graphs,
      metadataOf: (unread) => this.metadataOf(unread),
      holds: (markers) => this.holds(markers),
    });
    await this.requireInstallableEditables(graph, demands);
    const remarks = [
      ...(await this.remarks.about(graph, demands, result.stderr, minorOf(python))),
      ...(await removedNeeds(this.runner, pins, request, this.flagsFor(request))),
    ];
    const kept = withoutDroppedBounds(
      graph,
      overrides.map(({ name }) => name),
    );
    return { solved: true, pins: kept.pins, remarks: [...remarks, ...kept.remarks], requiresDistOf };
  }

  /** Some indexes say 403 for a package they lack, so that matters only if it or its pinned release is missing. */
  private async requireAccess(demands: Demand[], failure?: Failure): Promise<void> {
    const isPinned = (wanted: string): boolean =>
      demands.some(({ name, role }) => name === wanted && role === 'constraint');
    const [missing] = (failure?.contested ?? []).filter(
      (name) =>
        failure?.kind === 'unknown-package' ||
        (failure?.kind === 'no-matching-version' && !failure.message && isPinned(name)),
    );
    this.sample ??= demands.find(({ name, source }) => !source && !this.runner.hasOwnIndex(name))?.name;
    const asked = missing ?? this.sample;
    const refusal = asked && (await this.refusalsOf(asked)).find(({ status }) => status !== 403 || missing);
    if (refusal) this.runner.failOn(refusal);
  }

  private async onBranches(pins: Pin[], request: ResolveRequest): Promise<Solution | Failure> {
    const { ok, stderr, log } = await this.runner.compile(this.flagsFor(request), request, 'uv=debug');
    return ok
      ? withBranchesRestored(pins, request.demands, this.tools.secrets.scrub(log.join('\n')))
      : this.runner.failure(stderr);
  }

  /**
   * Fails if a package needs an editable one by URL. uv logs each such URL before it resolves; the result is ignored.
   */
  private async requireInstallableEditables(pins: Pin[], demands: Demand[]): Promise<void> {
    const check = async ({ editable, parents }: { editable: Pin; parents: Pin[] }): Promise<void> => {
      const asked = parents.map((pin) => ({
        ...demandOf(pin, 'requirement'),
        extras: (pin.needs ?? []).flatMap(({ extra }) => extra || []),
      }));
      const call = { logFilter: 'uv_requirements=trace', env: { UV_OFFLINE: '1' }, withoutSources: true };
      const { log } = await this.runner.start(['compile', INPUT], { demands: asked }, call);
      const followed = new RegExp(`^TRACE Performing lookahead for ${editable.name}(?:\\[.*\\])? @ `);
      if (log.some((line) => followed.test(line))) failOnEditable(editable, parents, demands);
    };
    await Promise.all(editablesThatLocalsNeed(pins).map(check));
  }

  async review(newPins: Pin[]): Promise<Remark[]> {
    const passedOver = await shadowed(this.runner, newPins);
    await Promise.all(passedOver.map((remark) => this.requireListingsOf(remark.package)));
    return [...forbiddenRemarks(newPins, this.forbidden), ...passedOver, ...unappliedSources(this.tools, newPins)];
  }

  artifacts(demands: Demand[]): Promise<Artifact[]> {
    return uvArtifacts(this.runner, demands);
  }

  metadataOf(pins: Pin[]): Promise<Map<Pin, Requirement[]>> {
    return this.metadata.requirementsOf(pins);
  }

  /** The project is built anew, since uv cannot know which files its metadata comes from. */
  async projectMetadata(folder: string): Promise<string> {
    const { python_version: declared, build_isolation: isIsolated } = this.tools.settings;
    const python = declared && isIsolated ? await findPython(this.tools, declared) : undefined;
    return installedMetadata(this.runner, folderDemand(folder), this.runner.refreshFlags('all'), python?.executable);
  }

  async newestReleases(names: string[], passedOver: Demand[] = []): Promise<Pick<Pin, 'name' | 'version'>[]> {
    const flags = ['--no-deps', ...this.cutoffFlags(), ...(this.usesIndexes ? ['--refresh'] : [])];
    const result = await this.runner.compile(flags, { demands: [...names.map(anyVersionOf), ...passedOver] });
    if (this.fallsBackOnDate(result)) return this.newestReleases(names, passedOver);
    if (!result.ok) return failToRead('uv', await this.runner.failure(result.stderr));
    const pins = readOutput(result.stdout, [], this.tools);
    // With `--no-deps` uv opens no wheel, so it misses the `Requires-Python` of one in a `--find-links` folder.
    const python = minorOf(await this.runner.python());
    const unfit = pins
      .filter((pin) => this.remarks.isLocalWheelForOtherPython(pin, python))
      .map(({ name, version = '' }): Demand => ({ ...anyVersionOf(name), specifiers: [{ operator: '!=', version }] }));
    return unfit.length > 0 ? this.newestReleases(names, [...passedOver, ...unfit]) : pins;
  }

  /** uv has no command that lists releases, so it is asked for the newest that it has not yet given. */
  async releasesOf(name: string, limit: number): Promise<string[]> {
    const flags = ['--no-deps', '--resolution=highest', ...this.cutoffFlags()];
    const python = minorOf(await this.runner.python());
    let specifiers: Specifier[] = [];
    const versions: string[] = [];
    while (versions.length < limit) {
      const demands = [{ ...anyVersionOf(name), specifiers }];
      const { ok, stdout } = await this.runner.compile(flags, { demands, prereleases: true });
      const [pin] = ok ? readOutput(stdout, [], this.tools) : [];
      if (!pin?.version) break;
      specifiers = [...specifiers, { operator: '!=', version: pin.version }];
      if (!this.remarks.isLocalWheelForOtherPython(pin, python)) versions.push(pin.version);
    }
    return versions;
  }

  /** uv cannot print its marker values. But a need for a missing package resolves exactly when its marker is false. */
  holds(markers: Marker[]): Promise<boolean[]> {
    const holds = async (marker: Marker): Promise<boolean> => {
      const demands = [{ ...anyVersionOf('no-such-package-for-a-marker'), marker }];
      return !(await this.runner.run(['compile', INPUT, '--offline'], { demands })).ok;
    };
    return Promise.all(markers.map(holds));
  }

  async pythonVersion(): Promise<string> {
    return (await this.runner.interpreter()).version;
  }
}
