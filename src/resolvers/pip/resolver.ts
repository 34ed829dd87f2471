import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cutoffOf } from '../../project/settings.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { urlOf } from '../../requirements/locations.ts';
import { formatOption } from '../../requirements/options.ts';
import { type Environment, evaluateMarker, type Marker } from '../../standards/markers.ts';
import { normalizeName } from '../../standards/names.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { memoize } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { INPUT, inputFiles, OUTPUT, parseDependency, readOutput } from '../launch/request-files.ts';
import { lastWords } from '../launch/subprocess.ts';
import { openToolContext, type ToolContext } from '../launch/tool-context.ts';
import { requirementsUnder, withNeeds } from '../needs.ts';
import {
  type Artifact,
  demandOf,
  type Failure,
  type Pin,
  RETRIES,
  type Request,
  type Resolver,
  type ResolverContext,
  type Solution,
} from '../resolver.ts';
import { pipFailure } from './failure.ts';
import { type Observed, PipRunner } from './runner.ts';

/** An entry of pip's installation report. */
interface Reported {
  metadata: { name: string; version: string; requires_dist?: string[] };
  download_info: { url: string; archive_info?: { hashes?: Record<string, string> }; vcs_info?: { commit_id: string } };
}

const COMPILE_FLAGS = [
  '--no-config',
  '--no-header',
  '--no-annotate',
  '--no-emit-options',
  '--strip-extras',
  '--allow-unsafe',
  // Each old pin that pip-compile discards takes a round.
  '--max-rounds=1000',
];

export class PipCompile implements Omit<Resolver, 'review'> {
  readonly dropsPreferences = false;
  readonly tools: ToolContext;
  private readonly runner: PipRunner;
  private readonly networkFlags: string[];
  private readonly cutoffFlags: string[];
  private environment?: Environment;

  constructor(context: ResolverContext) {
    this.tools = openToolContext(context);
    this.runner = new PipRunner(this.tools);
    this.networkFlags = [`--timeout=${context.timeoutSeconds}`, `--retries=${RETRIES}`];
    const cutoff = cutoffOf(context.settings.exclude_newer ?? '', Date.now());
    this.cutoffFlags = cutoff ? [`--uploaded-prior-to=${cutoff.toISOString().replace(/\.\d+Z$/, '+00:00')}`] : [];
  }

  private async run(args: string[], request: Request): Promise<Observed> {
    // `--index-url` forgets the extra indexes before it, so it goes first.
    const options = this.tools.options.toSorted(
      (a, b) => Number(b.name === 'index-url') - Number(a.name === 'index-url'),
    );
    const optionLines = options.map(({ name, value, source }) =>
      formatOption({ name, value: source ? urlOf(source) : value }),
    );
    const observed = await this.runner.run(args, inputFiles(request, optionLines, this.tools));
    this.environment = observed.report.environment;
    return observed;
  }

  async solve(request: Request): Promise<Solution | Failure> {
    const flags = [...COMPILE_FLAGS, ...this.cutoffFlags, ...(request.hashes ? ['--generate-hashes'] : [])];
    const args = [
      'pip-compile',
      ...flags,
      `--pip-args=${this.networkFlags.join(' ')}`,
      `--output-file=${OUTPUT}`,
      INPUT,
    ];
    const { ok, stderr, folder, report } = await this.run(args, request);
    if (!ok) {
      const asked = new Set(request.demands.filter(({ role }) => role === 'requirement').map(({ name }) => name));
      const failure = pipFailure(report.causes, report.edges, asked, stderr);
      return { ...failure, explanation: failure.explanation.map((line) => this.tools.secrets.scrub(line)) };
    }
    const pins = readOutput(readFileSync(join(folder, OUTPUT), 'utf8'), request.demands, this.tools);
    if (request.skipNeeds) return { solved: true, pins };
    const unseen = await this.metadataOf(pins.filter(({ name }) => !Object.hasOwn(report.metadata, name)));
    const metadataOf = memoize((pin: Pin) => unseen.get(pin) ?? report.metadata[pin.name]?.flatMap(parseDependency));
    const isInForce = ({ marker }: Requirement): boolean => evaluateMarker(marker, report.environment);
    const needsOf = (pin: Pin, extra: string): Requirement[] =>
      requirementsUnder(extra, pin.name, metadataOf(pin) ?? []).filter(isInForce);
    return { solved: true, pins: withNeeds(pins, request.demands.filter(isInForce), needsOf) };
  }

  private async report(demands: Demand[]): Promise<Reported[]> {
    if (demands.length === 0) return [];
    const flags = [
      '--dry-run',
      '--ignore-installed',
      '--no-deps',
      '--quiet',
      '--report=install.json',
      ...this.networkFlags,
    ];
    const { ok, stderr, folder } = await this.run(['pip', 'install', ...flags, '-r', INPUT], { demands });
    if (!ok) fail('compile-failed', "pip could not read a package's metadata", { details: lastWords(stderr) });
    return JSON.parse(readFileSync(join(folder, 'install.json'), 'utf8')).install;
  }

  async artifacts(demands: Demand[]): Promise<Artifact[]> {
    return (await this.report(demands)).map(({ metadata, download_info: { url, archive_info, vcs_info } }) => ({
      name: normalizeName(metadata.name),
      version: metadata.version,
      commit: vcs_info?.commit_id,
      downloads: archive_info ? [{ url, hashes: archive_info.hashes ?? {} }] : [],
    }));
  }

  async metadataOf(pins: Pin[]): Promise<Map<Pin, Requirement[]>> {
    const reported = await this.report(pins.map((pin) => demandOf({ ...pin, marker: undefined }, 'requirement')));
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
