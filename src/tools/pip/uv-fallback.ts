// pip reads every release that might fit before it gives up, which takes minutes for a package with hundreds.
// Once pip is seen to backtrack, uv goes ahead: it proves that there is no solution, or finds one for pip to start from.
import { interpreterOf, programIn, programOnPath } from '../../project/interpreter.ts';
import { isPrereleaseText } from '../../standards/versions.ts';
import { diagnosticsOf } from '../../support/diagnostics.ts';
import type { Failure, Request, ResolverContext, Solution } from '../resolver/resolver.ts';
import { Uv } from '../uv/resolver.ts';

/** How many releases of one package pip may try. It gets longer where a uv would first have to be installed. */
const PATIENCE = { atHand: 3, provisioned: 40 };

const hasPrerelease = ({ pins }: Solution): boolean => pins.some(({ version = '' }) => isPrereleaseText(version));

/** uv with pip's sources alone, and for the very Python that pip runs on. */
function asPipSees(context: ResolverContext, python: string): ResolverContext {
  const { env, settings, options, folder } = context;
  const isOnSamePython = !settings.python_version && interpreterOf(folder) !== undefined;
  const shared = Object.entries(env).filter(([name]) => !name.startsWith('UV_') || name === 'UV_CACHE_DIR');
  return {
    ...context,
    env: { ...Object.fromEntries(shared), UV_NO_CONFIG: '1' },
    settings: { ...settings, resolver: 'uv', python_version: isOnSamePython ? undefined : python },
    options: options.filter(({ name }) => !['all-releases', 'only-final', 'prefer-binary'].includes(name)),
  };
}

export class Scout {
  private uv?: Uv;
  private isLost = false;
  /** The package that pip was first stuck on. From then on, uv sees every request first. */
  private stuckOn?: string;
  hasProved = false;

  constructor(private readonly context: ResolverContext) {}

  /** `undefined` when there is no uv to be had, and pip must go on to the end. */
  get patience(): number | undefined {
    const { folder, env, provision } = this.context;
    if (this.isLost) return undefined;
    if (programIn(folder, 'uv') || programOnPath('uv', env)) return PATIENCE.atHand;
    return provision ? PATIENCE.provisioned : undefined;
  }

  get isOut(): boolean {
    return this.uv !== undefined && !this.isLost;
  }

  sendOut(stuckOn: string, python: string): void {
    this.stuckOn ??= stuckOn;
    this.uv ??= new Uv(asPipSees(this.context, python));
  }

  /** A failure that holds for pip too, or a solution for pip to try, or `undefined` when uv cannot tell. */
  async explore(given: Request): Promise<Solution | Failure | undefined> {
    const request = { ...given, hashes: false, skipNeeds: true };
    try {
      const widest = await this.uv?.solve({ ...request, prereleases: true });
      if (widest?.solved) {
        const usual = hasPrerelease(widest) ? await this.uv?.solve(request) : widest;
        return usual?.solved ? usual : undefined;
      }
      if (!widest?.holdsForPip) return undefined;
      this.hasProved = true;
      const proof = `uv proved this, as pip was going through the releases of \`${this.stuckOn}\` one by one`;
      return { ...widest, explanation: [...widest.explanation, proof] };
    } catch (cause) {
      // Whatever is wrong with the network, pip will say so itself.
      this.context.log.debug(`uv cannot scout: ${diagnosticsOf(cause)[0]?.message}`);
      this.isLost = true;
      return undefined;
    }
  }
}
