import { expect, test } from 'vitest';
import { habitHints } from '../../src/cli/usage-hints.ts';

test.each([
  ['lock', ['`reqs fix` writes']],
  ['compile -o x.txt x.in', ['`reqs fix` writes', 'takes no file', 'lock_suffix']],
  ['lock --upgrade', ['`reqs fix -U`']],
  ['upgrade', ['`reqs fix -U`']],
  ['update web db<3 -e docs', ["`reqs fix -P web -P 'db<3'`"]],
  ['install', ['`reqs sync`', '`reqs add NAME`']],
  ['install web', ['`reqs sync`', '`reqs add web`']],
  ['install -r dev.txt', ['`reqs sync`', '`reqs add NAME`']],
  ['uninstall web', ['`reqs remove web`']],
  ['fix -U web --format json', ['`reqs fix -P web`']],
  ['fix -U x.in', ['takes no file']],
  ['x.in', ['takes no file']],
  ['fix --generate-hashes --index-url=http://a/', ['hashes = true', '`--index-url URL`']],
  ['fix -U --extra cli', ['extras = ']],
  ['fix --resolver=backtracking', ['leave it out']],
  ['fix --generate-hashes x.in', ['takes no file', 'hashes = true']],
  ['fix --python-version 3.12 --forse', []],
  ['fix -U --forse', []],
  ['add --dev pytest', ['`--to dev` or `--group dev`']],
  ['remove -D pytest', ['`--from dev`']],
  ['add -r dev.txt', ['put `-r dev.txt` on a line']],
  ['add -e ./lib --to dev', ["`reqs add -- '-e ./lib'`"]],
  ['add web --editable=./lib', ["`reqs add -- '-e ./lib'`"]],
  ['add web -e .venv --wyh', []],
  ['list', ['`reqs tree`', '`reqs why NAME`']],
  ['why -o', []],
  ['constructor', []],
])('the hints for `reqs %s`', (line, hints) => {
  expect(habitHints(line.split(' '))).toEqual(hints.map((hint) => expect.stringContaining(hint)));
});
