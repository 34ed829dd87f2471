// @ts-check
// The commands of daily work on a locked project, in each style of lock, beside one run of each bare tool.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { parse } from 'smol-toml';
import { configure, ensure, medianRun, repeated, reqsCommand, startTable, timed } from './commands.js';
import { pinsIn, replaceFolder } from './race.js';
import { copyProject, normalized } from './real-project.js';
import { LATENCY_MS, startSlowIndex } from './slow-index.js';

/** @import { Change, Place, Setting, Timed } from './types.d.ts' */
/** @typedef {{ venv_base_path: string, reqs: string[], lock_suffix?: string, hashes?: boolean, python_version?: string }} VenvKeys */

/** @type {['pip-compile' | 'uv', string][]} */
const RESOLVERS_AND_STYLES = [
  ['pip-compile', 'pip-compile'],
  ['pip-compile', 'reqs'],
  ['uv', 'uv'],
  ['uv', 'reqs'],
];

/**
 * Runs `reqs init`, and gives each venv's settings.
 * @param {Place} place
 * @param {string} python
 */
async function adopt(place, python) {
  await timed(reqsCommand('init'), place);
  const { tool } = parse(readFileSync(join(place.cwd, 'pyproject.toml'), 'utf8'));
  const { wreck } = /** @type {{ wreck: { venvs: VenvKeys[] } }} */ (tool);
  const venvs = wreck.venvs.map((venv) => ({ ...wreck, ...venv }));
  for (const { venv_base_path: folder } of venvs.filter((venv) => !venv.python_version))
    await timed([python, '-m', 'venv', '--without-pip', folder], place);
  return venvs;
}

/**
 * Each bare tool resolves all the venv's inputs at once, with its locks as the existing output.
 * @param {VenvKeys} venv
 * @param {string[]} locks
 * @param {Place} place
 * @param {Setting} setting
 */
async function timeBareTools({ reqs: targets, hashes }, locks, place, { python, runs }) {
  const args = [
    '-q',
    ...(hashes ? ['--generate-hashes'] : []),
    '-o',
    'joint.txt',
    ...targets.map((each) => `${each}.in`),
  ];
  const pins = locks.map((path) => readFileSync(path, 'utf8')).join('\n');
  /** @param {string[]} command */
  async function time(...command) {
    const once = () => {
      writeFileSync(join(place.cwd, 'joint.txt'), pins);
      return timed([...command, ...args], place);
    };
    await once();
    return repeated(runs, once);
  }
  const times = {
    'pip-compile': await time('pip-compile', '--strip-extras', '--allow-unsafe'),
    uv: await time('uv', 'pip', 'compile', '--python', python),
  };
  rmSync(join(place.cwd, 'joint.txt'));
  return times;
}

/**
 * @param {Change} change
 * @param {string} target
 * @param {string[]} locks
 * @param {Place} place
 * @returns {Promise<Record<string, Timed>>}
 */
async function timeCommands({ add, upgrade, hasNewer }, target, locks, place) {
  /** @param {string} name */
  const pinOf = (name) => locks.flatMap(pinsIn).find((pin) => pin.startsWith(`${normalized(name)}==`));
  const idle = await timed(reqsCommand('fix'), place);
  const old = pinOf(upgrade);
  ensure(!pinOf(add) && old !== undefined, `the project has ${upgrade} and lacks ${add}`);
  const added = await timed(reqsCommand('add', add, '--to', target), place);
  ensure(pinOf(add) !== undefined, `${add} is locked`);
  const removed = await timed(reqsCommand('remove', add), place);
  ensure(!pinOf(add), `${add} is gone`);
  const outdated = await timed(reqsCommand('outdated'), place);
  const upgraded = await timed(reqsCommand('fix', '-P', upgrade), place);
  if (hasNewer) ensure(outdated.output.includes(upgrade) && pinOf(upgrade) !== old, `${upgrade} has a newer release`);
  return { 'fix, nothing changed': idle, remove: removed, add: added, 'fix -P': upgraded, outdated };
}

/**
 * Prints the table for the compiled files in `folder`/project. `requests` are those of an index that counts them.
 * @param {string} title
 * @param {string} folder
 * @param {Change} change
 * @param {Setting} setting
 * @param {string[]} [requests]
 */
async function dailyTable(title, folder, change, setting, requests) {
  const [root, adopted, locked] = [join(folder, 'project'), join(folder, 'adopted'), join(folder, 'locked')];
  // Our cache is put back with the project, so that no run learns from the last. The resolvers' caches stay warm.
  const place = { cwd: root, env: { ...setting.env, REQS_CACHE_DIR: join(root, '.reqs-cache') }, requests };
  const venvs = await adopt(place, setting.python);
  const venv = venvs.find(({ reqs }) => !change.to || reqs.includes(change.to));
  const target = change.to ?? venv?.reqs[0];
  if (!venv || !target) throw new Error(`\`--to\` must be one of ${venvs.flatMap(({ reqs }) => reqs).join(', ')}`);
  const locks = venv.reqs.map((each) => join(root, each + (venv.lock_suffix ?? '.lock')));
  replaceFolder(root, adopted);

  const headings = ['Command', 'Resolver', 'Lock style', 'Seconds', 'Times the bare run', 'Requests'];
  const printRow = startTable(`${title} (${new Set(locks.flatMap(pinsIn)).size} pins)`, headings);
  const bare = await timeBareTools(venv, locks, place, setting);
  /** @type {(command: string, resolver: keyof typeof bare, style: string, run: Timed) => void} */
  const print = (command, resolver, style, run) => {
    const ratio = run.seconds / bare[resolver].seconds;
    printRow(command, resolver, style, run.seconds.toFixed(2), ratio.toFixed(2), requests ? run.requests : '');
  };
  print('the bare tool', 'pip-compile', '', bare['pip-compile']);
  print('the bare tool', 'uv', '', bare.uv);

  for (const [resolver, style] of RESOLVERS_AND_STYLES) {
    replaceFolder(adopted, root);
    configure(root, { resolver, lock_style: style });
    await timed(reqsCommand('fix'), place);
    replaceFolder(root, locked);
    const rounds = [];
    for (let run = 0; run <= setting.runs; run++) {
      replaceFolder(locked, root);
      rounds.push(await timeCommands(change, target, locks, place));
    }
    await timed(reqsCommand('check'), place);
    // The first round warms the resolver's cache.
    const [warmUp = {}, ...counted] = rounds;
    for (const command of Object.keys(warmUp))
      print(command, resolver, style, medianRun(counted.flatMap((round) => round[command] ?? [])));
  }
}

/** @type {(folder: string, setting: Setting) => Promise<void>} */
export async function generatedDailyTable(folder, setting) {
  const index = await startSlowIndex({ 'added 1': ['helper', 'pkg149'], 'helper 1': [] });
  try {
    const [cwd, env] = [join(folder, 'project'), { ...setting.env, ...index.env }];
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'requirements.in'), `${index.lines.join('\n')}\n`);
    // One pin in five is a release behind. Nothing needs the first package, so nothing holds it back.
    const behind = index.names.filter((_, at) => at % 5 === 0).map((name) => `${name}==2\n`);
    writeFileSync(join(cwd, 'requirements.txt'), behind.join(''));
    const flags = ['-q', '--generate-hashes', '--strip-extras', '--no-emit-options'];
    await timed(['pip-compile', ...flags, 'requirements.in'], { cwd, env });
    const change = { add: 'added', upgrade: 'pkg0', hasNewer: true };
    const title = `Daily work with hashes, on an index ${LATENCY_MS} ms away`;
    await dailyTable(title, folder, change, { ...setting, env }, index.requests);
  } finally {
    index.close();
  }
}

/**
 * On a copy of `source`, against the index that the machine is set up for.
 * @type {(folder: string, setting: Setting, source: string, change: Change) => Promise<void>}
 */
export function realDailyTable(folder, setting, source, change) {
  copyProject(source, join(folder, 'project'));
  const env = { ...setting.env, ...process.env, PATH: `${setting.env.PATH}${delimiter}${process.env.PATH}` };
  return dailyTable('Daily work on a real project', folder, change, { ...setting, env });
}
