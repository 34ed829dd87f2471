// Hashes and newest releases come from the index's pages, with nothing resolved.
import { describe, expect, test, vi } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { demand, open, TOOLS, versionsIn } from '../support/open-resolver.js';
import { Sandbox } from '../support/sandbox.js';

const UNBUILDABLE = { dependencies: ['elm'], before: 'raise SystemExit(1)' };
const hashesFor = (sandbox, ...lines) =>
  open(sandbox).resolver.solve({ demands: lines.map(demand), hashes: true, skipNeeds: true });
const hashesIn = (wheels, release) =>
  wheels
    .filter(({ name, version }) => `${name} ${version}` === release)
    .map(({ sha256 }) => `sha256:${sha256}`)
    .sort();

describe.each(TOOLS)('%s', (_, setup) => {
  test('hashes cost the pages of the required releases, and nothing else', async () => {
    const index = {
      'oak 1': ['elm'],
      'oak 1 py3-none-win_amd64': ['elm'],
      'oak 2': [],
      'ash 1': UNBUILDABLE,
      'elm 1': [],
    };
    const { url, wheels, state } = await serveIndex(index);
    const sandbox = new Sandbox(setup(onlyIndex(url)));
    const result = await hashesFor(sandbox, 'oak==1', 'ash==1', '-c oak==1', '-c elm==1');
    expect(versionsIn(result)).toBe('ash==1 oak==1');
    expect(result.pins[0].hashes).toEqual(hashesIn(wheels, 'ash 1'));
    expect(result.pins[1].hashes.toSorted()).toEqual(hashesIn(wheels, 'oak 1'));
    expect(state.requests.toSorted()).toEqual(['/simple/ash/', '/simple/oak/']);
    expect(await hashesFor(sandbox, 'oak==3', 'ash==1')).toMatchObject({
      kind: 'no-matching-version',
      contested: ['oak'],
    });
  });
});

test('pip-compile does not hash an error page', async () => {
  const { url } = await serveIndex({ 'oak 1': [] }, { digest: 'none', fault: 404, faultAt: '/files/' });
  await expect(hashesFor(new Sandbox({ resolver: 'pip-compile', env: onlyIndex(url) }), 'oak==1')).rejects.toThrow(
    '404',
  );
});

test('pip-compile finds the newest releases that it may take, and downloads none', async () => {
  const index = {
    'oak 1': [],
    'oak 2': UNBUILDABLE,
    'oak 3': [],
    'oak 4 py3-none-win_amd64': [],
    'oak 5': [],
    'oak 6rc1': [],
    'elm 1rc1': [],
  };
  const { url, state } = await serveIndex(index, {
    yanked: { 'oak 3': 'broken' },
    uploaded: { 'oak 5': '2024-01-01T00:00:00Z' },
  });
  const sandbox = new Sandbox({
    resolver: 'pip-compile',
    index: { 'ash 1': [], 'ash 2': ['python<3'] },
    settings: { exclude_newer: '2022-01-01' },
    env: { PIP_NO_INDEX: undefined, PIP_INDEX_URL: url },
  });
  const { resolver } = open(sandbox);
  expect(versionsIn({ pins: await resolver.newestReleases(['oak', 'elm', 'ash']) })).toBe('ash==1 elm==1rc1 oak==2');
  expect(state.requests.toSorted()).toEqual(['/simple/ash/', '/simple/elm/', '/simple/oak/']);
  await expect(resolver.newestReleases(['oak', 'absent'])).rejects.toThrow('could not read');
});

test('pip-compile asks for the pages of its requirements together, and for none that it does not need', async () => {
  const { url, state } = await serveIndex({}, { fault: 'hang' });
  const files = { 'a.in': '-c pins.in\noak\nelm\nash @ ../wheels/ash-1-py3-none-any.whl', 'pins.in': 'yew==1' };
  const sandbox = new Sandbox({ resolver: 'pip-compile', index: { 'ash 1': [] }, env: onlyIndex(url), files });
  const running = sandbox.reqs('fix -t 200');
  await vi.waitUntil(() => state.requests.length >= 2, { timeout: 60_000 }).finally(() => running.kill());
  await running;
  expect(state.requests.toSorted()).toEqual(['/simple/elm/', '/simple/oak/']);
});
