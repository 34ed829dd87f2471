import { expect, test } from 'vitest';
import { renderLock } from '../../src/lockfile/formats/reqs/render-lock.ts';
import { parseMarker } from '../../src/standards/markers.ts';

const render = (entry, root = '/project', python = '3.12', platform = 'linux') =>
  renderLock({
    ...{ environments: [{ python, platform }], otherEnvironments: new Map(), settingsDigest: '0' },
    ...{ optionLines: [], markerFacts: [], entries: [entry], root },
  });
const noNeeds = () => [{ extra: '', requirements: [] }];
const ENTRY = { name: 'a', version: '1', hashes: [], parents: ['b'], files: [] };

test.each([
  { name: 'other' },
  { version: '2' },
  { isExact: true },
  { marker: parseMarker('os_name == "nt"') },
  { hashes: [`sha256:${'0'.repeat(64)}`] },
  { floor: '>=1' },
  { onlyFor: ['.docs'] },
  { isExcluded: true },
  { parents: ['c'] },
  { source: { kind: 'path', location: '/project/a' } },
])("an entry that shares its needs with another lock's keeps its own %j", (difference) => {
  const needs = noNeeds();
  const first = render({ ...ENTRY, needs });
  const second = render({ ...ENTRY, needs, ...difference });
  expect(second).not.toBe(first);
  expect(second).toBe(render({ ...ENTRY, needs: noNeeds(), ...difference }));
});

test('each project spells the path of a shared entry from its own folder', () => {
  const entry = { ...ENTRY, needs: noNeeds(), source: { kind: 'path', location: '/project/a' } };
  expect([render(entry), render(entry, '/project/sub')]).toEqual([
    expect.stringContaining('\n./a '),
    expect.stringContaining('\n../a '),
  ]);
});

test("a checksum follows the Python and a declared platform, but not the machine's", () => {
  const entry = { ...ENTRY, needs: noNeeds() };
  const checksum = (...environment) => /\(\w{6}\)/.exec(render(entry, '/project', ...environment))[0];
  expect(checksum('3.12', 'linux-x86_64')).toBe(checksum('3.12', 'darwin-arm64'));
  expect(new Set([checksum('3.12', 'linux'), checksum('3.13', 'linux'), checksum('3.13', 'macos')]).size).toBe(3);
});
