// A lock for several platforms must not depend on the machine that writes it. Real pip-compile judges by this one.
import { describe, expect, test } from 'vitest';
import { LINUX, MACHINES, playing } from '../support/platform-project.js';
import { PYTHON, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const isOnLinux = process.platform === 'linux' && process.arch === 'x64';
const glibcMinor = Number(process.report.getReport().header.glibcVersionRuntime?.split('.')[1]);
const platforms = ['linux', 'macos'];
/** It is not listed, so uv answers for every platform, as it does on a Mac for Linux. */
const OUTSIDER = 'linux-aarch64';
const reqsOn = (sandbox, machine, given) => step(sandbox, { env: playing(machine), ...given });

describe.runIf(isOnLinux).each(['pip-compile', 'uv'])('on %s', (resolver) => {
  const sandboxWith = (index, lines) =>
    new Sandbox({ index, files: { 'a.in': lines }, settings: { resolver, platforms } });

  test.runIf(glibcMinor >= 34)('a release with wheels for recent systems alone stays, whoever resolves', async () => {
    const index = { 'oak 1': [], 'oak 2 py3-none-manylinux_2_34_x86_64': [], 'oak 2 py3-none-macosx_14_0_arm64': [] };
    const sandbox = sandboxWith(index, 'oak');
    await step(sandbox, { configure: { platforms: undefined }, pins: { 'a.lock': 'oak==2' } });
    await step(sandbox, { configure: { platforms }, pins: { 'a.lock': 'oak==2' } });
    for (const run of ['fix -P oak', 'fix --force', 'fix -U'])
      await reqsOn(sandbox, OUTSIDER, { run, unchanged: true });
  });

  test('a need that a patch release or a kernel decides is kept under its marker, whoever resolves', async () => {
    const index = {
      'oak 1': [
        `early[more]>=1.0 ; python_full_version < "${PYTHON}.1"`,
        `late ; python_full_version >= "${PYTHON}.1"`,
        'kernel ; platform_system == "Darwin" and platform_release >= "20.0"',
        'never ; python_full_version < "3.2.1"',
      ],
      ...{ 'early 1': ['elm ; extra == "more"'], 'late 1': [], 'kernel 1': ['ash ; platform_version != "1"'] },
      ...{ 'elm 1': [], 'ash 1': [], 'yew 1': [], 'never 1': [] },
    };
    const sandbox = sandboxWith(index, 'oak\nyew ; platform_release >= "20.0" and sys_platform == "darwin"');
    const lines = [
      /^early==1 ; python_full_version < "3\.\d+\.1"$/m,
      /^elm==1 ; python_full_version < /m,
      /^late==1 ; python_full_version >= /m,
      /^kernel==1 ; platform_release >= "20.0" and sys_platform == "darwin"$/m,
      /^ash==1 ; .*platform_version != "1"/m,
      /^yew==1 ; platform_release >= "20.0" and sys_platform == "darwin"$/m,
    ];
    await step(sandbox, { never: 'warning' });
    for (const line of lines) expect(sandbox.read('a.lock')).toMatch(line);
    expect(sandbox.read('a.lock')).not.toContain('never');
    await step(sandbox, { run: 'check', never: 'warning' });
    await step(sandbox, { unchanged: true, never: 'resolving' });
    for (const run of ['fix --force', 'fix -U']) await reqsOn(sandbox, OUTSIDER, { run, unchanged: true });
  });

  test('such a need or line that cannot be kept is warned of', async () => {
    const index = { 'oak 1': ['gone ; platform_release == "1.2"'], 'elm 1': [], 'elm 2': [] };
    const lines = 'oak\nelm<2 ; platform_version == "old"\nelm>=2 ; platform_version != "old"';
    await step(sandboxWith(index, lines), {
      says: [/warning: .*`gone`/, /warning: .*`elm<2`[^$]*a\.in:2/],
      pins: { 'a.lock': 'elm==2 ; platform_version != "old" oak==1' },
    });
  });

  test('a platform with no wheel is not told that nothing is available', async () => {
    const sandbox = sandboxWith({ [`oak 1 py3-none-${MACHINES[LINUX].tag}`]: [] }, 'oak');
    await step(sandbox, { exit: 1, says: ['on macos', MACHINES[LINUX].tag], never: 'available: none' });
  });
});
