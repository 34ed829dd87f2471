import { parse } from 'smol-toml';
import { parseTOML } from 'toml-eslint-parser';
import { expect, test } from 'vitest';
import { originAt } from '../../src/project/toml-positions.ts';

const TEXT = String.raw`text = """
[project]
dependencies = ["decoy"] # no comment \"""
""""
'quoted.key' . "b\u0061r" = '''x ' # ]
'''
when = 1979-05-27 07:32:00.5Z
[project]  # beside the header
# above the key
dependencies = [
  # first
  # second
  "a ; os_name == \"nt\"",  # beside
  'b#c', "d"

  # apart

  , [1.5, []], { include-group = "x", deep.er = [
    "y"] },
]
[[tool.venvs]]
reqs = []
[[tool.venvs]]
[tool.venvs.inner]
key = 1
[[tool.venvs.list]]
"" = 2`;

const fileOf = (text) => ({ path: '/p', label: 'p', text, data: parse(text) });

/** The line of every value, by a full parser. */
function linesIn(node, path = []) {
  if (node.type === 'TOMLKeyValue')
    return linesIn(node.value, [...path, ...node.key.keys.map((key) => key.name ?? key.value)]);
  const own = node.resolvedKey ?? path;
  const inner =
    node.elements?.flatMap((item, index) => linesIn(item, [...own, index])) ??
    node.body?.flatMap((item) => linesIn(item, own));
  return [...(own.length > 0 ? [[own, node.loc.start.line]] : []), ...(inner ?? [])];
}

test.each([TEXT, TEXT.replaceAll('\n', '\r\n')])(
  'every value is on the line where a full parser finds it (%#)',
  (text) => {
    const expected = linesIn(parseTOML(text));
    expect(expected.length).toBeGreaterThan(20);
    const file = fileOf(text);
    expect(expected.map(([path]) => [path, originAt(file, path).line])).toEqual(expected);
  },
);

test('an item has the comments directly above it and beside it', () => {
  const comments = [0, 1, 2, 3].map((index) => originAt(fileOf(TEXT), ['project', 'dependencies', index]).comment);
  expect(comments).toEqual(['first\nsecond\nbeside', undefined, undefined, undefined]);
});
