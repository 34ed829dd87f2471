import { formatMarker, type Marker } from '../../standards/markers.ts';
import type { NeedsCache } from '../../tools/cache/needs-cache.ts';
import type { Resolver } from '../../tools/resolver/resolver.ts';

/** The kernel's version changes under the same interpreter. */
const isLasting = (marker: string): boolean => !/platform_(?:release|version)/.test(marker);

/** Answers `holds` from the cache where it can, since each answer costs a process. */
export function withCachedMarkers(resolver: Resolver, cache: NeedsCache): Resolver {
  async function holds(markers: Marker[]): Promise<boolean[]> {
    const texts = markers.map(formatMarker);
    const cached = texts.map(cache.truthOf);
    if (cached.every((truth) => truth !== undefined)) return cached;
    const truths = await resolver.holds(markers);
    cache.store({
      truths: texts
        .map((text, at): [string, boolean] => [text, truths[at] ?? false])
        .filter(([text]) => isLasting(text)),
    });
    return truths;
  }
  return { ...resolver, holds };
}
