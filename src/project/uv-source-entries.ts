// Reads one package's entries in `[tool.uv.sources]`, and refuses those that uv refuses.
import type { Origin } from '../requirements/parse.ts';
import { tryParse } from '../standards/cursor.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import { type Marker, parseMarker } from '../standards/markers.ts';
import { normalizeName } from '../standards/names.ts';
import { isRecord, tableAt } from '../support/collections.ts';
import { fail } from '../support/diagnostics.ts';
import { didYouMean, listOf, quoted } from '../support/words.ts';
import type { TomlFile } from './pyproject.ts';
import { siteAt } from './toml-positions.ts';

export interface SourceKeys {
  git?: string;
  rev?: string;
  tag?: string;
  branch?: string;
  lfs?: boolean;
  url?: string;
  subdirectory?: string;
  path?: string;
  editable?: boolean;
  index?: string;
  /** A text is the folder of another workspace. */
  workspace?: boolean | string;
  extra?: string;
  group?: string;
}

export interface SourceEntry extends SourceKeys {
  marker?: Marker;
  /** The file that has the entry, which its path counts from. */
  file: TomlFile;
  origin: Origin;
}

const SOURCES = ['tool', 'uv', 'sources'];
const KEYS_BY_KIND: Record<string, string[]> = {
  git: ['rev', 'tag', 'branch', 'subdirectory', 'lfs'],
  url: ['subdirectory'],
  path: ['editable', 'package'],
  index: [],
  workspace: ['editable'],
};
const CONDITIONS = ['marker', 'extra', 'group'];
const FLAGS = ['lfs', 'editable', 'package', 'workspace'];

/** The normalised names that have an entry. */
export const namesWithSources = ({ data }: TomlFile): string[] =>
  Object.keys(tableAt(data, ...SOURCES)).map(normalizeName);

function readEntry(name: string, value: unknown, file: TomlFile, origin: Origin): SourceEntry {
  const refuse = (problem: string, ...hints: string[]): never =>
    fail('bad-config', `the source of \`${name}\` ${problem}`, { package: name, sites: [origin], hints });
  const table = isRecord(value) ? value : refuse('is not a table', 'write it like `{ path = "libs/core" }`');
  const kinds = Object.keys(KEYS_BY_KIND);
  const kind = kinds.find((each) => each in table);
  if (!kind) return refuse('does not say where it is', `give it ${listOf(kinds.map(quoted), 'or')}`);
  const allowed = [kind, ...(KEYS_BY_KIND[kind] ?? []), ...CONDITIONS];
  for (const [key, each] of Object.entries(table)) {
    if (!allowed.includes(key))
      refuse(`cannot have \`${key}\` beside \`${kind}\``, didYouMean(key, allowed)[0] ?? `remove \`${key}\``);
    const isFlag = FLAGS.includes(key);
    const isText = typeof each === 'string' && each !== '' && (!isFlag || key === 'workspace');
    if (!isText && !(isFlag && typeof each === 'boolean'))
      refuse(`has a bad \`${key}\``, isFlag ? 'write `true` or `false`' : 'write a text in quotes');
  }
  const keys = table as SourceKeys & { marker?: string };
  if (keys.workspace === false) refuse('has `workspace = false`', 'write `true`, or remove the entry');
  if ([keys.rev, keys.tag, keys.branch].filter(Boolean).length > 1)
    refuse('has more than one of `rev`, `tag` and `branch`', 'keep one');
  if (keys.extra && keys.group) refuse('has both `extra` and `group`', 'give each an entry of its own, in a list');
  if (!/^[a-z][a-z0-9+.-]*:\/\/\S+$/i.test(keys.git ?? keys.url ?? 'no://url'))
    refuse(`has a \`${kind}\` that is no URL`, 'start it with its scheme, such as `https://` or `ssh://`');
  const marker = keys.marker
    ? (tryParse(parseMarker, keys.marker) ?? refuse('has a bad `marker`', `write it like "sys_platform == 'linux'"`))
    : undefined;
  const [extra, group] = [keys.extra, keys.group].map((each) => each && normalizeName(each));
  return { ...keys, marker, extra, group, file, origin };
}

function requireDisjoint(name: string, entries: SourceEntry[]): void {
  for (const [at, entry] of entries.entries()) {
    const { extra, group, marker } = entry;
    const rival = entries
      .slice(0, at)
      .find((other) => other.extra === extra && other.group === group && canHoldTogether(other.marker, marker));
    if (!rival) continue;
    fail('bad-config', `two sources of \`${name}\` can apply at once`, {
      package: name,
      sites: [rival.origin, entry.origin],
      hints: ['give them markers that exclude each other'],
    });
  }
}

/** `undefined` when the table does not have the package. */
export function sourceEntries(file: TomlFile, name: string): SourceEntry[] | undefined {
  const [key, value] =
    Object.entries(tableAt(file.data, ...SOURCES)).find(([key]) => normalizeName(key) === name) ?? [];
  if (key === undefined) return undefined;
  const entries = [value].flat().map((each, at) => readEntry(name, each, file, siteAt(file, [...SOURCES, key, at])));
  requireDisjoint(name, entries);
  return entries;
}
