/** A seeded generator (Park and Miller's), so that generated projects are the same on every run. */
export function seededRandom(seed) {
  let state = ((seed + 1) * 7919) % 2147483647;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  next();
  const below = (limit) => Math.floor(next() * limit);
  const sample = (items, count) => {
    const rest = [...items];
    return Array.from({ length: Math.min(count, rest.length) }, () => rest.splice(below(rest.length), 1)[0]);
  };
  return { below, sample, chance: (probability) => next() < probability, pick: (items) => items[below(items.length)] };
}
