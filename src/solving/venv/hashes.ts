import type { Line } from '../../requirements/flatten.ts';
import { pinKey } from '../../resolvers/pins.ts';
import { demandOf, type Pin, type Resolver } from '../../resolvers/resolver.ts';
import { fail } from '../../support/diagnostics.ts';

/**
 * Gives every pin its hashes: those on the user's own line, else those already trusted, else the index's.
 * A local file's are always taken anew, since it can be rebuilt under the same name.
 */
export async function withHashes(resolver: Resolver, pins: Pin[], lines: Line[], trusted: Pin[]): Promise<Pin[]> {
  const reusable = trusted.filter(({ hashes, source }) => hashes.length > 0 && source?.kind !== 'path');
  const known = new Map(reusable.map((pin) => [pinKey(pin), pin.hashes]));
  for (const { name, hashes, marker } of lines.filter((line) => line.hashes.length > 0)) {
    const same = pins.filter((pin) => pin.name === name);
    if (!marker && same[0] && same.length === 1) known.set(pinKey(same[0]), hashes);
  }
  const lacking = pins.filter((pin) => !known.has(pinKey(pin)));
  if (lacking.length > 0) {
    const demands = [
      ...lacking.map((pin) => demandOf(pin, 'requirement')),
      ...pins.map((pin) => demandOf(pin, 'constraint')),
    ];
    const result = await resolver.solve({ demands, hashes: true, skipNeeds: true });
    if (!result.solved) fail('compile-failed', 'the hashes could not be fetched', { details: result.explanation });
    for (const pin of result.pins) if (!known.has(pinKey(pin))) known.set(pinKey(pin), pin.hashes);
  }
  return pins.map((pin) => {
    const hashes = known.get(pinKey(pin)) ?? [];
    if (hashes.length > 0) return { ...pin, hashes };
    return fail('unhashable', `\`${pin.name}\` has no hash, and \`hashes = true\` needs one for every package`, {
      package: pin.name,
      details: pin.source ? [`it comes from ${pin.source.location}`] : [],
      hints: ['take it from an index, a wheel or an archive, or turn `hashes` off'],
    });
  });
}
