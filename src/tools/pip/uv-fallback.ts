// pip reads every release that might fit before it gives up, which takes minutes for a package with hundreds.
// Once pip backtracks, uv is asked first: it proves that there is no solution, or finds one for pip to start from.
import { interpreterOf, programIn, programOnPath } from '../../project/interpreter.ts';
import { isPrereleaseText } from '../../standards/versions.ts';
import { diagnosticsOf } from '../../support/diagnostics.ts';
import type { Failure, ResolveRequest, ResolverContext, Solution } from '../resolver/resolver.ts';
import { withPipSources } from '../uv/pip-sources.ts';
import { Uv } from '../uv/resolver.ts';

/** How many releases of one package pip may try before uv is asked: more if uv must be installed first. */
const MAX_TRIES = { installed: 3, provisioned: 40 };

const hasPrerelease = ({ pins }: Solution): boolean => pins.some(({ version = '' }) => isPrereleaseText(version));

/** Makes uv resolve for the Python that pip runs on. */
function onPythonOfPip(context: ResolverContext, python: string): ResolverContext {
  const { settings, folder } = context;
  const isOnSamePython = !settings.python_version && interpreterOf(folder) !== undefined;
  return { ...context, settings: { ...settings, resolver: 'uv', python_version: isOnSamePython ? undefined : python } };
}

export class UvFallback {
  private uv?: Uv;
  private hasFailed = false;
  /** The package that pip was first stuck on. From then on, uv sees every request first. */
  private stuckOn?: string;
  hasProvedConflict = false;

  constructor(private readonly context: ResolverContext) {}

  /** `undefined` when uv is not available, and pip must search without a limit. */
  get maxTries(): number | undefined {
    const { folder, env, provision } = this.context;
    if (this.hasFailed) return undefined;
    if (programIn(folder, 'uv') || programOnPath('uv', env)) return MAX_TRIES.installed;
    return provision ? MAX_TRIES.provisioned : undefined;
  }

  get isActive(): boolean {
    return this.uv !== undefined && !this.hasFailed;
  }

  activate(stuckOn: string, python: string): void {
    this.stuckOn ??= stuckOn;
    this.uv ??= new Uv(withPipSources(onPythonOfPip(this.context, python)));
  }

  /** A failure that holds for pip too, or a solution for pip to try, or `undefined` when uv cannot tell. */
  async solve(given: ResolveRequest): Promise<Solution | Failure | undefined> {
    // uv can be told of a package's own index only with sources on, and would then follow those of local packages.
    if (this.context.options.some(({ ownIndex }) => ownIndex) && given.demands.some(({ source }) => source))
      return undefined;
    const request = { ...given, skipNeeds: true };
    try {
      const widest = await this.uv?.solve({ ...request, prereleases: true });
      if (widest?.solved) {
        const usual = hasPrerelease(widest) ? await this.uv?.solve(request) : widest;
        return usual?.solved ? usual : undefined;
      }
      if (!widest?.holdsForPip) return undefined;
      this.hasProvedConflict = true;
      const proof = `uv proved this, as pip was going through the releases of \`${this.stuckOn}\` one by one`;
      return { ...widest, explanation: [...widest.explanation, proof] };
    } catch (cause) {
      // pip takes over, and will report any network error itself.
      this.context.log.debug(`the uv fallback failed: ${diagnosticsOf(cause)[0]?.message}`);
      this.hasFailed = true;
      return undefined;
    }
  }
}
