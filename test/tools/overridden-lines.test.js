import { expect, test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { demand, open } from '../support/open-resolver.js';
import { Sandbox } from '../support/sandbox.js';

test('a failure tells which of its lines end in a need on an overridden package', async () => {
  const { url } = await serveIndex({ 'oak 1': [], 'oak 2': [], 'low 1': ['oak<2'], 'elm 1': [] });
  const sandbox = new Sandbox({ resolver: 'uv', env: onlyIndex(url) });
  const failureWith = (override) => open(sandbox, { overrides: [demand(override)] }).solve('low', '-c oak==2');
  const lines = ['low 1 needs oak==1'];
  expect(await failureWith('oak==1')).toMatchObject({ explanation: lines, overriddenLines: lines });
  expect(await failureWith('elm==1')).toMatchObject({ explanation: ['low 1 needs oak<2'], overriddenLines: [] });
});
