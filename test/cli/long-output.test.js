import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';

test('the help has every command in a group, with the daily ones first', async () => {
  const { stdout } = await new Sandbox().reqs('--help');
  const groups = stdout.split('\n\n').filter((section) => /^.*commands.*:\n/i.test(section));
  expect(groups.map((group) => group.match(/(?<=^ {2})\w+/gm).join(' '))).toEqual([
    'fix check add remove sync',
    'tree why outdated audit pins graph',
    'init unlock export use settings snippet completion help',
  ]);
});

test('a long first fix is summed up in text, and whole with --verbose and in JSON or Markdown', async () => {
  const names = [...Array(21).keys()].map((at) => `p${at}`);
  const index = Object.fromEntries(names.map((name) => [`${name} 1`, []]));
  const sandbox = new Sandbox({ index, files: { 'a.in': names.join('\n') } });
  for (const flag of ['--verbose', '--format=json', '--format=markdown'])
    expect(new Set((await sandbox.reqs(['fix', '--dry-run', flag])).stdout.match(/\bp\d+/g))).toEqual(new Set(names));
  expect((await sandbox.reqs('fix')).stdout).toMatch(/^.venv: 2 files written\n {2}added {6}21 packages\n.*\n$/);
});
