import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CHECKOUT, Sandbox } from './support/sandbox.js';

const PROJECT = { index: { 'x 1': [] }, files: { 'a.in': 'x' } };

test("the Action's script checks with annotations, or writes settings", async () => {
  const sandbox = new Sandbox(PROJECT);
  const action = (env) =>
    sandbox.exec(process.execPath, [join(CHECKOUT, 'scripts/action.js')], { env, cwd: sandbox.base });
  expect(await action({ INPUT_PATH: 'project' })).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('::error file=project/a.in,'),
  });

  const env = {
    RUNNER_TEMP: sandbox.tmp,
    GITHUB_OUTPUT: sandbox.path('outputs'),
    INPUT_PLUGIN_PARAMETERS: '{"a": "$(touch x) `y`"}',
  };
  expect((await action({ ...env, INPUT_TOML_FILE_NAME: '../up.toml' })).exitCode).toBe(2);
  expect((await action({ ...env, INPUT_TOML_FILE_NAME: 'my.toml' })).exitCode).toBe(0);
  expect(sandbox.read('outputs')).toBe(`ds_config_settings=${sandbox.tmp}/my.toml\n`);
  expect(sandbox.read('../tmp/my.toml')).toContain('a = "$(touch x) `y`"');

  const commands = readFileSync(join(CHECKOUT, 'action.yml'), 'utf8').match(/^ +run: .*/gm);
  expect(commands.filter((command) => !command.includes('${{'))).toHaveLength(2);
});
