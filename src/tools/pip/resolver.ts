// The `Resolver` that runs pip-compile, and pip itself for metadata.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseDependency, requirementsUnder, withNeeds } from '../../model/needs.ts';
import { anyVersionOf, type Pin, releaseDemand } from '../../model/pin.ts';
import { interpreterOf } from '../../project/interpreter.ts';
import { cutoffOf } from '../../project/settings.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { type Environment, evaluateMarker, type Marker } from '../../standards/markers.ts';
import { normalizeName } from '../../standards/names.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { versionKey } from '../../standards/versions.ts';
import { memoize } from '../../support/collections.ts';
import { isEnabled } from '../index/pip-config.ts';
import { withStrongHashes } from '../index/strong-hashes.ts';
import { editablesThatLocalsNeed, failOnEditable } from '../resolver/editables.ts';
import { failToRead } from '../resolver/failure-wordings.ts';
import { forbiddenRemarks, shadowedRemark } from '../resolver/remarks.ts';
import { INPUT, inputFiles, pipFlags, pipOptionLines, readOutput } from '../resolver/request-files.ts';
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
import { openToolContext, type ToolContext } from '../tool-context.ts';
import { failedTransfer, pipFailure } from './failure.ts';
import { type PipPolicy, pipRemarks } from './report.ts';
import { type Observed, PipRunner } from './runner.ts';
import { UvFallback } from './uv-fallback.ts';

/** An entry of pip's installation report. */
interface Reported {
  metadata: { name: string; version: string; requires_dist?: string[]; provides_extra?: string[] };
  download_info: { url: string; archive_info?: { hashes?: Record<string, string> }; vcs_info?: { commit_id: string } };
}

const OUTPUT = 'requirements.txt';
const COMPILE_FLAGS = [
  '--no-config',
  '--no-header',
  '--no-annotate',
  '--no-emit-options',
  '--strip-extras',
  '--allow-unsafe',
];

export class PipCompile implements Resolver {
  readonly tools: ToolContext;
  private readonly runner: PipRunner;
  private readonly fallback: UvFallback;
  private readonly cutoffFlags: string[];
  /** The versions that extra indexes have, by package and index, from every resolution so far. */
  private readonly extraIndexes = new Map<string, Record<string, string[]>>();
  /** The URLs that were answered with 403. */
  private readonly forbidden = new Set<string>();
  private environment?: Environment;

  constructor(context: ResolverContext) {
    this.tools = openToolContext(context);
    this.runner = new PipRunner(this.tools);
    this.fallback = new UvFallback(context);
    const cutoff = cutoffOf(context.settings.exclude_newer ?? '', Date.now());
    this.cutoffFlags = cutoff ? [`--uploaded-prior-to=${cutoff.toISOString().replace(/\.\d+Z$/, '+00:00')}`] : [];
  }

  get usesIndexes(): boolean {
    const { pipIndexes, options, ownIndexes } = this.tools;
    const isOff = isEnabled(pipIndexes['no-index']) || options.some(({ name }) => name === 'no-index');
    return !isOff || ownIndexes.length > 0;
  }

  private async run(args: string[], request: ResolveRequest, policy?: PipPolicy): Promise<Observed> {
    const { settings, folder } = this.tools;
    const observed = await this.runner.run(args, inputFiles(request, pipOptionLines(this.tools), this.tools), {
      refresh: request.refresh !== undefined,
      ...policy,
      firstIndex: settings.index_strategy === 'first',
      exempt: settings.exclude_newer ? settings.exclude_newer_except : undefined,
      buildPython: settings.build_isolation ? undefined : interpreterOf(folder)?.executable,
    });
    this.environment = observed.report.environment;
    for (const [name, versions] of Object.entries(observed.report.extraIndexes)) this.extraIndexes.set(name, versions);
    for (const { url = '' } of observed.report.forbidden) this.forbidden.add(this.tools.secrets.scrub(url));
    return observed;
  }

  private failure(observed: Observed, demands: Demand[]): Failure {
    const failure = pipFailure(observed, demands, this.tools);
    const refused = failedTransfer(observed, failure);
    if (refused) this.runner.failOn(refused);
    return { ...failure, explanation: failure.explanation.map((line) => this.tools.secrets.scrub(line)) };
  }

  async solve(request: ResolveRequest): Promise<Solution | Failure> {
    if (request.hashes) {
      const alone = withoutDependencies(request);
      return this.resultOf(await this.compile(alone, { lookUp: 'hashes' }), alone);
    }
    if (!this.fallback.isActive) {
      const observed = await this.compile(request, { maxTries: this.fallback.maxTries });
      const { stuckOn, environment } = observed.report;
      if (!stuckOn) return this.resultOf(observed, request);
      this.fallback.activate(stuckOn, environment.python_full_version ?? '');
    }
    const fromUv = await this.fallback.solve(request);
    // While a conflict that uv found is narrowed down, only success or failure matters, so pip need not confirm.
    if (fromUv && (!fromUv.solved || (this.fallback.hasProvedConflict && request.skipNeeds))) return fromUv;
    const uvPins = (fromUv?.pins ?? []).filter(({ version }) => version).map((pin) => releaseDemand(pin, 'constraint'));
    const guided =
      uvPins.length > 0 ? await this.compile({ ...request, demands: [...request.demands, ...uvPins] }) : undefined;
    return this.resultOf(guided?.ok ? guided : await this.compile(request), request);
  }

  private compile(request: ResolveRequest, policy?: PipPolicy): Promise<Observed> {
    const flags = [...COMPILE_FLAGS, ...this.cutoffFlags, ...(request.hashes ? ['--generate-hashes'] : [])];
    const args = [
      'pip-compile',
      ...flags,
      `--pip-args=${pipFlags(this.tools).join(' ')}`,
      `--output-file=${OUTPUT}`,
      INPUT,
    ];
    return this.run(args, request, policy);
  }

  private async resultOf(observed: Observed, request: ResolveRequest): Promise<Solution | Failure> {
    const { ok, folder, report } = observed;
    const isInForce = ({ marker }: Pick<Requirement, 'marker'>): boolean => evaluateMarker(marker, report.environment);
    const demands = request.demands.filter(isInForce);
    if (!ok) return this.failure(observed, demands);
    const pins = readOutput(readFileSync(join(folder, OUTPUT), 'utf8'), request.demands, this.tools);
    if (request.skipNeeds) return { solved: true, pins };
    const unseen = await this.metadataOf(pins.filter(({ name }) => !report.metadata[name]));
    const metadataOf = memoize(
      (pin: Pin) => unseen.get(pin) ?? report.metadata[pin.name]?.flatMap(parseDependency) ?? [],
    );
    const needsOf = (pin: Pin, extra: string): Requirement[] =>
      requirementsUnder(extra, pin.name, metadataOf(pin)).filter(isInForce);
    const graph = withNeeds(pins, demands, needsOf);
    for (const { editable, parents } of editablesThatLocalsNeed(graph)) {
      const asksByUrl = ({ name, url }: Requirement): boolean => name === editable.name && url !== undefined;
      const parent = parents.find((each) =>
        pins.some((pin) => pin.name === each.name && metadataOf(pin).some(asksByUrl)),
      );
      if (parent) failOnEditable(editable, [parent], demands);
    }
    const requiresDistOf = ({ name }: Pin): string[] | undefined => report.metadata[name];
    return { solved: true, pins: graph, remarks: graph.flatMap((pin) => pipRemarks(pin, report)), requiresDistOf };
  }

  async review(newPins: Pin[]): Promise<Remark[]> {
    const forbidden = forbiddenRemarks(newPins, this.forbidden);
    if (this.tools.settings.index_strategy === 'first') return forbidden;
    const shadowed = newPins.flatMap((pin) =>
      Object.entries(this.extraIndexes.get(pin.name) ?? {})
        .filter(([, versions]) => pin.version && !versions.map(versionKey).includes(versionKey(pin.version)))
        .map(([index]) => shadowedRemark(pin, this.tools.secrets.scrub(index))),
    );
    return [...forbidden, ...shadowed];
  }

  private async report(request: ResolveRequest): Promise<Reported[]> {
    const { demands } = request;
    if (demands.length === 0) return [];
    const flags = ['--dry-run', '--ignore-installed', '--no-deps', '--quiet', '--report=install.json'];
    const observed = await this.run(['pip', 'install', ...pipFlags(this.tools), ...flags, '-r', INPUT], request);
    if (!observed.ok) failToRead('pip', this.failure(observed, demands));
    return JSON.parse(readFileSync(join(observed.folder, 'install.json'), 'utf8')).install;
  }

  async artifacts(demands: Demand[]): Promise<Artifact[]> {
    const artifacts = (await this.report({ demands })).map(
      ({ metadata, download_info: { url, archive_info, vcs_info } }) => ({
        name: normalizeName(metadata.name),
        version: metadata.version,
        commit: vcs_info?.commit_id,
        downloads: archive_info ? [{ url, hashes: archive_info.hashes ?? {} }] : [],
      }),
    );
    return withStrongHashes(artifacts, this.tools);
  }

  async projectMetadata(folder: string): Promise<string> {
    const [{ metadata }] = (await this.report({ demands: [folderDemand(folder)] })) as [Reported];
    const { name, version, provides_extra: extras = [], requires_dist: requirements = [] } = metadata;
    return [
      `Name: ${name}`,
      `Version: ${version}`,
      ...extras.map((extra) => `Provides-Extra: ${extra}`),
      ...requirements.map((requirement) => `Requires-Dist: ${requirement}`),
      '',
    ].join('\n');
  }

  async newestReleases(names: string[]): Promise<Pick<Pin, 'name' | 'version'>[]> {
    const request: ResolveRequest = { demands: names.map(anyVersionOf), refresh: 'all', skipNeeds: true };
    const result = await this.resultOf(await this.compile(request, { lookUp: 'newest' }), request);
    return result.solved ? result.pins.map(({ name, version }) => ({ name, version })) : failToRead('pip', result);
  }

  async metadataOf(pins: Pin[]): Promise<Map<Pin, Requirement[]>> {
    const reported = await this.report({
      demands: pins.map((pin) => releaseDemand(pin)),
    });
    const requires = new Map(reported.map(({ metadata }) => [normalizeName(metadata.name), metadata.requires_dist]));
    return new Map(pins.map((pin) => [pin, (requires.get(pin.name) ?? []).flatMap(parseDependency)]));
  }

  private async markerEnvironment(): Promise<Environment> {
    return this.environment ?? (await this.run(['pip', '--version'], { demands: [] })).report.environment;
  }

  async holds(markers: Marker[]): Promise<boolean[]> {
    const environment = await this.markerEnvironment();
    return markers.map((marker) => evaluateMarker(marker, environment));
  }

  async pythonVersion(): Promise<string> {
    return (await this.markerEnvironment()).python_version ?? '';
  }
}
