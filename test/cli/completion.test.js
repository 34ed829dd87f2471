// Real shells on a terminal. `.ci/run` installs zsh and fish, which only the full tier needs.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { CHECKOUT, REQS, Sandbox } from '../support/sandbox.js';
import { inFullTier } from '../support/tiers.js';

function sandboxWithReqs() {
  const sandbox = new Sandbox({ files: { 'notes.md': 'mine\n', 'service/a.txt': '' }, env: { TERM: 'vt100' } });
  return sandbox.onPath(sandbox.script('reqs', `exec ${process.execPath} ${REQS} "$@"`), sandbox.env.PATH);
}

describe.each(['bash', ...inFullTier('zsh', 'fish')])('in %s, Tab', (shell) => {
  async function afterTab(sandbox, lines) {
    const { stdout } = await sandbox.must(tool('python'), [
      join(CHECKOUT, 'test/support/press_tab.py'),
      shell,
      ...lines,
    ]);
    return JSON.parse(stdout);
  }

  test('completes commands, flags and their values, and leaves paths to the shell', async () => {
    const completed = {
      'reqs un': 'reqs unlock',
      'reqs fix --dry': 'reqs fix --dry-run',
      'reqs check --format j': 'reqs check --format json',
      'reqs check --format=j': 'reqs check --format=json',
      'reqs fix --path ser': 'reqs fix --path service/',
      'reqs fix --path=ser': 'reqs fix --path=service/',
      'reqs snippet list --file no': 'reqs snippet list --file notes.md',
      'reqs outdated > no': 'reqs outdated > notes.md',
      'reqs why no': 'reqs why no',
    };
    expect(await afterTab(sandboxWithReqs(), Object.keys(completed))).toEqual(Object.values(completed));
  });

  test('runs nothing that was typed', async () => {
    const sandbox = sandboxWithReqs();
    const files = sandbox.snapshot();
    await afterTab(sandbox, [
      'reqs outdated > notes.md',
      'reqs outdated > notes.md --f',
      'reqs add oak>=2 --t',
      'reqs why $(touch ran) --f',
      'reqs why "`touch ran`" --f',
      'reqs fix --format$(>ran)=',
      'reqs fix --path "$(touch ran)"/',
    ]);
    expect(sandbox.snapshot()).toEqual(files);
  });
});

test("PowerShell's words come in the environment, and its script evaluates nothing", async () => {
  const sandbox = new Sandbox();
  const env = { REQS_COMPLETE_WORDS: JSON.stringify(['check', '--format=j']) };
  expect((await sandbox.reqs('complete', { env })).stdout).toBe('json\t\n:4\n');
  const { stdout: script } = await sandbox.reqs('completion powershell');
  expect(script).toContain('$env:REQS_COMPLETE_WORDS = ');
  expect(script).not.toMatch(/Invoke-Expression|\biex\b/i);
});
