import fc from 'fast-check';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { addToFile, removeFromFile } from '../../src/features/add-remove/edit-in-file.ts';
import { addToList, removeFromLists } from '../../src/features/add-remove/edit-toml-list.ts';
import { parseAddition } from '../../src/features/add-remove/requirement-edit.ts';

test.each([
  ['', 'x', undefined, 'x\n'],
  ['a', 'X >= 1', 'for\nbilling\f-e .', 'a\nX >= 1  # for billing -e .\n'],
  ['a\r\n', 'x', undefined, 'a\r\nx\r\n'],
  ['a\n# the end\n', 'x', undefined, 'a\n# the end\n\nx\n'],
  ['a \\\n', 'x', undefined, 'a \\\n\nx\n'],
  ['# top\n  X_y<2   # old\nb', 'x-y>=2', undefined, '# top\n  x-y>=2   # old\nb'],
  ['x<2  # old\n', 'x', 'new', 'x<2  # old; new\n'],
  ['x >= 2 \n', 'x', undefined, 'x >= 2 \n'],
  ['x[a]>=2\n', 'x[b]', undefined, 'x[a,b]>=2\n'],
  ['x>=1, \\\n  <2  # c\nb\n', 'x==3', undefined, 'x==3  # c\nb\n'],
  ['x<2 ; os_name == "nt"\n', 'x>=2', undefined, 'x<2 ; os_name == "nt"\nx>=2\n'],
  ['-e ./lib\n', '-e ./lib', undefined, '-e ./lib\n'],
])('%j with %j added', (text, added, why, expected) => {
  expect(addToFile(text, parseAddition(added, why))).toBe(expected);
});

test('a removed line takes its continuations and the comment beside it, and nothing else', () => {
  expect(removeFromFile('a\r\n# above\r\nx>=1, \\\r\n  <2  # why\r\n\r\nb\r\nx', [3, 7])).toBe(
    'a\r\n# above\r\n\r\nb\r\n',
  );
});

test.each(['a\n-e .', 'a\u2028b', 'a # why', 'a \\', '--index-url http://a/', '-r b.in', 'a>', ''])(
  '%j is refused',
  (typed) => expect(() => parseAddition(typed)).toThrow('cannot add'),
);

const inList = (list) => `[project]\ndependencies = ${list}  # end\nname = "p"\n`;
const PATH = ['project', 'dependencies'];

test.each([
  ['[]', 'x', undefined, '["x"]'],
  ["[ 'a' ]", 'x', undefined, "[ 'a', 'x' ]"],
  ['["a",]', 'x ; os_name == "nt"', undefined, `["a", 'x ; os_name == "nt"',]`],
  ['["a"]', 'x', 'why', '["a",\n    "x"  # why\n    ]'],
  ['[\n]', 'x', undefined, '[\n    "x",\n]'],
  ['[\n  "a",  # one, ]\n]', 'x', 'why', '[\n  "a",  # one, ]\n  "x",  # why\n]'],
  ['[\n\t"a"  # one,\n]', 'x', undefined, '[\n\t"a",  # one,\n\t"x"\n]'],
  ['[\n  "X<2",  # old\n  "b",\n]', 'x>=2', 'new', '[\n  "x>=2",  # old; new\n  "b",\n]'],
  ['[{ include-group = "x" }]', 'x', undefined, '[{ include-group = "x" }, "x"]'],
])('the list %j with %j added', (list, added, why, expected) => {
  expect(addToList(inList(list), PATH, parseAddition(added, why))).toBe(inList(expected));
});

test('a list is found under any spelling of its keys, and made when it is missing', () => {
  const add = (text) => addToList(text, PATH, parseAddition('x'));
  expect(add('project."dependencies" = []')).toBe('project."dependencies" = ["x"]');
  expect(add('project = { dependencies = [] }')).toBe('project = { dependencies = ["x"] }');
  expect(add('[project]\r\nname = "p" # n\r\n\r\n[tool]\r\n')).toBe(
    '[project]\r\nname = "p" # n\r\ndependencies = [\r\n    "x",\r\n]\r\n\r\n[tool]\r\n',
  );
  expect(() => add('[project]\ndependencies = "a"')).toThrow('has no list');
});

test.each([
  ['["x"]', 2, '[]'],
  ['["a", "x>1", "b"]', 2, '["a", "b"]'],
  ['["a", "x", "X<2"]', 2, '["a"]'],
  ['[\n  # above\n  "x",  # beside\n  "x<2",\n]', 4, '[\n  # above\n  "x<2",\n]'],
  ['[\n  "a", "x",  # both\n]', 3, '[\n  "a",  # both\n]'],
])('the list %j without the x on line %i', (list, line, expected) => {
  expect(removeFromLists(inList(list), [{ line, name: 'x' }])).toBe(inList(expected));
});

test('in a list of any layout, an edit changes that one item', () => {
  const gap = fc.constantFrom('', ' ', '\n', '\n  ', ' # c, "d" ]\n', '\r\n');
  const gaps = fc.array(fc.tuple(gap, gap), { maxLength: 4 });
  const why = fc.constantFrom(undefined, 'w ] "');
  fc.assert(
    fc.property(gaps, fc.constantFrom('', ','), gap, why, (around, trailing, end, reason) => {
      const names = around.map((_, at) => `p${at}`);
      const items = around.map(([before, after], at) => `${before}"p${at}"${after}`).join(',');
      const text = inList(`[${items}${items && trailing}${end}]`);
      const read = (edited) => parse(edited).project.dependencies;
      expect(read(addToList(text, PATH, parseAddition('x', reason)))).toEqual([...names, 'x']);
      for (const name of names) {
        const line = text.slice(0, text.indexOf(`"${name}"`)).split('\n').length;
        expect(read(removeFromLists(text, [{ line, name }]))).toEqual(names.filter((each) => each !== name));
        expect(read(addToList(text, PATH, parseAddition(`${name}>1`, reason)))).toEqual(
          names.map((each) => (each === name ? `${name}>1` : each)),
        );
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
