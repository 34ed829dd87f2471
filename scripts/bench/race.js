// @ts-check
import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from './commands.js';
import { normalized } from './real-project.js';

/** @import { Contender, Project, RaceOptions, Sample } from './types.d.ts' */

/** @param {string} name */
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
/** Makes reqs write its own processor time and memory to `own-usage.json`. */
export const OWN_USAGE = { NODE_OPTIONS: `--require=${here('own-usage.cjs')}` };
/** @type {(from: string, to: string) => void} */
export const replaceFolder = (from, to) => {
  rmSync(to, { recursive: true, force: true });
  cpSync(from, to, { recursive: true, verbatimSymlinks: true });
};

/**
 * A lock's `name==version`, with those of the locks that it includes.
 * @param {string} path
 * @returns {string[]}
 */
export function pinsIn(path) {
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  const included = [...text.matchAll(/^-r (.*)/gm)].flatMap(([, name = '']) => pinsIn(join(dirname(path), name)));
  const own = [...text.matchAll(/^([\w.-]+)(?:\[.*?\])?==([^\s;]+)/gm)].map(
    ([, name = '', version]) => `${normalized(name)}==${version}`,
  );
  return [...new Set([...included, ...own])];
}

/**
 * Runs the contenders in turn, `runs` times each, from the same files, and judges the locks of each one's last run.
 * @param {Project} project
 * @param {Record<string, Contender>} contenders
 * @param {RaceOptions} options
 */
export function race(project, contenders, { python, env, runs, locked, added, removed, own }) {
  /** @type {(commands: string[][], cwd: string) => Sample} */
  const measure = (commands, cwd) => {
    const preload = own && OWN_USAGE;
    const options = { cwd, env: { ...env, ...project.env, PATH: env.PATH, ...preload } };
    const whole = JSON.parse(execFileSync(python, [here('measure.py'), JSON.stringify(commands)], options).toString());
    return own ? { ...whole, ...JSON.parse(readFileSync(join(cwd, 'own-usage.json'), 'utf8')) } : whole;
  };
  const entrants = Object.entries(contenders).map(([name, contender], at) => {
    const [start, work] = [`${project.root}-start-${at}`, `${project.root}-work-${at}`];
    replaceFolder(project.root, start);
    contender.prepare?.(start, project);
    // The first run also warms the caches, so it is never counted.
    replaceFolder(start, work);
    const lastInput = `${project.targets.at(-1)}.in`;
    if (removed) appendFileSync(join(work, lastInput), 'added\n');
    measure((contender.locker ?? contender).commands(project), work);
    if (locked || contender.locker) replaceFolder(work, start);
    if (added) appendFileSync(join(start, lastInput), 'added\n');
    if (removed) cpSync(join(project.root, lastInput), join(start, lastInput));
    return { name, contender, start, work, samples: /** @type {Sample[]} */ ([]) };
  });
  for (let run = 0; run < runs; run++) {
    for (const { contender, start, work, samples } of entrants) {
      if (!locked || added || removed || run === 0) replaceFolder(start, work);
      samples.push(measure(contender.commands(project), work));
    }
  }
  return entrants.map(({ name, contender: { suffix }, work, samples }) => {
    const locks = suffix ? project.targets.map((target) => pinsIn(join(work, target + suffix))) : undefined;
    return {
      name,
      seconds: median(samples.map(({ seconds }) => seconds)),
      megabytes: median(samples.map(({ megabytes }) => megabytes)),
      failure: samples.find(({ failure }) => failure)?.failure,
      wrong: locks && project.countWrong(locks, Boolean(added)),
      pins: locks && locks.flat().length / locks.length,
    };
  });
}
