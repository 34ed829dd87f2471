import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse, stringify } from 'smol-toml';
import type { Interpreter } from '../project/interpreter.ts';
import { cutoffOf } from '../project/settings.ts';
import { normalizeName } from '../python/names.ts';
import type { Requirement } from '../python/requirement.ts';
import type { Demand } from '../requirements/flatten.ts';
import { siteOf } from '../requirements/flatten.ts';
import { fail } from '../support/diagnostics.ts';
import { INPUT, inputFiles, OUTPUT, parseDependency, readOutput } from './exchange.ts';
import { findUv } from './find-uv.ts';
import { type FailedRequest, failOnRequest } from './index-errors.ts';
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
} from './resolver.ts';
import { scratchFolder } from './scratch.ts';
import { type Finished, lastWords } from './subprocess.ts';
import { interpreterOnPath, openToolbox, type Toolbox, venvInterpreter } from './toolbox.ts';
import { readUvConfig, type UvConfig } from './uv-config.ts';
import { failedRequest, uvFailure } from './uv-failure.ts';
import { type UvSources, uvSources } from './uv-sources.ts';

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

type UvResult = Finished & { folder: string; failed?: FailedRequest };

const flagIf = (name: string, value: string | undefined): string[] => (value ? [`--${name}=${value}`] : []);

export class Uv implements Resolver {
  readonly dropsPreferences = true;
  readonly toolbox: Toolbox;
  private readonly config: UvConfig;
  private readonly sources: UvSources;
  private readonly cutoff?: string;
  private refusals?: Promise<FailedRequest[]>;
  private found?: Promise<{ program: string; interpreter: Required<Interpreter> }>;

  constructor(context: ResolverContext) {
    const unsupported = context.options.find(({ name }) => name === 'all-releases' || name === 'only-final');
    if (unsupported) {
      const hints = ['remove the line, or use `resolver = "pip-compile"`'];
      fail('option-conflict', `uv has no \`--${unsupported.name}\``, { sites: [siteOf(unsupported)], hints });
    }
    if (context.options.some(({ name }) => name === 'prefer-binary')) context.log.info('uv ignores `--prefer-binary`');
    this.config = readUvConfig(context.root, context.env);
    this.toolbox = openToolbox(context, this.config);
    this.sources = uvSources(context.options, this.toolbox.pipSources, this.config, context.env);
    this.cutoff = cutoffOf(context.settings.exclude_newer ?? '', Date.now())?.toISOString();
  }

  private find(): NonNullable<Uv['found']> {
    this.found ??= (async () => {
      const interpreter = (await venvInterpreter(this.toolbox)) ?? (await interpreterOnPath(this.toolbox));
      return { interpreter, program: await findUv(this.toolbox, interpreter) };
    })();
    return this.found;
  }

  private async start(args: string[], request: Request, sourceEnv: NodeJS.ProcessEnv): Promise<UvResult> {
    const { run, settings, options, timeoutSeconds } = this.toolbox;
    const { program, interpreter } = await this.find();
    // uv takes one package for each of these options, where pip takes a list.
    const optionLines = options
      .filter(({ name }) => name === 'no-binary' || name === 'only-binary')
      .flatMap(({ name, value }) => value.split(',').map((each) => `--${name} ${each.trim()}`));
    const { files, env } = inputFiles(request, optionLines, this.toolbox);
    const folder = scratchFolder({ ...files, 'uv.toml': stringify(this.config) });
    const flags = [
      '--config-file=uv.toml',
      '--no-python-downloads',
      '--no-sources',
      `--python=${interpreter.executable}`,
      ...flagIf('python-version', settings.python_version),
      ...flagIf('python-platform', settings.python_platform),
      ...flagIf('prerelease', options.some(({ name }) => name === 'pre') ? 'allow' : undefined),
      ...(this.sources.noIndex ? ['--no-index'] : []),
    ];
    const seconds = String(Math.ceil(timeoutSeconds));
    const network = {
      UV_HTTP_TIMEOUT: seconds,
      UV_HTTP_CONNECT_TIMEOUT: seconds,
      UV_HTTP_RETRIES: String(RETRIES),
      UV_NO_WRAP: '1',
    };
    const finished = await run(program, ['pip', ...args, ...flags], {
      cwd: folder,
      env: { ...env, ...sourceEnv, ...network },
    });
    return { ...finished, folder, failed: finished.ok ? undefined : failedRequest(finished.stderr) };
  }

  private async run(args: string[], request: Request): Promise<UvResult> {
    const finished = await this.start(args, request, this.sources.env);
    if (finished.failed) failOnRequest(finished.failed, this.toolbox.timeoutSeconds);
    if (!finished.ok && finished.exitCode !== 1 && finished.exitCode !== 2) {
      fail('broken-resolver', 'uv crashed', {
        details: lastWords(finished.stderr, 4),
        hints: ['upgrade or reinstall it'],
      });
    }
    return finished;
  }

  private compile(flags: string[], request: Request): Promise<UvResult> {
    const universal = this.toolbox.settings.universal ? ['--universal'] : [];
    return this.run(['compile', INPUT, '--no-header', ...universal, ...flags], request);
  }

  async solve(request: Request): Promise<Solution | Failure> {
    const flags = [
      `--output-file=${OUTPUT}`,
      '--no-strip-markers',
      ...flagIf('resolution', this.toolbox.settings.resolution),
      ...flagIf('exclude-newer', this.cutoff),
      ...(request.hashes ? ['--generate-hashes'] : []),
    ];
    const { ok, stdout, stderr } = await this.compile(flags, request);
    this.refusals ??= this.askEachIndex(request.demands);
    // Some indexes say 403 for a package they lack, so that matters only if resolving fails.
    const result = ok ? undefined : uvFailure(stderr);
    const refusal = (await this.refusals).find(({ status }) => status !== 403 || result?.kind === 'unknown-package');
    if (refusal) failOnRequest(refusal, this.toolbox.timeoutSeconds);
    return result ?? { solved: true, pins: readOutput(stdout, request.demands, this.toolbox) };
  }

  /** Asks each merged index alone for one package, which is how uv can be made to tell of a refusal. */
  private async askEachIndex(demands: Demand[]): Promise<FailedRequest[]> {
    const name = (demands.find(({ source }) => !source) ?? demands[0])?.name;
    const ask = async (url: string): Promise<FailedRequest[]> => {
      const alone = {
        UV_DEFAULT_INDEX: url,
        UV_EXTRA_INDEX_URL: undefined,
        UV_FIND_LINKS: undefined,
        UV_INDEX_STRATEGY: undefined,
      };
      const request: Request = { demands: [{ name: name ?? '', extras: [], specifiers: [], role: 'requirement' }] };
      const { failed } = await this.start(['compile', INPUT, '--no-deps', '--no-build'], request, {
        ...this.sources.env,
        ...alone,
      });
      return failed ? [failed] : [];
    };
    return name ? (await Promise.all(this.sources.merged.map(ask))).flat() : [];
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
    const { ok, stderr, folder } = await this.run(['install', '--no-deps', '--target=.', '-r', INPUT], { demands });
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
    return (await this.find()).interpreter.version;
  }
}
