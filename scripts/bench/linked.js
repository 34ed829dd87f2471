// @ts-check
// Many venvs share one target, and each caps another of its packages.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pyproject } from '../../test/support/sandbox.js';
import { writeWheels } from '../../test/support/wheels.js';
import { ensure, repeated, reqsCommand, startTable, timed } from './commands.js';
import { generatePackages, onlyWheelsIn } from './generate.js';
import { pinsIn, replaceFolder } from './race.js';

/** @import { Setting } from './types.d.ts' */

const PACKAGES = 150;
const VENV_COUNTS = [5, 50];

/** @type {(folder: string, setting: Setting) => Promise<void>} */
export async function linkedTable(folder, { env, runs }) {
  const { index, names, lines } = generatePackages(PACKAGES);
  const [wheels, cwd] = [join(folder, 'wheels'), join(folder, 'work')];
  writeWheels(wheels, index);
  const place = { cwd, env: { ...env, ...onlyWheelsIn(wheels), REQS_CACHE_DIR: join(cwd, '.reqs-cache') } };
  const title = `First run on uv, with linked venvs of ${PACKAGES} packages and a cap each`;
  const printRow = startTable(title, ['Venvs', 'Seconds', 'Resolver runs']);
  for (const count of VENV_COUNTS) {
    const [start, capped] = [join(folder, `start-${count}`), names.slice(0, count)];
    mkdirSync(start);
    const venvs = Object.fromEntries(capped.map((name) => [`.venv-${name}`, ['shared', `cap-${name}`]]));
    writeFileSync(join(start, 'pyproject.toml'), pyproject(venvs, { resolver: 'uv', python_version: '3.11' }));
    writeFileSync(join(start, 'shared.in'), `${lines.join('\n')}\n`);
    for (const name of capped) writeFileSync(join(start, `cap-${name}.in`), `${name}<3\n`);
    const { seconds, output } = await repeated(runs, () => {
      replaceFolder(start, cwd);
      return timed(reqsCommand('fix', '--verbose'), place);
    });
    const shared = pinsIn(join(cwd, 'shared.lock'));
    ensure(shared.length === PACKAGES && capped.every((name) => shared.includes(`${name}==2`)), 'every cap holds');
    printRow(count, seconds.toFixed(2), output.match(/\$ .* pip compile /g)?.length ?? 0);
  }
}
