// `--where` expressions. jsep parses them; the few kinds of node that are allowed are interpreted here.
import jsep from 'jsep';
import { compareText } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import type { Region } from './regions.ts';

type Evaluate = (region: Region) => unknown;

const isNumber = (value: unknown): boolean => value !== '' && Number.isFinite(Number(value));
const compare = (a: unknown, b: unknown): number =>
  isNumber(a) && isNumber(b) ? Number(a) - Number(b) : compareText(String(a), String(b));

const OPERATORS = new Map<string, (left: unknown, right: unknown) => boolean>([
  ['==', (a, b) => String(a) === String(b)],
  ['!=', (a, b) => String(a) !== String(b)],
  ['&&', (a, b) => Boolean(a && b)],
  ['||', (a, b) => Boolean(a || b)],
  ['<', (a, b) => compare(a, b) < 0],
  ['<=', (a, b) => compare(a, b) <= 0],
  ['>', (a, b) => compare(a, b) > 0],
  ['>=', (a, b) => compare(a, b) >= 0],
  ['contains', (a, b) => String(a).includes(String(b))],
  ['startsWith', (a, b) => String(a).startsWith(String(b))],
  ['endsWith', (a, b) => String(a).endsWith(String(b))],
  ['in', (a, b) => [b].flat().map(String).includes(String(a))],
]);

const COMPARISON_PRECEDENCE = 7;
for (const word of ['contains', 'startsWith', 'endsWith', 'in']) jsep.addBinaryOp(word, COMPARISON_PRECEDENCE);
// Tags such as `dns-name` are one word; there is no arithmetic to confuse them with.
jsep.addIdentifierChar('-');

function reject(problem: string): never {
  const hint = `compare tags, \`id\` and \`content\` with ${[...OPERATORS.keys()].join(' ')} and !, as in \`kind == "site"\``;
  return fail('usage', `\`--where\`: ${problem}`, { hints: [hint] });
}

function compile(expression: jsep.Expression): Evaluate {
  const node = expression as jsep.CoreExpression;
  switch (node.type) {
    case 'Literal':
      return () => node.value;
    case 'Identifier':
      return ({ id, body, tags }) =>
        (node.name === 'content' ? body : node.name === 'id' ? id : tags.get(node.name)) ?? '';
    case 'ArrayExpression': {
      const items = node.elements.map((item) => (item ? compile(item) : reject('a list has an empty place')));
      return (region) => items.map((item) => item(region));
    }
    case 'UnaryExpression': {
      const operand = node.operator === '!' ? compile(node.argument) : reject(`\`${node.operator}\` is not supported`);
      return (region) => !operand(region);
    }
    case 'BinaryExpression': {
      const operate = OPERATORS.get(node.operator) ?? reject(`\`${node.operator}\` is not supported`);
      const [left, right] = [compile(node.left), compile(node.right)];
      return (region) => operate(left(region), right(region));
    }
    default:
      return reject('expected one comparison, or several joined by `&&` and `||`');
  }
}

export function parseWhere(text: string): (region: Region) => boolean {
  let tree: jsep.Expression;
  try {
    tree = jsep(text);
  } catch (cause) {
    return reject((cause as Error).message);
  }
  const evaluate = compile(tree);
  return (region) => Boolean(evaluate(region));
}
