// An override whose marker is false removes a need, which then is in neither uv's output nor its log.

import { anyVersionOf, demandOf, type Pin } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import type { Specifier } from '../../standards/specifiers.ts';
import { unique } from '../../support/collections.ts';
import { warning } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import { INPUT } from '../resolver/request-files.ts';
import type { Remark, ResolveRequest } from '../resolver/resolver.ts';
import type { UvRunner } from './runner.ts';

/** Warns of each. Constraining the package to an impossible version makes uv name its dependants, with no download. */
export async function removedNeeds(
  runner: UvRunner,
  pins: Pin[],
  request: ResolveRequest,
  flags: string[],
): Promise<Remark[]> {
  const { overrides = [] } = runner.tools;
  const absent = overrides.filter(({ name, marker }) => marker && !pins.some((pin) => pin.name === name));
  const held = pins.filter(({ version }) => version).map((pin) => demandOf(pin, 'constraint'));
  async function remarksOn(name: string): Promise<Remark[]> {
    const specifiers: Specifier[] = [{ operator: '==', version: '999!0' }];
    const impossible: Demand = { ...anyVersionOf(name), role: 'constraint', specifiers };
    const { ok, stderr } = await runner.start(['compile', INPUT, ...runner.universalFlags, ...flags], {
      demands: [...request.demands.filter((each) => each.name !== name), ...held, impossible],
      // The flags name the file, so it must not be empty. Nothing needs this package.
      overrides: [...overrides.filter((each) => each.name !== name), anyVersionOf('no-such-package-for-an-override')],
    });
    const involved = ok || !stderr.includes('999!0') ? [] : (await runner.failure(stderr)).involved;
    const dependants = involved.filter((each) => pins.some((pin) => pin.name === each));
    if (dependants.length === 0) return [];
    const message = `an override whose marker is false here removes \`${name}\`, a dependency of ${listOf(dependants.map(quoted))}`;
    const sites = absent.flatMap((each) => (each.name === name && each.origin) || []);
    const hints = ['to keep it, add a line for the other case, with the opposite marker'];
    return [{ package: name, warning: warning('not-locked', message, { package: name, sites, hints }) }];
  }
  return (await Promise.all(unique(absent.map(({ name }) => name)).map(remarksOn))).flat();
}
