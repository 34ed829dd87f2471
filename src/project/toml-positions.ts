// Where the keys and list items of a TOML file are, and their comments. The parser keeps neither.
// The text has been parsed already, so this scan may take it to be valid.
import { parse } from 'smol-toml';
import { joinComments } from '../requirements/logical-lines.ts';
import type { Origin } from '../requirements/parse.ts';
import { memoizeByIdentity, tableAt } from '../support/collections.ts';
import { splitLines } from '../support/encoding.ts';
import type { TomlFile } from './pyproject.ts';

/** The keys and list indexes that lead to a value. */
export type TomlPath = (string | number)[];

export const valueAt = ({ data }: TomlFile, path: TomlPath): unknown =>
  path.reduce<unknown>((value, key) => (Array.isArray(value) ? value[Number(key)] : tableAt(value)[key]), data);

interface Token {
  text: string;
  line: number;
  offset: number;
}

interface Positions {
  lines: string[];
  /** The first token of each value, or for a table the first key that names it. By the JSON text of the path. */
  starts: Map<string, Token | undefined>;
  comments: Map<number, string>;
}

/** token = comment | string | line end | punctuation | bare word */
const TOKEN =
  /#[^\r\n]*|"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|\n|[[\]{}=,.]|[^\s[\]{}=,.#"']+/g;

function tokenize(text: string, comments: Positions['comments']): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  for (const { 0: token, index: offset } of text.matchAll(TOKEN)) {
    if (token.startsWith('#')) comments.set(line, token.replace(/^#+/, '').trim());
    else tokens.push({ text: token, line, offset });
    if (token.includes('\n')) line += token.split('\n').length - 1;
  }
  return tokens;
}

function scan({ text }: Pick<TomlFile, 'text'>): Positions {
  const positions: Positions = { lines: splitLines(text), starts: new Map(), comments: new Map() };
  const tokens = tokenize(text, positions.comments);
  /** How many tables each `[[header]]` has opened so far. */
  const tableCounts = new Map<string, number>();
  let at = 0;
  const peek = (): string => tokens[at]?.text ?? '';
  const take = (token: string): boolean => peek() === token && ++at > 0;
  const mark = (path: TomlPath): void => {
    const key = JSON.stringify(path);
    if (!positions.starts.has(key)) positions.starts.set(key, tokens[at]);
  };

  /** key = part ('.' part)* */
  function takeKey(parent: TomlPath): TomlPath {
    const path = [...parent];
    do {
      const count = tableCounts.get(JSON.stringify(path));
      if (count) path.push(count - 1);
      path.push(/^["']/.test(peek()) ? String(parse(`key = ${peek()}`).key) : peek());
      mark(path);
      at++;
    } while (take('.'));
    return path;
  }

  function takeItems(closing: string, takeItem: (index: number) => void): void {
    for (let index = 0; peek() && !take(closing); ) if (!take('\n') && !take(',')) takeItem(index++);
  }

  /** value = '[' value* ']' | '{' pair* '}' | scalar */
  function takeValue(path: TomlPath): void {
    positions.starts.set(JSON.stringify(path), tokens[at]);
    if (take('[')) takeItems(']', (index) => takeValue([...path, index]));
    else if (take('{')) takeItems('}', () => takePair(path));
    else while (peek() && !/^[\n,\]}]$/.test(peek())) at++;
  }

  /** pair = key '=' value */
  function takePair(parent: TomlPath): void {
    const path = takeKey(parent);
    take('=');
    takeValue(path);
  }

  /** header = '[' key ']' | '[[' key ']]', of which the first bracket is taken */
  function takeHeader(): TomlPath {
    const opensItem = take('[');
    const path = takeKey([]);
    if (opensItem) {
      const count = tableCounts.get(JSON.stringify(path)) ?? 0;
      tableCounts.set(JSON.stringify(path), count + 1);
      mark([...path, count]);
      path.push(count);
      take(']');
    }
    take(']');
    return path;
  }

  let table: TomlPath = [];
  takeItems('', () => {
    if (take('[')) table = takeHeader();
    else takePair(table);
  });
  return positions;
}

const positionsIn = memoizeByIdentity(scan);

/** The offsets of a string value in the text, with its quotes. */
export function spanAt(file: Pick<TomlFile, 'text'>, path: TomlPath): { from: number; to: number } {
  const { offset = 0, text = '' } = positionsIn(file).starts.get(JSON.stringify(path)) ?? {};
  return { from: offset, to: offset + text.length };
}

/** The line of a value, or else of the nearest table or list that holds it, with the comments above and beside it. */
export function originAt(file: TomlFile, path: TomlPath): Origin {
  const { lines, starts, comments } = positionsIn(file);
  const line = starts.get(JSON.stringify(path))?.line;
  if (line === undefined && path.length > 0) return originAt(file, path.slice(0, -1));
  const own = line ?? 1;
  let comment = comments.get(own);
  for (let above = own - 1; comments.has(above) && lines[above - 1]?.trimStart().startsWith('#'); above--)
    comment = joinComments(comments.get(above), comment);
  return { file: file.label, line: own, text: lines[own - 1]?.trim() ?? '', comment: comment || undefined };
}

/** The same without the comments, which explain a requirement but not a setting. */
export const siteAt = (file: TomlFile, path: TomlPath): Origin => ({ ...originAt(file, path), comment: undefined });
