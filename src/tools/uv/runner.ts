// Starts uv with a venv's interpreter, indexes and settings, and tells a broken uv or index from a failed resolution.

import { homedir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import type { Interpreter } from '../../project/interpreter.ts';
import { usesUvSources } from '../../project/uv-sources.ts';
import { siteOf } from '../../requirements/flatten.ts';
import { isRemote, isUrl } from '../../requirements/locations.ts';
import { getOrCompute } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { type FailedRequest, failOnRequest } from '../index/index-errors.ts';
import { isEnabled } from '../index/pip-config.ts';
import { scratchFolder } from '../process/scratch.ts';
import { type Finished, lastErrorLines } from '../process/subprocess.ts';
import type { FirstWorking } from '../python/first-working.ts';
import { INPUT, inputFiles } from '../resolver/request-files.ts';
import { type Failure, RETRIES, type ResolveRequest, type ResolverContext } from '../resolver/resolver.ts';
import { openToolContext, type ToolContext, venvOrPathInterpreter } from '../tool-context.ts';
import type { StartUv, UvCall, UvResult } from './call.ts';
import { failedRequest } from './complaint.ts';
import { readUvConfig, type UvConfig } from './config.ts';
import { uvFailure } from './failure.ts';
import { LocalWheels } from './local-wheels.ts';
import { LOG_LINE } from './logged-needs.ts';
import { keepingToOwnIndexes } from './own-index-calls.ts';
import { uvPrograms, whyUvIsBroken } from './programs.ts';
import { type UvSources, uvSources } from './sources.ts';

/** Logs the releases that uv skipped, and the metadata that it corrected. A later filter overrides it. */
const WARNINGS_FILTER = 'uv_resolver=warn,uv_pypi_types=warn';
const PROGRESS_LINE = /^DEBUG (?:Adding direct dependency|Selecting): (?<name>[a-z0-9-]+)/;
/** uv 0.9 takes a download that was cut short for a bad release, and goes on to an older one. */
const UNREADABLE_WHEEL = /^WARN (\S+==\S+) has an invalid package format: Failed to read from zip file/;

/** For the retry when an older uv overflows its stack on a long conflict. Every thread gets this much memory. */
const LARGE_STACKS = { RUST_MIN_STACK: String(2 ** 27), UV_STACK_SIZE: String(2 ** 27) };
const hasCrashed = ({ exitCode = -1 }: Finished): boolean => ![0, 1, 2].includes(exitCode);
const hasOverflowed = (finished: Finished): boolean =>
  hasCrashed(finished) && /^thread .* has overflowed its stack/m.test(finished.stderr);

export const flagIf = (name: string, value: string | undefined): string[] => (value ? [`--${name}=${value}`] : []);

/** Where uv caches. With caching off it gets a scratch folder, since we read metadata from its cache. */
function cacheFolderOf(env: NodeJS.ProcessEnv, config: UvConfig): string {
  if (isEnabled(env.UV_NO_CACHE) || config['no-cache']) return scratchFolder();
  const usual =
    process.platform === 'win32'
      ? join(env.LOCALAPPDATA ?? homedir(), 'uv', 'cache')
      : join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'uv');
  return env.UV_CACHE_DIR || String(config['cache-dir'] ?? usual);
}

/** Which platforms there are depends on the release of uv, so only uv can tell. */
function requireKnownPlatform(stderr: string, { settings, siteOfSetting }: ToolContext): void {
  const platform = /^error: invalid value '(.*)' for '--python-platform/.exec(stderr)?.[1];
  if (!platform) return;
  const key = settings.platforms ? 'platforms' : 'python_platform';
  fail('bad-config', `\`${key}\` has "${platform}", which uv does not know`, {
    sites: siteOfSetting ? [siteOfSetting(key, platform)] : [],
    hints: ['write "linux", "macos", "windows", or another that `uv help pip compile` lists under `--python-platform`'],
  });
}

/** Runs `uv pip` for a venv's interpreter and package sources. */
export class UvRunner {
  readonly tools: ToolContext;
  readonly sources: UvSources;
  readonly cacheFolder: string;
  private readonly config: UvConfig;
  readonly programs: FirstWorking;
  private readonly working = new Set<string>();
  private readonly followsSources: boolean;
  /** Like `run`, but leaves a failed request for the caller to judge. */
  readonly start: StartUv;
  private found?: Promise<Required<Interpreter>>;

  constructor(context: ResolverContext) {
    const { options, log } = context;
    const unsupported = options.find(({ name }) => name === 'all-releases' || name === 'only-final');
    if (unsupported) {
      const hints = ['remove the line, or use `resolver = "pip-compile"`'];
      fail('option-conflict', `uv has no \`--${unsupported.name}\``, { sites: [siteOf(unsupported)], hints });
    }
    if (options.some(({ name }) => name === 'prefer-binary')) log.info('uv ignores `--prefer-binary`');
    this.config = readUvConfig(context);
    this.tools = openToolContext(context, this.config);
    this.sources = uvSources(this.tools, this.config);
    this.cacheFolder = cacheFolderOf(this.tools.childEnv, this.config);
    // Own indexes reach uv as sources.
    this.followsSources =
      this.tools.ownIndexes.length > 0 || (!context.ignoresUvSources && usesUvSources(context.root, context.pyproject));
    this.start = keepingToOwnIndexes(this.launch.bind(this), this.tools, this.sources.noIndex);
    this.programs = uvPrograms(this.tools, () => this.interpreter());
  }

  get usesIndexes(): boolean {
    const { noIndex, offline, links } = this.sources;
    return !offline && (!noIndex || links.some(isRemote) || this.tools.ownIndexes.length > 0);
  }

  hasOwnIndex(name: string): boolean {
    return this.tools.ownIndexes.some((index) => index.package === name);
  }

  get universalFlags(): string[] {
    return this.tools.settings.universal ? ['--universal'] : [];
  }

  get localWheels(): LocalWheels {
    const folders = this.sources.links.filter((link) => !isUrl(link));
    return getOrCompute(this.tools.caches.localWheels, JSON.stringify(folders), () => new LocalWheels(folders));
  }

  interpreter(): Promise<Required<Interpreter>> {
    this.found ??= venvOrPathInterpreter(this.tools);
    return this.found;
  }

  /** The version of Python that is resolved for. */
  async python(): Promise<string> {
    return this.tools.settings.python_version ?? (await this.interpreter()).version;
  }

  private async launch(args: string[], request: ResolveRequest, call: UvCall = {}): Promise<UvResult> {
    const { run, settings, options, timeoutSeconds } = this.tools;
    const { target, logFilter, withoutSettings = [] } = call;
    // uv takes one package for each of these options, where pip takes a list.
    const optionLines = options
      .filter(({ name }) => name === 'no-binary' || name === 'only-binary')
      .flatMap(({ name, value }) => value.split(',').map((each) => `--${name} ${each.trim()}`));
    const { files, env: urls } = inputFiles(request, optionLines, this.tools);
    const config = Object.entries(this.config).filter(([key]) => ![...withoutSettings, 'no-cache'].includes(key));
    if (config.length > 0) files['uv.toml'] = stringify(Object.fromEntries(config));
    const interpreter = call.interpreter ?? (await this.interpreter()).executable;
    const flags = [
      config.length > 0 ? '--config-file=uv.toml' : '--no-config',
      '--no-python-downloads',
      ...(this.followsSources && !call.withoutSources ? [] : ['--no-sources']),
      `--python=${interpreter}`,
      ...flagIf('python-version', target?.python ?? settings.python_version),
      ...flagIf('python-platform', target?.platform ?? settings.python_platform),
      ...flagIf('prerelease', request.prereleases || options.some(({ name }) => name === 'pre') ? 'allow' : undefined),
      ...(settings.build_isolation ? [] : ['--no-build-isolation']),
      ...(this.sources.noIndex && !withoutSettings.includes('no-index') ? ['--no-index'] : []),
    ];
    const isAllLocal = !this.usesIndexes && request.demands.every(({ source }) => !source || source.kind === 'path');
    const seconds = String(Math.ceil(timeoutSeconds));
    const env = {
      ...urls,
      ...this.sources.env,
      UV_HTTP_TIMEOUT: seconds,
      UV_HTTP_CONNECT_TIMEOUT: seconds,
      UV_HTTP_RETRIES: String(RETRIES),
      UV_CACHE_DIR: this.cacheFolder,
      UV_NO_CACHE: undefined,
      UV_NO_WRAP: '1',
      // Reading local wheels in turn is faster than starting threads for them.
      ...(isAllLocal && { UV_CONCURRENT_DOWNLOADS: '1' }),
      RUST_LOG: [WARNINGS_FILTER, logFilter ?? []].flat().join(','),
      ...call.env,
    };
    return this.programs.use(async (program) => {
      const folder = scratchFolder({ ...files, ...call.files });
      const launch = { folder, env, logLine: LOG_LINE, progressLine: PROGRESS_LINE };
      const finished = await run(program, ['pip', ...args, ...flags], launch);
      if (hasOverflowed(finished)) return { ...finished, folder };
      if (hasCrashed(finished)) return lastErrorLines(finished.stderr, 1)[0] ?? 'it crashed';
      const hasResolved = /^Resolved |No solution found when resolving/m.test(finished.stderr);
      const reason = this.working.has(program) || hasResolved ? undefined : await whyUvIsBroken(this.tools, program);
      if (reason) return reason;
      this.working.add(program);
      if (!target?.platform) requireKnownPlatform(finished.stderr, this.tools);
      return { ...finished, folder };
    });
  }

  failOn(request: FailedRequest): never {
    return failOnRequest(request, this.tools.timeoutSeconds);
  }

  async run(args: string[], request: ResolveRequest, call?: UvCall): Promise<UvResult> {
    let result = await this.start(args, request, call);
    if (hasOverflowed(result))
      result = await this.start(args, request, { ...call, env: { ...call?.env, ...LARGE_STACKS } });
    if (hasOverflowed(result)) {
      fail('compile-failed', 'uv ran out of stack on these requirements, which may conflict over many releases', {
        hints: ['upgrade uv, or raise the lower bounds of the packages that have hundreds of releases'],
      });
    }
    const failed = result.ok ? undefined : failedRequest(result.stderr);
    const unreadable = this.usesIndexes && result.log.map((line) => UNREADABLE_WHEEL.exec(line)?.[1]).find(Boolean);
    if (unreadable) this.failOn({ reason: `the download of ${unreadable} was cut short or damaged` });
    // Some indexes answer 403 for a package they lack. uv mentions that in any failure, even an unrelated conflict.
    const isUnrelated = failed?.status === 403 && (await this.failure(result.stderr)).kind === 'conflict';
    return failed && !isUnrelated ? this.failOn(failed) : result;
  }

  compile(flags: string[], request: ResolveRequest, logFilter?: string): Promise<UvResult> {
    return this.run(['compile', INPUT, '--no-header', ...this.universalFlags, ...flags], request, { logFilter });
  }

  async failure(stderr: string): Promise<Failure> {
    return uvFailure(stderr, { ...this.tools, python: await this.python() });
  }

  /**
   * Flags that bypass uv's cache for these packages. Offline it refuses `--refresh`, but a new setting forces a build.
   */
  refreshFlags(names: 'all' | string[]): string[] {
    const setting = `reqs-run=${Date.now()}`;
    if (names === 'all') return [this.sources.offline ? `--config-setting=${setting}` : '--refresh'];
    return names.map((name) =>
      this.sources.offline ? `--config-settings-package=${name}:${setting}` : `--refresh-package=${name}`,
    );
  }
}
