import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, step } from '../support/scenario.js';

/** An OSV service on loopback. An advisory is `{ id, name, affects, fixed, ...OSV's own fields }`. */
async function serveAdvisories(advisories) {
  const state = { fault: undefined, asked: [] };
  const server = createServer(async (request, response) => {
    const { package: asked, version } = await json(request);
    state.asked.push(`${asked.name} ${version}`);
    if (state.fault) return response.writeHead(state.fault).end();
    const vulns = advisories
      .filter(({ name, affects }) => name === asked.name && affects.includes(version))
      .map(({ name, affects, fixed, ...fields }) => ({
        ...fields,
        affected: [{ package: asked, ranges: [{ type: 'ECOSYSTEM', events: fixed.map((each) => ({ fixed: each })) }] }],
      }));
    response.writeHead(200).end(JSON.stringify(vulns.length > 0 ? { vulns } : {}));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/v1/query`;
  // Should the flag ever be lost on its way, pip-audit still asks no other service.
  const env = { PIP_AUDIT_VULNERABILITY_SERVICE: 'osv', PIP_AUDIT_OSV_URL: url };
  return { state, env, audit: `audit --osv-url ${url}` };
}

const releases = (name, ...versions) => Object.fromEntries(versions.map((version) => [`${name} ${version}`, []]));

test('the real pip-audit finds advisories, and the fix is the lowest version that is clear', async () => {
  const { state, env, audit } = await serveAdvisories([
    { id: 'PYSEC-1', aliases: ['CVE-1'], name: 'core', affects: ['1.0'], fixed: ['1.1'], summary: 'Reads too far' },
    { id: 'A-2', name: 'core', affects: ['1.1'], fixed: ['1.2'] },
  ]);
  const sandbox = new Sandbox({
    index: { 'web 1': ['core'], ...releases('core', '1.0'), 'side 1': [] },
    files: { 'a.in': 'side\nweb  # the site', 'b.in': 'core>=3' },
    venvs: { '.venv': ['a'], '.new': ['b'] },
    resolver: 'uv',
    env,
  });
  await step(sandbox, { run: audit, exit: 1, says: '`a.lock` does not exist' });
  await step(sandbox, { run: 'fix -e .venv' });
  await step(sandbox, { release: { ...releases('core', '1.1', '1.2', '1.3', '3'), 'side 2': [], 'web 2': ['core'] } });
  await step(sandbox, {
    run: audit,
    exit: 1,
    says: [
      /`core` 1.0 has PYSEC-1 \(CVE-1\)\n +--> a.in:2\n.*the site/,
      'Reads too far',
      'web -> core',
      '.new: no known',
    ],
  });
  expect(state.asked.sort()).toEqual(['core 1.0', 'core 3', 'side 1', 'web 1']);

  state.fault = 503;
  await step(sandbox, { run: `${audit} --fix -e .venv`, exit: 10, says: '503' });
  state.fault = undefined;
  await step(sandbox, { run: `${audit} --fix`, pins: { 'a.lock': 'core==1.2 side==1 web==1', 'b.lock': 'core==3' } });
  await step(sandbox, { run: 'check' });
  await step(sandbox, { run: `${audit} --no-provision`, env: NO_PROGRAMS, exit: 5, says: 'no working pip-audit' });
});
