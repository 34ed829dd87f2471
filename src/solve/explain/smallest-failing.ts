/**
 * A smallest subset of `items` for which `fails` still holds, by halving (QuickXplain). `fails(items)` must hold.
 * When `suspects` alone fail, the search stays among them. Once `budget` calls are spent, the rest is kept untested.
 */
export async function smallestFailing<T>(
  items: T[],
  suspects: T[],
  fails: (subset: T[]) => Promise<boolean>,
  budget: number,
): Promise<{ core: T[]; isSmallest: boolean }> {
  let calls = 0;
  const test = async (subset: T[]): Promise<boolean> => ++calls <= budget && (await fails(subset));

  async function needed(kept: T[], candidates: T[], keptIsUntested: boolean): Promise<T[]> {
    if (keptIsUntested && (await test(kept))) return [];
    if (candidates.length <= 1) return candidates;
    const half = Math.ceil(candidates.length / 2);
    const [first, second] = [candidates.slice(0, half), candidates.slice(half)];
    const fromSecond = await needed([...kept, ...first], second, true);
    return [...(await needed([...kept, ...fromSecond], first, fromSecond.length > 0)), ...fromSecond];
  }

  const others = items.filter((item) => !suspects.includes(item));
  const suspectsSuffice = suspects.length > 0 && others.length > 0 && (await test(suspects));
  const core = await needed([], suspectsSuffice ? suspects : [...suspects, ...others], false);
  return { core, isSmallest: calls <= budget };
}
