// A pin whose release is gone is let go like any other that fails. Its successor may be a stranger's, so that is said.

import type { Pin } from '../../model/pin.ts';
import { demandOf } from '../../model/pin.ts';
import { vanishedRemark } from './remarks.ts';
import type { Failure, Remark, Resolver, Solution } from './resolver.ts';

/** A release that exists and cannot be used has a message of its own. */
const missingIn = (result: Solution | Failure): string[] =>
  !result.solved && result.kind === 'no-matching-version' && !result.message ? result.contested : [];

/** `solve` notes the pinned releases that seem to be missing, and `review` tells of those that are. */
export function watchForVanishedPins(solve: Resolver['solve']): Pick<Resolver, 'solve' | 'review'> {
  const suspects = new Map<string, string>();
  async function remarksOn(pin: Pin): Promise<Remark[]> {
    const version = suspects.get(pin.name);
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
          .findLast(({ operator, version }) => operator.startsWith('==') && !version.endsWith('*'));
        if (exact && !suspects.has(missing)) suspects.set(missing, exact.version);
      }
      return result;
    },
    review: async (_pins, newPins) => (await Promise.all(newPins.map(remarksOn))).flat(),
  };
}
