// A list in `python_version` or `python_platform` turns a venv's table into cells, each a venv of its own.
import { memoize, unique } from '../support/collections.ts';
import type { Rule, Rules } from './read-keys.ts';
import { SETTING_RULES, type Settings, withDefaults } from './settings.ts';

/** One combination of the lists. A key with a single value is absent here. */
export interface Cell {
  python?: string;
  platform?: string;
  /** Such as `py3.10-linux`. It is added to the names of the venv and of its locks. */
  label: string;
}

/** The settings as a table gives them, before lists are expanded. */
export interface TableSettings extends Omit<Settings, 'python_version' | 'python_platform'> {
  python_version?: string | string[];
  python_platform?: string | string[];
}

const oneOrList = ({ expected, read }: Rule<string | undefined>): Rule<string | string[]> => ({
  expected: `${expected}, or a list of them`,
  read(value) {
    if (!Array.isArray(value)) return read(value);
    return value.length > 0 && value.every((each) => read(each)) ? unique<string>(value) : undefined;
  },
});

export const TABLE_RULES: Rules<TableSettings> = {
  ...SETTING_RULES,
  python_version: oneOrList(SETTING_RULES.python_version),
  python_platform: oneOrList(SETTING_RULES.python_platform),
};

export const cellLabel = (python?: string, platform?: string): string =>
  [python && `py${python}`, platform].filter(Boolean).join('-');

/** The settings of each cell. A table without lists gives one entry, which has no `cell`. */
export function expandCells(given: Partial<TableSettings>): { cell?: Cell; settings: Settings }[] {
  const { python_version: pythons, python_platform: platforms, ...rest } = given;
  return [pythons].flat().flatMap((python_version) =>
    [platforms].flat().map((python_platform) => {
      const python = Array.isArray(pythons) ? python_version : undefined;
      const platform = Array.isArray(platforms) ? python_platform : undefined;
      const label = cellLabel(python, platform);
      return {
        cell: label ? { python, platform, label } : undefined,
        settings: withDefaults({
          ...rest,
          ...(python_version && { python_version }),
          ...(python_platform && { python_platform }),
        }),
      };
    }),
  );
}

const minorNumberOf = memoize((python: string | undefined): number => Number(python?.split('.')[1] ?? 0));

/**
 * How unlike the pins of two cells are likely to be. Releases drop Pythons far more often than platforms, so each step
 * between Pythons counts for more than another platform does.
 */
function distanceBetween(a: Settings, b: Settings): number {
  const steps = Math.abs(minorNumberOf(a.python_version) - minorNumberOf(b.python_version));
  return 2 * steps + Number(a.python_platform !== b.python_platform);
}

export const nearestFirst = <T>(from: Settings, items: T[], settingsOf: (item: T) => Settings): T[] =>
  items
    .map((item) => ({ item, distance: distanceBetween(from, settingsOf(item)) }))
    .sort((a, b) => a.distance - b.distance)
    .map(({ item }) => item);
