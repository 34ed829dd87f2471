import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const LAYERS = [
  'support',
  'python',
  'requirements',
  'project',
  'resolvers',
  'locking',
  'snippets',
  'insight',
  'packaging',
  'report',
  'commands',
];
const src = new URL('../../src/', import.meta.url);

function layersImportedBy(layer) {
  const sources = readdirSync(new URL(layer, src)).filter((name) => name.endsWith('.ts'));
  const text = sources.map((name) => readFileSync(new URL(`${layer}/${name}`, src), 'utf8')).join();
  return [...new Set([...text.matchAll(/(?:from |import\()'\.\.\/(\w+)\//g)].map(([, imported]) => imported))];
}

test('imports point up the list of layers', () => {
  expect(readdirSync(src).sort()).toEqual([...LAYERS, 'main.ts'].sort());
  for (const [at, layer] of LAYERS.entries())
    expect(LAYERS.slice(0, at), layer).toEqual(expect.arrayContaining(layersImportedBy(layer)));
});

test('snippets know nothing of Python', () => {
  expect(layersImportedBy('snippets')).toEqual(['support']);
});
