// Helpers for lists, maps and parsed tables.

/** Orders by code unit, so that output does not depend on the locale. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

export const unique = <T>(items: Iterable<T>): T[] => [...new Set(items)];

export function sortedUnique(items: Iterable<string>): string[] {
  const all = [...items];
  return all.length > 1 ? unique(all).sort() : all;
}

export function sortBy<T>(items: Iterable<T>, key: (item: T) => string): T[] {
  return [...items]
    .map((item) => ({ item, key: key(item) }))
    .sort((a, b) => compareText(a.key, b.key))
    .map(({ item }) => item);
}

/** Keeps the first item of each key. */
export function uniqueBy<T>(items: Iterable<T>, key: (item: T) => unknown): T[] {
  const seen = new Set();
  return [...items].filter((item) => seen.size < seen.add(key(item)).size);
}

export function groupBy<T, K>(items: Iterable<T>, key: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  // Until V8 has optimized it, `for…of` makes an object for each item.
  (Array.isArray(items) ? items : [...items]).forEach((item: T) => {
    const itemKey = key(item);
    const group = groups.get(itemKey);
    if (group) group.push(item);
    else groups.set(itemKey, [item]);
  });
  return groups;
}

export function memoize<K, V>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => getOrCompute(known, key, compute);
}

/** For an argument that never changes. The result is dropped when the argument is garbage-collected. */
export function memoizeByIdentity<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => getOrCompute(known, key, compute);
}

type Cache<K, V> = Pick<Map<K, V>, 'get' | 'has'> & { set(key: K, value: V): unknown };

/** The value that `cache` has for `key`, which is computed and stored at the first call. */
export function getOrCompute<K, V>(cache: Cache<K, V>, key: K, compute: (key: K) => V): V {
  const known = cache.get(key);
  if (known !== undefined || cache.has(key)) return known as V;
  const value = compute(key);
  cache.set(key, value);
  return value;
}

/** A table of parsed TOML or JSON, whose values may have any shape. */
export type Table = Record<string, unknown>;

export const isRecord = (value: unknown): value is Table =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** The table at a path of keys in parsed TOML or JSON; empty when there is none. */
export function tableAt(value: unknown, ...keys: string[]): Table {
  const found = keys.reduce((table, key) => (isRecord(table) ? table[key] : undefined), value);
  return isRecord(found) ? found : {};
}
