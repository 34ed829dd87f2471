// pip-compile resolves only for the machine that it runs on. For a lock's other platforms, uv takes its place.

import { type Pin, releaseDemand } from '../../model/pin.ts';
import { sysPlatformOf } from '../../model/platforms.ts';
import type { Marker } from '../../standards/markers.ts';
import { versionKey } from '../../standards/versions.ts';
import { sortedUnique } from '../../support/collections.ts';
import { diagnosticsOf, ReqsError } from '../../support/diagnostics.ts';
import { withPipSources } from '../uv/pip-sources.ts';
import { Uv } from '../uv/resolver.ts';
import type { Failure, ResolveRequest, ResolverContext, Solution } from './resolver.ts';

export interface PlatformContext extends ResolverContext {
  /** The venv's own resolver is pip-compile, so uv must see the sources that pip would. */
  standsInForPip?: boolean;
  /** `python_platform` is one of a lock's listed platforms, and not the user's setting. */
  isListedPlatform?: boolean;
}

/** By uv's word for a system, the newest C library that every supported uv has a name for. */
const NEWEST_LINUX = new Map([
  ['linux', 'x86_64-manylinux_2_40'],
  ['aarch64-unknown-linux-gnu', 'aarch64-manylinux_2_40'],
]);
const RECENT_MACOS = '15.0';

/**
 * To uv, `linux` and `macos` mean old systems. A teammate's machine accepts newer wheels too, so a listed platform
 * is resolved as a recent system. Otherwise a release that was locked there would look unavailable here.
 */
export function onRecentSystem(context: PlatformContext): PlatformContext {
  const { isListedPlatform, settings, env } = context;
  const { python_platform: word = '' } = settings;
  if (!isListedPlatform) return context;
  return {
    ...context,
    settings: { ...settings, python_platform: NEWEST_LINUX.get(word) ?? word },
    env: sysPlatformOf(word) === 'darwin' ? { MACOSX_DEPLOYMENT_TARGET: RECENT_MACOS, ...env } : env,
  };
}

export class UvInPlaceOfPip extends Uv {
  private readonly context: ResolverContext;

  constructor(given: PlatformContext) {
    super(withPipSources(onRecentSystem(given)));
    this.context = withPipSources(given);
  }

  override async solve(request: ResolveRequest): Promise<Solution | Failure> {
    const result = await super.solve(request).catch((cause) => this.rethrowSayingWhyUvIsNeeded(cause));
    return result.solved && request.hashes ? { ...result, pins: await this.withEveryFileHashed(result.pins) } : result;
  }

  override holds(markers: Marker[]): Promise<boolean[]> {
    return super.holds(markers).catch((cause) => this.rethrowSayingWhyUvIsNeeded(cause));
  }

  private rethrowSayingWhyUvIsNeeded(cause: unknown): never {
    const why = `pip-compile resolves only for this machine, so uv is needed for ${this.context.settings.python_platform}`;
    const hint = 'or leave that platform out of `platforms`';
    throw new ReqsError(
      ...diagnosticsOf(cause).map((each) =>
        each.code === 'broken-resolver'
          ? { ...each, details: [why, ...each.details], hints: [...each.hints, hint] }
          : each,
      ),
    );
  }

  /** pip-compile hashes every file of a release. Where a source gives no hashes, uv hashes only its platform's. */
  private async withEveryFileHashed(pins: Pin[]): Promise<Pin[]> {
    const lacking = pins.filter(({ version, hashes }) => version && hashes.length === 1);
    if (lacking.length === 0) return pins;
    const settings = { ...this.context.settings, python_platform: undefined, universal: true };
    const artifacts = await new Uv({ ...this.context, settings }).artifacts(lacking.map((pin) => releaseDemand(pin)));
    return pins.map((pin) => {
      const { downloads = [] } =
        artifacts.find(
          ({ name, version = '' }) => name === pin.name && versionKey(version) === versionKey(pin.version ?? ''),
        ) ?? {};
      const more = downloads.flatMap(({ hashes }) => (hashes.sha256 ? `sha256:${hashes.sha256}` : []));
      return { ...pin, hashes: sortedUnique([...pin.hashes, ...more]) };
    });
  }
}
