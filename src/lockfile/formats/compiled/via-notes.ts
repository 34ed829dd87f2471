// The `# via` note of one entry, in the words and the order of pip-compile or uv.
import { posix } from 'node:path';
import { isRemote } from '../../../requirements/locations.ts';
import { normalizeName } from '../../../standards/names.ts';
import { sortedUnique } from '../../../support/collections.ts';
import { withoutCredentials } from '../../../support/credentials.ts';
import { relativePosix } from '../../../support/paths.ts';
import type { Layout } from './layout.ts';
import type { NotedFile, ToolLine } from './tool-lines.ts';

const PIN_WIDTH = 24;

function spelling({ path, route }: NotedFile, layout: Layout): string {
  const known = layout.spellings.get(path);
  if (known) return known;
  if (isRemote(path)) return withoutCredentials(path).replace(/\?.*/, '');
  if (layout.tool !== 'uv' || !route) return relativePosix(layout.folder, path);
  // uv joins paths and leaves `..` in them.
  return `${posix.dirname(spelling({ path: route.start }, layout))}/${route.path}`.replace(/^(?:\.\/)+/, '');
}

function itemOf({ role, file }: ToolLine, layout: Layout): string {
  const { list } = file;
  const path = spelling(file, layout);
  if (!list) return `${role === 'requirement' ? '-r' : '-c'} ${path}`;
  const part = { group: `:${list.name}`, build: '::build-system.requires', extra: '', dependencies: '' }[list.kind];
  const { packageName = '' } = list;
  return `${layout.tool === 'uv' ? normalizeName(packageName) : packageName} (${path}${part})`.trim();
}

function itemsOf(lines: ToolLine[], overrides: string[], parents: string[], layout: Layout): string[] {
  const named = (keep: (line: ToolLine) => unknown): string[] =>
    sortedUnique(lines.filter(keep).map((line) => itemOf(line, layout)));
  if (layout.tool === 'pip-compile') return sortedUnique([...named(() => true), ...parents]);
  const files = [
    ...named(({ role }) => role === 'constraint'),
    ...sortedUnique(overrides.map((path) => `--override ${spelling({ path }, layout)}`)),
    ...named(({ role, file }) => role === 'requirement' && !file.list),
    ...named(({ role, file }) => role === 'requirement' && file.list),
  ];
  return layout.annotation === 'line' ? [...sortedUnique(parents), ...files] : [...files, ...sortedUnique(parents)];
}

/** `text` with its note. `overrides` are the files that override the package. */
export function annotated(
  text: string,
  { lines, overrides, parents }: { lines: ToolLine[]; overrides: string[]; parents: string[] },
  layout: Layout,
): string {
  const items = itemsOf(lines, overrides, parents, layout);
  if (!layout.annotation || items.length === 0) return text;
  if (layout.annotation === 'line')
    return `${text.includes('\n') ? `${text}\n    ` : `${text.padEnd(PIN_WIDTH)}  `}# via ${items.join(', ')}`;
  return `${text}\n    # via${items.length === 1 ? ` ${items[0]}` : items.map((item) => `\n    #   ${item}`).join('')}`;
}
