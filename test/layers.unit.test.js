import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import toposort from 'toposort';
import { expect, test } from 'vitest';

/** Each folder may import from those before it. A subfolder that is not listed belongs to its parent. */
const LAYERS = [
  'support',
  'standards',
  'requirements',
  'model',
  'project',
  'lockfile',
  'snapshot',
  'verify',
  'tools',
  'solve',
  'pipeline',
  'features',
  'cli',
];
const src = new URL('../src/', import.meta.url);

const layerOf = (path) => LAYERS.findLast((layer) => path.startsWith(`${layer}/`));

const files = readdirSync(src, { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts') && path !== 'main.ts');

const textOf = (path) => readFileSync(new URL(path, src), 'utf8');

const imports = files.flatMap((from) =>
  [...textOf(from).matchAll(/(?:from |import ?\(?)'(\.[^']*)'/g)].map(([, written]) => ({
    from,
    to: posix.join(posix.dirname(from), written),
  })),
);

test('every file is in a layer, and every layer has a file', () => {
  expect([...new Set(files.map(layerOf))].sort()).toEqual(LAYERS.toSorted());
});

test('imports point up the list of layers', () => {
  const rank = (path) => LAYERS.indexOf(layerOf(path));
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(({ from, to }) => rank(to) < 0 || rank(to) > rank(from))).toEqual([]);
});

test('no file imports itself by way of others, not even for a type or late', () => {
  // The error names a file of the cycle.
  expect(() => toposort(imports.map(({ from, to }) => [from, to]))).not.toThrow();
});

test('no two files export a type of the same name', () => {
  const types = files.flatMap((file) =>
    [...textOf(file).matchAll(/^export (?:abstract )?(?:class|enum|interface|type) (\w+)/gm)].map(([, name]) => ({
      name,
      file,
    })),
  );
  expect(types).toContainEqual({ name: 'Pin', file: 'model/pin.ts' });
  const repeated = types.filter((type) => types.some((other) => other !== type && other.name === type.name));
  expect(repeated.map(({ name, file }) => `${name} in ${file}`).sort()).toEqual([]);
});

// `checkJs` would also take in the tests' helpers, which the benchmark imports.
test('every script asks for the type checker', () => {
  const folder = new URL('../scripts/', import.meta.url);
  const scripts = readdirSync(folder, { recursive: true }).filter((path) => /\.[cm]?js$/.test(path));
  expect(scripts).toContain('build.js');
  expect(scripts.filter((path) => !readFileSync(new URL(path, folder), 'utf8').startsWith('// @ts-check\n'))).toEqual(
    [],
  );
});

test('snippets know nothing of Python', () => {
  const reached = imports
    .filter(({ from }) => from.startsWith('features/snippets/'))
    .map(({ to }) => (to.startsWith('features/snippets/') ? 'snippets' : layerOf(to)));
  expect([...new Set(reached)].sort()).toEqual(['snippets', 'support']);
});
