import { formatMarker, type Marker } from '../../standards/markers.ts';
import type { NeedsCache } from '../../tools/cache/needs-cache.ts';
import type { Resolver } from '../../tools/resolver/resolver.ts';

/** The kernel's version changes under the same interpreter. */
const isLasting = (marker: string): boolean => !/platform_(?:release|version)/.test(marker);

/** `resolver.holds`, answered from the cache where it can be, since each answer costs a process. */
export async function cachedTruths(markers: Marker[], resolver: Resolver, cache: NeedsCache): Promise<boolean[]> {
  const texts = markers.map(formatMarker);
  const cached = texts.map(cache.truthOf);
  if (cached.every((truth) => truth !== undefined)) return cached;
  const truths = await resolver.holds(markers);
  const learned = texts.map((text, at): [string, boolean] => [text, truths[at] ?? false]);
  cache.store({ truths: learned.filter(([text]) => isLasting(text)) });
  return truths;
}
