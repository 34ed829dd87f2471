import { stringify } from 'smol-toml';
import type { Interpreter } from '../../project/interpreter.ts';
import { siteOf } from '../../requirements/flatten.ts';
import { fail } from '../../support/diagnostics.ts';
import { FirstWorking } from '../launch/first-working.ts';
import { INPUT, inputFiles } from '../launch/request-files.ts';
import { scratchFolder } from '../launch/scratch.ts';
import { type Finished, lastWords } from '../launch/subprocess.ts';
import { interpreterOnPath, openToolContext, type ToolContext, venvInterpreter } from '../launch/tool-context.ts';
import { anyVersionOf, RETRIES, type Request, type ResolverContext } from '../resolver.ts';
import { type FailedRequest, failOnRequest } from '../sources/index-errors.ts';
import { readUvConfig } from './config.ts';
import { failedRequest } from './failure.ts';
import { uvCandidates, whyUvIsBroken } from './find.ts';
import { LOG_LINE } from './logged-needs.ts';
import { type UvSources, uvSources } from './sources.ts';

export type UvResult = Finished & { folder: string };

export interface UvTarget {
  python?: string;
  platform?: string;
}

interface UvCall {
  /** What to resolve or install for, in place of the venv's settings. */
  target?: UvTarget;
  /** Which lines of uv's debug log `--verbose` gives, in the form of `RUST_LOG`. */
  logFilter?: string;
}

export const flagIf = (name: string, value: string | undefined): string[] => (value ? [`--${name}=${value}`] : []);

/** Runs `uv pip` for a venv's interpreter and package sources. */
export class UvRunner {
  readonly tools: ToolContext;
  private readonly configText: string;
  private readonly sources: UvSources;
  private readonly programs: FirstWorking;
  private readonly working = new Set<string>();
  private found?: Promise<Required<Interpreter>>;

  constructor(context: ResolverContext) {
    const { options, root, env, log } = context;
    const unsupported = options.find(({ name }) => name === 'all-releases' || name === 'only-final');
    if (unsupported) {
      const hints = ['remove the line, or use `resolver = "pip-compile"`'];
      fail('option-conflict', `uv has no \`--${unsupported.name}\``, { sites: [siteOf(unsupported)], hints });
    }
    if (options.some(({ name }) => name === 'prefer-binary')) log.info('uv ignores `--prefer-binary`');
    const config = readUvConfig(root, env);
    this.configText = stringify(config);
    this.tools = openToolContext(context, config);
    this.sources = uvSources(options, this.tools.pipIndexes, config, env);
    this.programs = new FirstWorking(
      context,
      'pip install --upgrade uv',
      uvCandidates(this.tools, () => this.interpreter()),
    );
  }

  interpreter(): Promise<Required<Interpreter>> {
    this.found ??= venvInterpreter(this.tools).then((own) => own ?? interpreterOnPath(this.tools));
    return this.found;
  }

  private async start(
    args: string[],
    request: Request,
    sourceEnv: NodeJS.ProcessEnv,
    { target, logFilter }: UvCall = {},
  ): Promise<UvResult> {
    const { run, settings, options, timeoutSeconds } = this.tools;
    // uv takes one package for each of these options, where pip takes a list.
    const optionLines = options
      .filter(({ name }) => name === 'no-binary' || name === 'only-binary')
      .flatMap(({ name, value }) => value.split(',').map((each) => `--${name} ${each.trim()}`));
    const { files, env } = inputFiles(request, optionLines, this.tools);
    const hasConfig = this.configText.trim() !== '';
    const flags = [
      hasConfig ? '--config-file=uv.toml' : '--no-config',
      '--no-python-downloads',
      '--no-sources',
      `--python=${(await this.interpreter()).executable}`,
      ...flagIf('python-version', target?.python ?? settings.python_version),
      ...flagIf('python-platform', target?.platform ?? settings.python_platform),
      ...flagIf('prerelease', options.some(({ name }) => name === 'pre') ? 'allow' : undefined),
      ...(this.sources.noIndex ? ['--no-index'] : []),
    ];
    const seconds = String(Math.ceil(timeoutSeconds));
    const network = { UV_HTTP_TIMEOUT: seconds, UV_HTTP_CONNECT_TIMEOUT: seconds, UV_HTTP_RETRIES: String(RETRIES) };
    return this.programs.use(async (program) => {
      const folder = scratchFolder(hasConfig ? { ...files, 'uv.toml': this.configText } : files);
      const finished = await run(program, ['pip', ...args, ...flags], {
        folder,
        env: {
          ...env,
          ...sourceEnv,
          ...network,
          UV_NO_WRAP: '1',
          RUST_LOG: args.includes('--verbose') ? logFilter : undefined,
        },
        logLine: LOG_LINE,
      });
      if (![0, 1, 2].includes(finished.exitCode ?? -1)) return lastWords(finished.stderr, 1)[0] ?? 'it crashed';
      const isProven = this.working.has(program) || (finished.ok && /^Resolved /m.test(finished.stderr));
      const reason = isProven ? undefined : await whyUvIsBroken(this.tools, program);
      if (reason) return reason;
      this.working.add(program);
      return { ...finished, folder };
    });
  }

  async run(args: string[], request: Request, call?: UvCall): Promise<UvResult> {
    const result = await this.start(args, request, this.sources.env, call);
    const failed = result.ok ? undefined : failedRequest(result.stderr);
    return failed ? failOnRequest(failed, this.tools.timeoutSeconds) : result;
  }

  /** Asks each merged index alone for a package, which is how uv can be made to tell of a refusal. */
  async refusals(name: string): Promise<FailedRequest[]> {
    const request: Request = { demands: [anyVersionOf(name)] };
    const ask = async (url: string): Promise<FailedRequest | undefined> => {
      const alone = {
        UV_DEFAULT_INDEX: url,
        UV_EXTRA_INDEX_URL: undefined,
        UV_FIND_LINKS: undefined,
        UV_INDEX_STRATEGY: undefined,
      };
      const { ok, stderr } = await this.start(['compile', INPUT, '--no-deps', '--no-build'], request, {
        ...this.sources.env,
        ...alone,
      });
      return ok ? undefined : failedRequest(stderr);
    };
    return (await Promise.all(this.sources.merged.map(ask))).filter((failed) => failed !== undefined);
  }
}
