import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTwoFilesPatch } from 'diff';
import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { parseHelps, promisesIn } from './help.js';
import { RECORDING } from './recording.js';

const helps = parseHelps(readFileSync(join(RECORDING, 'help.txt'), 'utf8'));

test.each(helps)('`%s` keeps its released commands, flags, arguments and choices', async (command, released) => {
  const { stdout, exitCode } = await new Sandbox().reqs([...command.split(' ').slice(1), '--help']);
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(new RegExp(`^Usage: ${command}\\b`));
  const kept = promisesIn(stdout);
  const lost = promisesIn(released).filter((promise) => !kept.includes(promise));
  expect(lost, 'the released help is in test/released/recording/help.txt').toEqual([]);
  // Wording may change, but not unnoticed.
  if (stdout !== released)
    process.stderr.write(
      `The help of \`${command}\` has changed\n${createTwoFilesPatch('released', 'now', released, stdout, '', '', { context: 0 })}`,
    );
});
