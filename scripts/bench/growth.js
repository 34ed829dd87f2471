// @ts-check
// How the commands that read a project slow down when it has ten times the packages and ten times the targets.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeWheels } from '../../test/support/wheels.js';
import { configure, ensure, repeated, reqsCommand, startTable, timed } from './commands.js';
import { MATRIX_KEYS } from './contenders.js';
import { generateProject } from './generate.js';
import { OWN_USAGE, pinsIn, replaceFolder } from './race.js';

/** @import { Setting, Timed } from './types.d.ts' */

/**
 * For each command, its run, and the processor time of reqs alone.
 * @param {string} folder
 * @param {number} scale
 * @param {boolean} hasMatrix
 * @param {Setting} setting
 */
async function timeCommands(folder, scale, hasMatrix, { env, runs }) {
  const project = generateProject(mkdtempSync(join(folder, 'size-')), 150 * scale, 8 * scale);
  const { root, wheels = '' } = project;
  const place = { cwd: root, env: { ...env, ...project.env, ...OWN_USAGE } };
  configure(root, { resolver: 'uv', ...(hasMatrix ? MATRIX_KEYS : { python_version: '3.11' }) });

  const compiled = { ...place, cwd: `${root}-compiled` };
  replaceFolder(root, compiled.cwd);
  const names = hasMatrix ? { lock_path: MATRIX_KEYS.lock_path.replace('.lock', '.txt') } : { lock_suffix: '.txt' };
  configure(compiled.cwd, { lock_style: 'uv', unlocks: false, ...names });
  await timed(reqsCommand('fix'), compiled);
  writeFileSync(join(compiled.cwd, 'pyproject.toml'), '');

  await timed(reqsCommand('fix'), place);
  const inEveryLock = pinsIn(join(root, `${project.targets[0]}${hasMatrix ? '-3.11-linux' : ''}.lock`));
  const [shared = ''] = (inEveryLock.at(-1) ?? '').split('==');
  // One package in ten gets a new release, which some caps rule out.
  const newer = Array.from({ length: 15 * scale }, (_, at) => [`pkg${at * 10} 4`, [`pkg${at * 10} ; extra == "more"`]]);
  writeWheels(wheels, Object.fromEntries(newer));

  /** @type {(args: string[], where: typeof place, says: RegExp) => Promise<Timed & { own: number }>} */
  async function time(args, where, says) {
    const result = await repeated(runs, async () => {
      const run = await timed(reqsCommand(...args), where);
      return { ...run, own: JSON.parse(readFileSync(join(where.cwd, 'own-usage.json'), 'utf8')).seconds };
    });
    ensure(says.test(result.output), `\`${args.join(' ')}\` prints ${says}`);
    return /** @type {Timed & { own: number }} */ (result);
  }
  return {
    outdated: await time(['outdated'], place, /pkg\d*0 .* 4\b/),
    why: await time(['why', shared], place, /t0\.in/),
    init: await time(['init', '--dry-run'], compiled, /requirements\/t7/),
  };
}

/** @type {(folder: string, setting: Setting) => Promise<void>} */
export async function growthTable(folder, setting) {
  const headings = [
    'Command',
    'Cells',
    'Seconds',
    'At ten times the size',
    'Growth',
    'Growth of its own processor time',
  ];
  const printRow = startTable('150 packages in 8 targets, and ten times both, on uv', headings);
  for (const hasMatrix of [false, true]) {
    const cells = hasMatrix ? MATRIX_KEYS.python_version.length * MATRIX_KEYS.python_platform.length : 1;
    const small = await timeCommands(folder, 1, hasMatrix, setting);
    const large = await timeCommands(folder, 10, hasMatrix, setting);
    for (const command of /** @type {const} */ (['outdated', 'why', 'init'])) {
      const [before, after] = [small[command], large[command]];
      const growth = [after.seconds / before.seconds, after.own / before.own].map((ratio) => ratio.toFixed(1));
      printRow(command, cells, before.seconds.toFixed(2), after.seconds.toFixed(2), ...growth);
    }
  }
}
