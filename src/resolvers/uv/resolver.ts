import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'smol-toml';
import { cutoffOf } from '../../project/settings.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { isLocal } from '../../requirements/locations.ts';
import type { Marker } from '../../standards/markers.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { fail } from '../../support/diagnostics.ts';
import { INPUT, OUTPUT, readOutput } from '../launch/request-files.ts';
import type { ToolContext } from '../launch/tool-context.ts';
import {
  type Artifact,
  anyVersionOf,
  type Failure,
  type Pin,
  type Request,
  type Resolver,
  type ResolverContext,
  type Solution,
} from '../resolver.ts';
import { type FailedRequest, failOnRequest } from '../sources/index-errors.ts';
import { mayHideBranches, withBranchesRestored } from './branches.ts';
import { uvFailure } from './failure.ts';
import { withUvNeeds } from './graph.ts';
import { asksExtraOfUrl, LOG_FILTER, TRACE_FILTER } from './logged-needs.ts';
import { flagIf, type UvResult, UvRunner } from './runner.ts';
import { unpackedMetadata } from './unpacked-metadata.ts';

interface PylockFile {
  url?: string;
  path?: string;
  hashes?: Record<string, string>;
}

interface PylockPackage {
  name: string;
  version?: string;
  vcs?: { 'commit-id': string };
  archive?: PylockFile;
  sdist?: PylockFile;
  wheels?: PylockFile[];
}

export class Uv implements Omit<Resolver, 'review'> {
  readonly dropsPreferences = true;
  readonly tools: ToolContext;
  private readonly runner: UvRunner;
  private readonly cutoff?: string;
  private readonly refreshed = new Set<string>();
  private refusals?: Promise<FailedRequest[]>;

  constructor(context: ResolverContext) {
    this.runner = new UvRunner(context);
    this.tools = this.runner.tools;
    this.cutoff = cutoffOf(context.settings.exclude_newer ?? '', Date.now())?.toISOString();
  }

  private compile(flags: string[], request: Request, logFilter?: string): Promise<UvResult> {
    const universal = this.tools.settings.universal ? ['--universal'] : [];
    return this.runner.run(['compile', INPUT, '--no-header', ...universal, ...flags], request, { logFilter });
  }

  async solve(request: Request): Promise<Solution | Failure> {
    // uv would trust its cached metadata of a folder for as long as `pyproject.toml` is untouched.
    const unread = request.demands
      .filter(({ name, source }) => source && isLocal(source) && !this.refreshed.has(name))
      .map(({ name }) => name);
    const refresh = unread.map((name) => `--refresh-package=${name}`);
    const flags = [
      // uv reads its preferences from the output file.
      ...(request.preferences?.length ? [`--output-file=${OUTPUT}`] : []),
      '--no-strip-markers',
      ...flagIf('resolution', this.tools.settings.resolution),
      ...flagIf('exclude-newer', this.cutoff),
      ...(request.hashes ? ['--generate-hashes'] : []),
    ];
    const logging = request.skipNeeds ? [] : ['--verbose'];
    const { ok, stdout, stderr, log } = await this.compile([...refresh, ...flags, ...logging], request, LOG_FILTER);
    for (const name of unread) this.refreshed.add(name);
    const [first] = request.demands;
    if (first) this.refusals ??= this.runner.refusals(first.name);
    // Some indexes say 403 for a package they lack, so that matters only if resolving fails.
    const result = ok ? undefined : uvFailure(stderr);
    const refusal = (await this.refusals)?.find(({ status }) => status !== 403 || result?.kind === 'unknown-package');
    if (refusal) failOnRequest(refusal, this.tools.timeoutSeconds);
    if (result) return result;
    const pins = readOutput(stdout, request.demands, this.tools);
    const solution = mayHideBranches(pins)
      ? await this.onBranches(pins, flags, request)
      : { solved: true as const, pins };
    if (!solution.solved || request.skipNeeds) return solution;
    const traced = asksExtraOfUrl(log, pins) && (await this.compile([...flags, '--verbose'], request, TRACE_FILTER));
    const withNeeds = await withUvNeeds(solution.pins, request.demands, {
      log: traced ? traced.log : log,
      universal: this.tools.settings.universal,
      metadataOf: (unread) => this.metadataOf(unread),
      holds: (markers) => this.holds(markers),
    });
    return { ...solution, pins: withNeeds };
  }

  private async onBranches(pins: Pin[], flags: string[], request: Request): Promise<Solution | Failure> {
    const { ok, stderr, log } = await this.compile([...flags, '--verbose'], request, 'uv=debug');
    return ok
      ? withBranchesRestored(pins, request.demands, this.tools.secrets.scrub(log.join('\n')))
      : uvFailure(stderr);
  }

  async artifacts(demands: Demand[]): Promise<Artifact[]> {
    const { ok, stdout, stderr, folder } = await this.compile(['--no-deps', '--format=pylock.toml'], { demands });
    if (!ok)
      fail('compile-failed', "uv could not read a package's metadata", { details: uvFailure(stderr).explanation });
    return ((parse(stdout).packages ?? []) as unknown as PylockPackage[]).map(
      ({ name, version, vcs, archive, sdist, wheels }) => ({
        name,
        version,
        commit: vcs?.['commit-id'],
        downloads: [archive ?? [], sdist ?? [], wheels ?? []].flat().map(({ url, path = '', hashes = {} }) => ({
          url: url ?? pathToFileURL(resolve(folder, path)).href,
          hashes,
        })),
      }),
    );
  }

  metadataOf(pins: Pin[]): Promise<Map<Pin, Requirement[]>> {
    return unpackedMetadata(this.runner, pins);
  }

  /** uv tells no environment, but a package that does not exist resolves exactly when its marker is false. */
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
