import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { wheelhouse } from '../../scripts/tools.js';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const PROJECT = { resolver: 'pip-compile', index: { 'x 1': [] }, files: { 'a.in': 'x' } };
const LOCKED = { pins: { 'a.lock': 'x==1' } };
const sitePackages = (venv) => `${venv}/lib/${readdirSync(`${venv}/lib`)[0]}/site-packages`;

function withoutResolvers(setup) {
  const sandbox = new Sandbox({ ...PROJECT, ...setup });
  sandbox.onPath(sandbox.home);
  sandbox.env.PIP_FIND_LINKS += ` ${wheelhouse}`;
  return sandbox;
}

test('a private pip-tools is made once, by one of two runs, and never in the venv', async () => {
  const [one, two] = [withoutResolvers(), withoutResolvers()];
  two.env.HOME = one.home;
  const results = await Promise.all([step(one, LOCKED), step(two, LOCKED)]);
  expect(results.filter(({ stderr }) => stderr.includes('installing pip-tools'))).toHaveLength(1);
  expect(readdirSync(sitePackages(one.path('.venv')))).toEqual([]);
  await step(one, { run: 'fix --force', never: 'installing' });
});

test('a private uv is made when there is none, and again when it is broken', async () => {
  const sandbox = withoutResolvers({ resolver: 'uv' });
  await step(sandbox, { run: 'fix --no-provision', exit: 5, says: 'no working uv' });
  await step(sandbox, { ...LOCKED, says: 'installing uv' });
  const [made] = readdirSync(`${sandbox.home}/.cache/reqs`);
  await step(sandbox, {
    write: { [`../home/.cache/reqs/${made}/env/bin/uv`]: '' },
    run: 'fix --force',
    says: ['is broken', 'installing uv'],
  });
});
