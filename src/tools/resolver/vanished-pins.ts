// Warns when a pin moves because no index has its release any more: the new release may be someone else's package.

import { demandOf, type Pin } from '../../model/pin.ts';
import { pinsOneVersion } from '../../standards/specifiers.ts';
import { vanishedRemark } from './remarks.ts';
import type { Failure, Remark, Resolver, Solution } from './resolver.ts';

/** A failure with a `message` is about a release that exists but cannot be used. */
const missingIn = (result: Solution | Failure): string[] =>
  !result.solved && result.kind === 'no-matching-version' && !result.message ? result.contested : [];

/** `solve` notes the pinned releases that seem to be missing. `review` confirms each, and warns of it. */
export function watchForVanishedPins(solve: Resolver['solve']): Pick<Resolver, 'solve' | 'review'> {
  const seeminglyMissing = new Map<string, string>();
  async function remarksOn(pin: Pin): Promise<Remark[]> {
    const version = seeminglyMissing.get(pin.name);
    if (!version || !pin.version || version === pin.version) return [];
    const alone = await solve({ demands: [demandOf({ ...pin, version }, 'requirement')], skipNeeds: true });
    return missingIn(alone).includes(pin.name) ? [vanishedRemark(pin, version)] : [];
  }
  return {
    async solve(request) {
      const result = await solve(request);
      for (const missing of missingIn(result)) {
        const exact = request.demands
          .filter(({ name, role }) => name === missing && role === 'constraint')
          .flatMap(({ specifiers }) => specifiers)
          .findLast(pinsOneVersion);
        if (exact && !seeminglyMissing.has(missing)) seeminglyMissing.set(missing, exact.version);
      }
      return result;
    },
    review: async (newPins) => (await Promise.all(newPins.map(remarksOn))).flat(),
  };
}
