// @ts-check
/**
 * A seeded generator (Park and Miller's), so that generated projects are the same on every run.
 * @param {number} seed
 */
export function seededRandom(seed) {
  let state = ((seed + 1) * 7919) % 2147483647;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  next();
  /** @param {number} limit */
  const below = (limit) => Math.floor(next() * limit);
  /** @type {<T>(items: T[], count: number) => T[]} */
  const sample = (items, count) => {
    const rest = [...items];
    return Array.from({ length: Math.min(count, rest.length) }, () => rest.splice(below(rest.length), 1)).flat();
  };
  /** @param {number} probability */
  const chance = (probability) => next() < probability;
  /**
   * @template T
   * @param {T[]} items
   */
  const pick = (items) => /** @type {T} */ (items[below(items.length)]);
  return { below, sample, chance, pick };
}
