// @ts-check
// Records what a release does, for the tests in test/released/. Its README.md has the options.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { createTwoFilesPatch } from 'diff';
import { observeCases } from '../test/released/case-runner.js';
import { fieldsOf, partsOf, recordedForm } from '../test/released/compare.js';
import { formatHelps, subcommandsIn } from '../test/released/help.js';
import { RECORDING, recordedCases, release } from '../test/released/recording.js';
import { CHECKOUT, PYTHON } from '../test/support/sandbox.js';
import { run } from './python.js';

/** @typedef {{ run: string, exit: number, files: Record<string, string | null>, json: unknown }} Step */
/** @typedef {{ name: string, steps: Step[], declaresPython: boolean }} Case */

/** @param {string} folder @param {string} revision */
const commitOf = (folder, revision) =>
  execFileSync('git', ['rev-parse', '--short=7', `${revision}^{commit}`], { cwd: folder, encoding: 'utf8' }).trim();

/** Whether this checkout locks every npm package of another, at the same version. @param {string} other */
function isInstalledHere(other) {
  /** @param {string} root */
  const packagesOf = (root) => JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')).packages;
  const ours = packagesOf(CHECKOUT);
  return Object.entries(packagesOf(other)).every(([path, { version }]) => !path || ours[path]?.version === version);
}

/** @param {string} commit @param {string} folder */
function build(commit, folder) {
  const archive = join(folder, 'source.tar');
  run('git', ['archive', '--output', archive, commit], { cwd: CHECKOUT });
  run('tar', ['-xf', archive], { cwd: folder });
  if (isInstalledHere(folder)) symlinkSync(join(CHECKOUT, 'node_modules'), join(folder, 'node_modules'));
  else run('npm', ['ci', '--ignore-scripts', '--no-audit'], { cwd: folder });
  run(process.execPath, ['scripts/build.js'], { cwd: folder });
}

/** @param {string} binary @param {string[]} words @returns {[string, string][]} */
function helpsOf(binary, words = []) {
  const text = execFileSync(process.execPath, [binary, ...words, '--help'], { encoding: 'utf8' });
  /** @type {string[]} */
  const subcommands = subcommandsIn(text);
  const inner = subcommands.filter((name) => name !== 'help').flatMap((name) => helpsOf(binary, [...words, name]));
  return [[['reqs', ...words].join(' '), text], ...inner];
}

/** The paths of each command's JSON fields. @param {Case[]} cases @param {Record<string, string>} known */
function jsonFieldsOf(cases, known) {
  const fields = { ...known };
  for (const { run: line, json } of cases.flatMap(({ steps }) => steps).filter((step) => step.json)) {
    const [command = ''] = line.split(' ');
    fields[command] = [...new Set([...(fields[command]?.split(' ') ?? []), ...fieldsOf(json)])].sort().join(' ');
  }
  return Object.fromEntries(Object.entries(fields).sort());
}

/** @param {string} binary @param {string} commit @param {string | undefined} pattern */
async function record(binary, commit, pattern) {
  if (pattern && release.commit && (commit !== release.commit || PYTHON !== release.python))
    throw new Error(
      `the rest was recorded from ${release.commit} on Python ${release.python}: use those, or record all`,
    );
  /** @type {{ cases: Case[], failed: boolean }} */
  const { cases, failed } = await observeCases(binary, pattern ?? '');
  if (cases.length === 0) throw new Error('no case ran to its end, so nothing was recorded');
  const names = cases.map(({ name }) => name);
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated) throw new Error(`two cases are named "${repeated}": rename one`);

  const jsonFields = jsonFieldsOf(cases, (pattern && release.jsonFields) || {});
  const recorded = new Map(pattern ? recordedCases : []);
  for (const { name, steps, declaresPython } of cases)
    recorded.set(
      name,
      steps.map((step) => recordedForm(partsOf(step, jsonFields), declaresPython)),
    );
  const lines = [...recorded].map((entry) => `${JSON.stringify(entry)}\n`);
  writeFileSync(join(RECORDING, 'cases.jsonl'), lines.sort().join(''));
  writeFileSync(
    join(RECORDING, 'release.json'),
    `${JSON.stringify({ commit, python: PYTHON, jsonFields }, null, 2)}\n`,
  );
  writeFileSync(join(RECORDING, 'help.txt'), formatHelps(helpsOf(binary)));
  console.log(`Recorded ${cases.length} cases of ${commit}.`);
  if (failed) throw new Error('the cases that failed above were not recorded');
}

/** @param {string} binary @param {string} pattern */
async function printDiff(binary, pattern) {
  /** @param {string} program */
  const outputOf = async (program) => {
    /** @type {{ cases: Case[] }} */
    const { cases } = await observeCases(program, pattern);
    if (cases.length === 0) throw new Error(`no such case ran to its end with ${program}`);
    const texts = cases.flatMap(({ name, steps }) =>
      steps.flatMap((step, at) =>
        Object.entries(partsOf(step, release.jsonFields)).map(([part, text]) => [
          `${name}, step ${at + 1}, ${part}`,
          `${text}\n`,
        ]),
      ),
    );
    return Object.fromEntries(texts);
  };
  const then = await outputOf(binary);
  const now = await outputOf(join(CHECKOUT, 'bin/reqs.js'));
  const changed = Object.keys({ ...then, ...now }).filter((key) => then[key] !== now[key]);
  for (const key of changed)
    console.log(createTwoFilesPatch(key, key, then[key] ?? '', now[key] ?? '', 'released', 'now', { context: 1000 }));
  if (changed.length === 0) console.log('No difference.');
}

const text = /** @type {const} */ ({ type: 'string' });
const { values } = parseArgs({
  options: { commit: text, checkout: text, case: text, matching: text, diff: { type: 'boolean' } },
});
const pattern = values.case
  ? `(?:^| )${values.case.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}`
  : values.matching && `(?:${values.matching}).*`;
const scratch = mkdtempSync(join(tmpdir(), 'reqs-release-'));
try {
  const checkout = resolve(values.checkout ?? scratch);
  const commit = values.checkout ? commitOf(checkout, 'HEAD') : commitOf(CHECKOUT, values.commit ?? release.commit);
  if (!values.checkout) build(commit, scratch);
  if (!existsSync(join(checkout, 'dist'))) throw new Error(`${checkout} is not built: run \`npm ci\` there`);
  const binary = join(checkout, 'bin/reqs.js');
  await (values.diff ? printDiff(binary, pattern ?? '') : record(binary, commit, pattern));
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
