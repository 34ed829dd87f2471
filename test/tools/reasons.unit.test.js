import { expect, test } from 'vitest';
import { anyVersionOf } from '../../src/model/pin.ts';
import { parseSpecifiers } from '../../src/standards/specifiers.ts';
import { reasonsFor } from '../../src/tools/resolver/reasons.ts';

test.each([[[]], [['d']]])('the route to a bound is told from the line down, with %j contested', (contested) => {
  const need = (parent, name, range = '') => ({
    parent,
    version: '1',
    extra: '',
    name,
    extras: [],
    specifiers: parseSpecifiers(range),
  });
  const tried = { needs: [need('a', 'b'), need('b', 'c'), need('c', 'd', '>=2')], releases: new Map() };
  expect(reasonsFor(contested, tried, [anyVersionOf('a')]).map(({ text }) => text)).toEqual([
    'a 1 needs b; b 1 needs c; c 1 needs d>=2',
  ]);
});
