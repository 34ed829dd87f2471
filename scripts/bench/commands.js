// @ts-check
// Times one command at a time, without blocking, so that an index in this process can answer it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { parse, stringify } from 'smol-toml';
import { REQS } from '../../test/support/sandbox.js';

/** @import { Place, Timed } from './types.d.ts' */

const TIMEOUT_MINUTES = 10;

/** @param {number[]} values */
export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;

/** @param {string[]} args */
export const reqsCommand = (...args) => [process.execPath, REQS, ...args];

/**
 * A command that fails ends the benchmark: its time would say nothing.
 * @param {string[]} command
 * @param {Place} place
 * @returns {Promise<Timed>}
 */
export async function timed([program = '', ...args], { cwd, env, requests = [] }) {
  const [start, before] = [performance.now(), requests.length];
  const timeout = TIMEOUT_MINUTES * 60_000;
  const { all } = await execa(program, args, { cwd, env, extendEnv: false, all: true, stdin: 'ignore', timeout });
  return { seconds: (performance.now() - start) / 1000, requests: requests.length - before, output: all };
}

/**
 * The run of median time.
 * @param {Timed[]} samples
 */
export function medianRun(samples) {
  const middle = median(samples.map(({ seconds }) => seconds));
  return /** @type {Timed} */ (samples.find(({ seconds }) => seconds === middle));
}

/**
 * @param {number} runs
 * @param {() => Promise<Timed>} once
 */
export async function repeated(runs, once) {
  const samples = [];
  for (let run = 0; run < runs; run++) samples.push(await once());
  return medianRun(samples);
}

/**
 * Sets keys of `[tool.wreck]` for every venv.
 * @param {string} root
 * @param {Record<string, unknown>} keys
 */
export function configure(root, keys) {
  const path = join(root, 'pyproject.toml');
  const data = /** @type {{ tool: { wreck: { venvs: Record<string, unknown>[] } } }} */ (
    parse(readFileSync(path, 'utf8'))
  );
  for (const venv of data.tool.wreck.venvs) for (const key of Object.keys(keys)) delete venv[key];
  Object.assign(data.tool.wreck, keys);
  writeFileSync(path, stringify(data));
}

/**
 * @param {string} title
 * @param {string[]} headings
 * @returns {(...cells: (string | number)[]) => void} Prints a row.
 */
export function startTable(title, headings) {
  console.log(`\n### ${title}\n\n| ${headings.join(' | ')} |\n|${'---|'.repeat(headings.length)}`);
  return (...cells) => console.log(`| ${cells.join(' | ')} |`);
}

/** @type {(isRight: boolean, claim: string) => void} */
export function ensure(isRight, claim) {
  if (!isRight) throw new Error(`a timed command gave a wrong result: expected that ${claim}`);
}
