// @ts-check
// Usage: npm run bench -- [--runs N] [--only CASE]... [--local-tools] [--earlier REQS_JS]
//          [--project FOLDER [--add NAME --upgrade NAME [--to TARGET]]]
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { binOf, run, systemPython } from '../python.js';
import { installTools, toolsVenv } from '../tools.js';
import { conflictTable } from './conflict.js';
import { buildOfReqs, CONTENDERS, MATRIX, NODE_START, reqs, SERIAL_PIP_COMPILE } from './contenders.js';
import { generatedDailyTable, realDailyTable } from './daily.js';
import { generateProject } from './generate.js';
import { growthTable } from './growth.js';
import { linkedTable } from './linked.js';
import { platformsTable } from './platforms.js';
import { race } from './race.js';
import { realProject } from './real-project.js';
import { syncTable } from './sync.js';

/** @import { Contender, Project, RaceOptions } from './types.d.ts' */

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: '5' },
    only: { type: 'string', multiple: true },
    project: { type: 'string' },
    add: { type: 'string' },
    upgrade: { type: 'string' },
    to: { type: 'string' },
    earlier: { type: 'string' },
    'local-tools': { type: 'boolean' },
  },
});
const { project: source, add, upgrade, to } = values;
if ((add || upgrade || to || values.only?.includes('real-daily')) && !(source && add && upgrade))
  throw new Error('daily work on a real project needs all of `--project`, `--add` and `--upgrade`');
const folder = mkdtempSync(join(tmpdir(), 'reqs-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

const PEERS = ['wreck', 'pip-compile-multi', 'pip-tools', 'pip', 'uv'];
const bin = binOf(values['local-tools'] ? toolsVenv : join(folder, 'peers'));
const python = join(bin, 'python');
if (values['local-tools']) installTools();
else {
  run(systemPython, ['-m', 'venv', join(folder, 'peers')]);
  run(python, ['-m', 'pip', 'install', '--quiet', '--upgrade', ...PEERS]);
}
const env = {
  PATH: [bin, '/usr/bin', '/bin'].join(delimiter),
  HOME: folder,
  PIP_DISABLE_PIP_VERSION_CHECK: '1',
  UV_PYTHON_DOWNLOADS: 'never',
};

/** @type {{ name: string, version: string }[]} */
const installed = JSON.parse(execFileSync(python, ['-m', 'pip', 'list', '--format=json'], { encoding: 'utf8' }));
const versions = installed
  .filter(({ name }) => PEERS.includes(name.replaceAll('_', '-')))
  .map(({ name, version }) => `${name} ${version}`);
console.log(
  `${availableParallelism()} cores, ${cpus()[0]?.model}, Node ${process.version}, ${String(execFileSync(python, ['-V'])).trim()}`,
);
console.log(`${versions.join(', ')}; medians of ${values.runs} runs`);
if (spawnSync(join(bin, 'reqs'), ['fix', '--help'], { env }).status !== 0) {
  console.log(
    'wreck is missing or does not start (set PYTHON to try another), so one pip-compile for each target stands in for it',
  );
  CONTENDERS.wreck = SERIAL_PIP_COMPILE;
}

const PEERS_AT_HAND = Object.fromEntries(
  Object.entries(CONTENDERS).filter(([name]) => !values['local-tools'] || !name.startsWith('pip-compile-multi')),
);
const setting = { python, env, runs: Number(values.runs) };
const caseFolder = () => mkdtempSync(join(folder, 'case-'));

/** @param {Project} project */
function withVenv(project) {
  run(python, ['-m', 'venv', '--without-pip', join(project.root, project.venv)]);
  return project;
}

/** @type {(packages: number, targets: number) => Project} */
const generated = (packages, targets) => withVenv(generateProject(caseFolder(), packages, targets));
/** @param {(keyof typeof CONTENDERS)[]} names */
const only = (...names) => Object.fromEntries(names.map((name) => [name, CONTENDERS[name]]));
const OURS = only('reqs, pip-compile', 'reqs, uv');
const FIX_ON_UV = ['fix', '--resolver=uv'];
const AT_REST = {
  'node -e 0': { commands: () => [NODE_START] },
  'reqs fix': reqs('fix'),
  'reqs check': { ...reqs('check'), locker: reqs('fix') },
};
/**
 * @param {string} title
 * @param {Project} project
 * @param {Record<string, Contender>} contenders
 * @param {string} baseline
 * @param {Partial<RaceOptions>} [options]
 */
function table(title, project, contenders, baseline, options) {
  const rows = race(project, contenders, { ...setting, ...options });
  const base = rows.find(({ name }) => name === baseline);
  if (!base) throw new Error(`\`${baseline}\` did not race`);
  const pins = Math.round(rows.find((row) => row.pins)?.pins ?? 0);
  console.log(`\n### ${title} (${project.targets.length} targets, about ${pins} pins each)\n`);
  console.log(
    `| Tool | Seconds | ${baseline === 'wreck' ? 'Times as fast as wreck' : `Times \`${baseline}\``} | Peak MB | Wrong locks |\n|---|---|---|---|---|`,
  );
  for (const { name, seconds, megabytes, failure, wrong } of rows) {
    const ratio = baseline === 'wreck' ? base.seconds / seconds : seconds / base.seconds;
    console.log(
      `| ${name} | ${seconds.toFixed(3)} | ${ratio.toFixed(2)} | ${Math.round(megabytes)} | ${failure ? 'failed' : (wrong ?? '')} |`,
    );
    if (failure) console.error(`${name} failed: ${failure}`);
  }
}

/** @type {Record<string, () => void | Promise<void>>} */
const CASES = {
  first: () => table('First run', generated(150, 8), PEERS_AT_HAND, 'wreck'),
  wide: () => table('First run', generated(150, 32), PEERS_AT_HAND, 'wreck'),
  added: () =>
    table('One added requirement', generated(150, 8), { ...OURS, ...only('wreck') }, 'wreck', {
      locked: true,
      added: true,
    }),
  removed: () =>
    table('One removed requirement', generated(150, 8), { 'node -e 0': AT_REST['node -e 0'], ...OURS }, 'node -e 0', {
      locked: true,
      removed: true,
      runs: 4 * Number(values.runs),
    }),
  uv() {
    for (const targets of [8, 32]) {
      const options = { runs: 4 * Number(values.runs) };
      table('First run on uv', generated(150, targets), only('reqs, uv', 'uv loop', 'floor, uv'), 'floor, uv', options);
    }
  },
  conflict: () => conflictTable(caseFolder(), setting),
  matrix: () => table('First run, 12 cells', generated(150, 8), MATRIX, 'reqs, uv'),
  rest: () =>
    table('Nothing changed', generated(150, 8), AT_REST, 'node -e 0', {
      locked: true,
      runs: 10 * Number(values.runs),
    }),
  earlier() {
    const { earlier } = values;
    if (!earlier) return;
    /** @type {(...args: string[]) => Record<string, Contender>} Each build works on locks of its own. */
    const both = (...args) => ({
      earlier: { ...buildOfReqs(resolve(earlier), ...args), locker: buildOfReqs(resolve(earlier), ...FIX_ON_UV) },
      reqs: { ...reqs(...args), locker: reqs(...FIX_ON_UV) },
    });
    const first = { earlier: buildOfReqs(resolve(earlier), ...FIX_ON_UV), reqs: reqs(...FIX_ON_UV) };
    const runs = 20 * Number(values.runs);
    for (const project of [generated(150, 8), generated(1500, 80)]) {
      table('`check`', project, both('check'), 'earlier', { locked: true, runs });
      table('`fix` with nothing changed', project, both(...FIX_ON_UV), 'earlier', { locked: true, runs });
      table('First run on uv', project, first, 'earlier', { runs });
    }
  },
  tenfold() {
    for (const project of [generated(150, 8), generated(1500, 80)]) {
      table(
        "reqs's own processor time and memory",
        project,
        { ...OURS, 'reqs check': AT_REST['reqs check'] },
        'reqs, pip-compile',
        { own: true },
      );
    }
  },
  daily: () => generatedDailyTable(caseFolder(), setting),
  linked: () => linkedTable(caseFolder(), setting),
  growth: () => growthTable(caseFolder(), setting),
  platforms: () => platformsTable(caseFolder(), setting),
  sync: () => console.log(`\n### A sync with nothing to do\n\n${syncTable(caseFolder(), { runs: setting.runs, bin })}`),
  real() {
    if (source && !add)
      table('A real project', withVenv(realProject(resolve(source), folder, python)), PEERS_AT_HAND, 'wreck');
  },
  async 'real-daily'() {
    if (source && add && upgrade) await realDailyTable(caseFolder(), setting, resolve(source), { add, upgrade, to });
  },
};
for (const name of values.only ?? Object.keys(CASES)) {
  const runCase = CASES[name];
  if (!runCase) throw new Error(`there is no case \`${name}\`: choose from ${Object.keys(CASES).join(', ')}`);
  await runCase();
}
