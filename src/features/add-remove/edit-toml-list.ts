// Adds and removes the items of pyproject.toml's lists of requirements, in the list's own style. Every other character stays.
import { type AST, parseTOML } from 'toml-eslint-parser';
import { tryParse } from '../../standards/cursor.ts';
import { parseRequirement, type Requirement } from '../../standards/requirement.ts';
import { fail } from '../../support/diagnostics.ts';
import { lineEndOf } from '../../support/text-file.ts';
import { type Addition, isSameSlot, mergedText, withReason } from './requirement-edit.ts';

interface Item {
  node: AST.TOMLContentNode;
  list: AST.TOMLArray;
  requirement: Requirement;
}

const keysOf = ({ keys }: AST.TOMLKey): string[] => keys.map((key) => (key.type === 'TOMLBare' ? key.name : key.value));

/** The document's tables and lists, by the JSON text of their keys. */
function outline(text: string): { lists: Map<string, AST.TOMLArray>; tables: Map<string, AST.TOMLTable> } {
  const found: ReturnType<typeof outline> = { lists: new Map(), tables: new Map() };
  function visit(node: AST.TOMLTable | AST.TOMLKeyValue, parent: (string | number)[]): void {
    const path = node.type === 'TOMLTable' ? node.resolvedKey : [...parent, ...keysOf(node.key)];
    const value = node.type === 'TOMLTable' ? node : node.value;
    if (value.type === 'TOMLTable') found.tables.set(JSON.stringify(path), value);
    if (value.type === 'TOMLArray') found.lists.set(JSON.stringify(path), value);
    else if (value.type !== 'TOMLValue') for (const pair of value.body) visit(pair, path);
  }
  for (const node of parseTOML(text, { tomlVersion: '1.1' }).body[0].body) visit(node, []);
  return found;
}

const itemsOf = (list: AST.TOMLArray): Item[] =>
  list.elements.flatMap((node) => {
    const requirement =
      node.type === 'TOMLValue' && node.kind === 'string' && tryParse(parseRequirement, node.value.trim());
    return requirement ? [{ node, list, requirement }] : [];
  });

export function requirementsInList(text: string, path: string[]): Requirement[] {
  const list = outline(text).lists.get(JSON.stringify(path));
  return list ? itemsOf(list).map(({ requirement }) => requirement) : [];
}

const spliced = (text: string, start: number, end: number, put = ''): string =>
  text.slice(0, start) + put + text.slice(end);

const lineStart = (text: string, at: number): number => text.lastIndexOf('\n', at - 1) + 1;
const lineEnd = (text: string, at: number): number => at + text.slice(at).search(/\r?\n|$/);
const indentAt = (text: string, at: number): string => /^[ \t]*/.exec(text.slice(lineStart(text, at)))?.[0] ?? '';

/** Where the comma after an item is, if it has one. */
function commaAfter(text: string, { range: [, end] }: AST.TOMLContentNode): number | undefined {
  const gap = /^(?:\s|#[^\n]*)*/.exec(text.slice(end))?.[0].length ?? 0;
  return text[end + gap] === ',' ? end + gap : undefined;
}

/** A string in the quotes that its neighbour has, where they can hold it. */
function stringFor(value: string, neighbourQuote: string | undefined): string {
  const isLiteral = !value.includes("'") && (neighbourQuote === "'" || value.includes('"'));
  return isLiteral ? `'${value}'` : JSON.stringify(value);
}

/** Puts the reason after the item that ends at `end`. What shares the item's line moves to the next one. */
function explained(text: string, end: number, why: string | undefined): string {
  if (!why) return text;
  const rest = text.slice(end, lineEnd(text, end));
  const [separator = '', comma = ''] = /^(\s*,)?\s*/.exec(rest) ?? [];
  if (/^(?:#|$)/.test(rest.slice(separator.length)))
    return spliced(text, end, end + rest.length, withReason(rest, why));
  return spliced(text, end, end + separator.length, withReason(comma, why) + lineEndOf(text) + indentAt(text, end));
}

function appended(text: string, { elements, range, loc }: AST.TOMLArray, { text: value, why }: Addition): string {
  const last = elements.at(-1);
  const item = stringFor(value, last && text[last.range[0]]);
  const [newLine, closing] = [lineEndOf(text), range[1] - 1];
  const comma = last && commaAfter(text, last);
  if (loc.end.line > (last ?? { loc }).loc.start.line && text.slice(lineStart(text, closing), closing).trim() === '') {
    const startsLine = last && last.loc.start.line > loc.start.line;
    const indent = startsLine ? indentAt(text, last.range[0]) : `${indentAt(text, range[0])}    `;
    const line = indent + item + withReason(last && comma === undefined ? '' : ',', why) + newLine;
    const longer = spliced(text, lineStart(text, closing), lineStart(text, closing), line);
    return last && comma === undefined ? spliced(longer, last.range[1], last.range[1], ',') : longer;
  }
  const at = comma === undefined ? (last?.range[1] ?? range[0] + 1) : comma + 1;
  const gap = why ? `${newLine}${indentAt(text, range[0])}    ` : last ? ' ' : '';
  const lead = (last && comma === undefined ? ',' : '') + gap + item;
  return explained(spliced(text, at, at, lead + (comma === undefined ? '' : ',')), at + lead.length, why);
}

/** `path` is the list's keys. A list that is missing is made at the end of its table. */
export function addToList(text: string, path: string[], addition: Addition): string {
  const { lists, tables } = outline(text);
  const list = lists.get(JSON.stringify(path));
  if (!list) {
    const table = tables.get(JSON.stringify(path.slice(0, -1)));
    if (!table || table.body.some(({ key }) => keysOf(key)[0] === path.at(-1))) {
      fail('bad-config', `\`pyproject.toml\` has no list \`${path.join('.')}\``, {
        hints: ['add it as an empty list'],
      });
    }
    const at = lineEnd(text, table.range[1]);
    return addToList(spliced(text, at, at, `${lineEndOf(text)}${path.at(-1)} = [${lineEndOf(text)}]`), path, addition);
  }
  const old = itemsOf(list).find(({ requirement }) => isSameSlot(requirement, addition));
  if (!old) return appended(text, list, addition);
  const [start, end] = old.node.range;
  const merged = mergedText(old.requirement, addition);
  const item = merged ? stringFor(merged, text[start]) : text.slice(start, end);
  return explained(spliced(text, start, end, item), start + item.length, addition.why);
}

function without(text: string, { node, list }: Item): string {
  const [start, end] = node.range;
  const comma = commaAfter(text, node);
  const cut = comma === undefined ? text : spliced(text, comma, comma + 1);
  const [before, after] = [cut.slice(lineStart(cut, start), start), cut.slice(end, lineEnd(cut, end))];
  if (before.trim() === '' && /^\s*(?:#|$)/.test(after))
    return spliced(cut, start - before.length, cut.indexOf('\n', end) + 1);
  if (comma !== undefined && !/^\s*(?:[#\]]|$)/.test(after)) return spliced(cut, start, end + after.search(/\S/));
  // The last item of its line takes the space before it along, and the comma too if it had none of its own.
  const lead = (comma === undefined && list.elements.length > 1 ? /,?\s*$/ : /\s*$/).exec(before)?.[0] ?? '';
  return spliced(cut, start - lead.length, end);
}

/** Takes out the items that start on these lines and have these names. */
export function removeFromLists(text: string, places: { line: number; name: string }[]): string {
  const allItems = (current: string): Item[] =>
    [...outline(current).lists.values()].flatMap(itemsOf).sort((a, b) => a.node.range[0] - b.node.range[0]);
  const isToRemove = ({ node, requirement }: Item): boolean =>
    places.some(({ line, name }) => line === node.loc.start.line && name === requirement.name);
  const indexes = allItems(text).flatMap((item, index) => (isToRemove(item) ? [index] : []));
  // From the end, so that the earlier items keep their indexes.
  return indexes.reduceRight((current, index) => without(current, allItems(current)[index] as Item), text);
}
