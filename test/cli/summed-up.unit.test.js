import { expect, test } from 'vitest';
import { PLAIN } from '../../src/cli/report/terminal.ts';
import { outcomeLines } from '../../src/cli/report/text.ts';
import { MemoryProject } from '../support/memory-project.js';

const namesUpTo = (count) => [...Array(count).keys()].map((at) => `p${at}`);
const releases = (names, version) => Object.fromEntries(names.map((name) => [`${name} ${version}`, []]));
const linesOf = (outcome, { command = 'fix', verbose } = {}) =>
  outcomeLines({ ...outcome, command, wrote: true }, PLAIN, verbose);
const projectOf = (names) => new MemoryProject({ index: releases(names, 1), files: { 'a.in': names.join('\n') } });

test('twenty lines are listed', async () => {
  expect(linesOf(await projectOf(namesUpTo(18)).fix())).toHaveLength(1 + 20);
});

test('more are summed up, unless they are asked for or are what `sync` installs', async () => {
  const outcome = await projectOf(namesUpTo(19)).fix();
  expect(linesOf(outcome)).toEqual([
    '.venv: 2 files written',
    '  added      19 packages',
    expect.stringContaining('`--verbose`'),
  ]);
  expect(linesOf(outcome, { verbose: true })).toHaveLength(1 + 21);
  expect(linesOf(outcome, { command: 'sync' })).toHaveLength(1 + 21);
});

test('a downgrade, a major upgrade and a changed source are always listed', async () => {
  const names = namesUpTo(25);
  const project = projectOf(names);
  await project.fix();
  project.release({ ...releases(names, 1.1), 'p0 2': [], 'p1 0.9': [] });
  project.write({ 'a.in': (text) => `${text}\np1<1\n` });
  const outcome = await project.fix({ upgradeAll: true });
  outcome.venvs[0].changes.push({ package: 'own', change: 'changed', from: '1', to: './own', locks: [] });
  expect(linesOf(outcome).slice(1, -1)).toEqual([
    '  upgraded   p0 1 -> 2 (major)',
    '  downgraded p1 1 -> 0.9 (major)',
    '  changed    own 1 -> ./own',
    '  upgraded   23 more packages',
  ]);
});
