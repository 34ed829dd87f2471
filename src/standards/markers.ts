import { memoize, sortedUnique, uniqueBy } from '../support/collections.ts';
import { MAX_DEPTH } from '../support/limits.ts';
import { didYouMean } from '../support/words.ts';
import { Cursor, tryParse } from './cursor.ts';
import { normalizeName } from './names.ts';
import { OPERATOR, parseSpecifiers, satisfies } from './specifiers.ts';

/** `variable operator "value"`, or `"value" operator variable` when `reversed`. */
export interface Comparison {
  kind: 'compare';
  variable: string;
  operator: string;
  value: string;
  reversed: boolean;
}

/** A PEP 508 marker. */
export type Marker = Comparison | { kind: 'and' | 'or'; operands: Marker[] };

export type Environment = Readonly<Record<string, string>>;

export const VERSION_VARIABLES = [
  'python_version',
  'python_full_version',
  'implementation_version',
  'platform_release',
];

const VARIABLES = [
  ...VERSION_VARIABLES,
  'os_name',
  'sys_platform',
  'platform_system',
  'platform_version',
  'platform_machine',
  'platform_python_implementation',
  'implementation_name',
  'extra',
];

const OLD_SPELLING = /^(?:os\.name|sys\.platform|platform\.(?:version|machine|python_implementation))$/;
const EXAMPLE = 'a marker looks like `python_version < "3.12"`, with the value in quotes';

/** operand = variable | quoted string */
function takeOperand(cursor: Cursor): { text: string; isVariable: boolean } {
  const literal = cursor.take(/"[^"]*"|'[^']*'/y);
  if (literal) return { text: literal.slice(1, -1), isVariable: false };
  const start = cursor.offset;
  const word = cursor.take(/[a-z_][\w.]*/iy) ?? cursor.fail('expected a marker variable or a quoted value', EXAMPLE);
  const modern = OLD_SPELLING.test(word) ? word.replace('.', '_') : word;
  const text = modern === 'python_implementation' ? 'platform_python_implementation' : modern;
  if (!VARIABLES.includes(text)) {
    cursor.fail(`\`${word}\` is not a marker variable`, didYouMean(word, VARIABLES)[0] ?? EXAMPLE, start);
  }
  return { text, isVariable: true };
}

/** atom = '(' or ')' | operand (operator | 'in' | 'not' 'in') operand */
function takeAtom(cursor: Cursor, depth: number): Marker {
  const start = cursor.offset;
  if (cursor.take('(')) {
    if (depth >= MAX_DEPTH)
      cursor.fail(`the marker is nested more than ${MAX_DEPTH} levels deep`, 'simplify it', start);
    const inner = takeMarker(cursor, depth + 1);
    if (!cursor.take(')')) cursor.fail('expected `)`', 'close the parenthesis');
    return inner;
  }
  const left = takeOperand(cursor);
  const operator =
    cursor.take(OPERATOR) ??
    cursor.take(/(?:not[ \t]+)?in\b/y)?.replace(/\s+/, ' ') ??
    cursor.fail('expected a comparison such as `==` or `in`', EXAMPLE);
  const right = takeOperand(cursor);
  if (left.isVariable === right.isVariable)
    cursor.fail('a marker compares one variable with one value', EXAMPLE, start);
  const [variable, value] = left.isVariable ? [left.text, right.text] : [right.text, left.text];
  return {
    kind: 'compare',
    variable,
    operator,
    value: variable === 'extra' ? normalizeName(value) : value,
    reversed: right.isVariable,
  };
}

/** and = atom ('and' atom)* */
function takeConjunction(cursor: Cursor, depth: number): Marker {
  const operands = [takeAtom(cursor, depth)];
  while (cursor.take(/and\b/y)) operands.push(takeAtom(cursor, depth));
  return combine('and', operands);
}

/** or = and ('or' and)* */
export function takeMarker(cursor: Cursor, depth = 0): Marker {
  const operands = [takeConjunction(cursor, depth)];
  while (cursor.take(/or\b/y)) operands.push(takeConjunction(cursor, depth));
  return combine('or', operands);
}

export function parseMarker(text: string): Marker {
  const cursor = new Cursor(text);
  cursor.skipSpace();
  const marker = takeMarker(cursor);
  if (!cursor.atEnd) cursor.fail('unexpected text after the marker', 'join conditions with `and` or `or`');
  return marker;
}

/** Joins markers without nesting or repeats. An empty `and` is true and an empty `or` is false. */
export function combine(kind: 'and' | 'or', markers: Marker[]): Marker {
  if (markers.length === 1 && markers[0]?.kind === 'compare') return markers[0];
  const flat = markers.flatMap((marker) => (marker.kind === kind ? marker.operands : [marker]));
  const operands = flat.length > 1 ? uniqueBy(flat, formatMarker) : flat;
  return operands.length === 1 && operands[0] ? operands[0] : { kind, operands };
}

/** The canonical text: spacing, quotes and the order of conditions do not show in it. */
export function formatMarker(marker: Marker): string {
  if (marker.kind === 'compare') {
    const { variable, operator, value, reversed } = marker;
    const literal = value.includes('"') ? `'${value}'` : `"${value}"`;
    return reversed ? `${literal} ${operator} ${variable}` : `${variable} ${operator} ${literal}`;
  }
  const texts = marker.operands.map((operand) =>
    operand.kind === 'compare' ? formatMarker(operand) : `(${formatMarker(operand)})`,
  );
  return sortedUnique(texts).join(` ${marker.kind} `);
}

const clauseOf = memoize((text: string) => (text.includes(',') ? undefined : tryParse(parseSpecifiers, text)));

function holds({ variable, operator, value, reversed }: Comparison, actual: string): boolean {
  const [left, right] = reversed ? [value, actual] : [actual, value];
  if (operator === 'in' || operator === 'not in') return right.includes(left) === (operator === 'in');
  const clauses = VERSION_VARIABLES.includes(variable) ? clauseOf(operator + right) : undefined;
  if (clauses) return satisfies(left, clauses);
  // Plain strings have no order.
  if (operator === '<' || operator === '>') return false;
  return (left === right) === (operator !== '!=');
}

/** Decides the comparisons whose variable is known, and returns what is left of the marker. */
export function reduceMarker(marker: Marker, known: Environment): Marker | boolean {
  if (marker.kind === 'compare') {
    const actual = known[marker.variable];
    return actual === undefined ? marker : holds(marker, actual);
  }
  const decisive = marker.kind === 'or';
  const open: Marker[] = [];
  for (const operand of marker.operands) {
    const reduced = reduceMarker(operand, known);
    if (reduced === decisive) return decisive;
    if (typeof reduced !== 'boolean') open.push(reduced);
  }
  return open.length === 0 ? !decisive : combine(marker.kind, open);
}

export function evaluateMarker(marker: Marker | undefined, environment: Environment): boolean {
  return !marker || reduceMarker(marker, { extra: '', ...environment }) === true;
}

export const comparisonsIn = (marker: Marker): Comparison[] =>
  marker.kind === 'compare' ? [marker] : marker.operands.flatMap(comparisonsIn);

export const mentionsExtra = (marker: Marker | undefined): marker is Marker =>
  marker !== undefined && comparisonsIn(marker).some(({ variable }) => variable === 'extra');
