import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'smol-toml';
import { cutoffOf } from '../../project/settings.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { isLocal } from '../../requirements/locations.ts';
import { normalizeName } from '../../standards/names.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { fail } from '../../support/diagnostics.ts';
import { INPUT, OUTPUT, parseDependency, readOutput } from '../launch/request-files.ts';
import type { ToolContext } from '../launch/tool-context.ts';
import {
  type Artifact,
  demandOf,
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
import { flagIf, type UvResult, UvRunner } from './runner.ts';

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

export class Uv implements Resolver {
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

  private compile(flags: string[], request: Request): Promise<UvResult> {
    const universal = this.tools.settings.universal ? ['--universal'] : [];
    return this.runner.run(['compile', INPUT, '--no-header', ...universal, ...flags], request);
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
    const cached = request.isSubset ? await this.compile([...refresh, ...flags, '--offline'], request) : undefined;
    const { ok, stdout, stderr } = cached?.ok ? cached : await this.compile([...refresh, ...flags], request);
    for (const name of unread) this.refreshed.add(name);
    const [first] = request.demands;
    if (first) this.refusals ??= this.runner.refusals(first.name);
    // Some indexes say 403 for a package they lack, so that matters only if resolving fails.
    const result = ok ? undefined : uvFailure(stderr);
    const refusal = (await this.refusals)?.find(({ status }) => status !== 403 || result?.kind === 'unknown-package');
    if (refusal) failOnRequest(refusal, this.tools.timeoutSeconds);
    if (result) return result;
    const pins = readOutput(stdout, request.demands, this.tools);
    if (request.isSubset || !mayHideBranches(pins)) return { solved: true, pins };
    const logged = await this.compile([...flags, '--verbose'], request);
    return logged.ok ? withBranchesRestored(pins, request.demands, logged.stderr) : uvFailure(logged.stderr);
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

  /** uv prints no metadata, so the packages are unpacked in a scratch folder. */
  async requirementsOf(pins: Pin[]): Promise<Map<string, Requirement[]>> {
    const demands = pins.map((pin) => demandOf(pin, 'requirement'));
    const { ok, stderr, folder } = await this.runner.run(['install', '--no-deps', '--target=.', '-r', INPUT], {
      demands,
    });
    if (!ok)
      fail('compile-failed', "uv could not read a package's metadata", { details: uvFailure(stderr).explanation });
    const installed = readdirSync(folder).filter((name) => name.endsWith('.dist-info'));
    return new Map(
      installed.map((name) => {
        const [headers = ''] = readFileSync(join(folder, name, 'METADATA'), 'utf8').split(/\r?\n\r?\n/);
        const requires = [...headers.matchAll(/^Requires-Dist: (.*)/gm)].flatMap(([, text = '']) =>
          parseDependency(text),
        );
        return [normalizeName(name.split('-')[0] ?? ''), requires];
      }),
    );
  }

  async pythonVersion(): Promise<string> {
    return (await this.runner.interpreter()).version;
  }
}
