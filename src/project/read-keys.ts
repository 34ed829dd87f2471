import { type Diagnostic, fail, type Site, warning } from '../support/diagnostics.ts';
import { didYouMean } from '../support/words.ts';

export interface Rule<T> {
  expected: string;
  /** The value in normal form, or `undefined` when it is not valid. */
  read(value: unknown): T | undefined;
}

export type Rules<Values> = { [Key in keyof Values]-?: Rule<Values[Key]> };

interface TableContext {
  siteOf(key: string): Site;
  warnings: Diagnostic[];
  /** Keys that the caller reads itself. */
  ownKeys?: string[];
}

/** A table's values in normal form. A bad value is an error, and an unknown key a warning. */
export function readKeys<Values>(
  table: Record<string, unknown>,
  rules: Rules<Values>,
  { siteOf, warnings, ownKeys = [] }: TableContext,
): Partial<Values> {
  const values: Partial<Values> = {};
  for (const [key, value] of Object.entries(table)) {
    if (ownKeys.includes(key)) continue;
    if (!Object.hasOwn(rules, key)) {
      const hints = didYouMean(key, [...ownKeys, ...Object.keys(rules)]);
      warnings.push(
        warning('unknown-key', `the key \`${key}\` is unknown and has no effect`, { sites: [siteOf(key)], hints }),
      );
      continue;
    }
    const rule = rules[key as keyof Values];
    values[key as keyof Values] =
      rule.read(value) ??
      fail('bad-config', `\`${key}\` has a value that it cannot take`, {
        sites: [siteOf(key)],
        hints: [`use ${rule.expected}`],
      });
  }
  return values;
}
