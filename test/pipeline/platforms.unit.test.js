// A lock that keeps several platforms, in process.
import { describe, expect, test } from 'vitest';
import { editsOf } from '../../src/model/outcome.ts';
import { plainRequest } from '../../src/pipeline/plan.ts';
import { planFix } from '../../src/pipeline/plan-fix.ts';
import { writePlan } from '../../src/pipeline/write.ts';
import { selectVenvs } from '../../src/project/selection.ts';
import { errorsOf } from '../support/memory-project.js';
import { ARM_LINUX, LINUX, MAC, MACHINES, PlatformProject, WINDOWS } from '../support/platform-project.js';

const INDEX = {
  'shell 1': ['nap ; platform_system == "Darwin"', 'tint ; os_name == "nt"', 'pty ; sys_platform != "win32"', 'core'],
  ...{ 'nap 1': [], 'tint 1': [], 'pty 1': [], 'core 1': [], 'elm 1': [], 'yew 1': [] },
};
const THREE = ['linux', 'macos', 'windows'];
const only = (machine) => `py3-none-${MACHINES[machine].tag}`;
const projectWith = (given = {}) => new PlatformProject({ index: INDEX, files: { 'a.in': 'shell' }, ...given });
const messagesOf = ({ diagnostics }) => diagnostics.map(({ message }) => message);
const headerOf = (project, lock = 'a.lock') =>
  project
    .read(lock)
    .match(/^# reqs: .*platform=\S+/gm)
    .join('\n');

/** Runs `fix`, which must succeed and leave nothing to do on this machine. */
async function fixOn(project, machine, request) {
  const outcome = await project.on(machine).fix(request);
  expect(errorsOf(outcome)).toEqual([]);
  await project.expectSettled();
  return outcome;
}

describe('a machine that runs fix', () => {
  test('is added, said so, and moves no pin', async () => {
    const project = projectWith({ settings: { resolver: 'pip-compile' } });
    await fixOn(project, MAC);
    expect(headerOf(project)).toBe('# reqs: format=2 python=3.11 platform=darwin-arm64');
    Object.assign(project.index, { 'core 2': [], 'nap 2': [] });
    const outcome = await fixOn(project, WINDOWS);
    expect(project.solved, "the Mac's needs are recorded").toEqual(['pip-compile:windows']);
    expect(messagesOf(outcome)).toEqual(['added windows to the locks, which are now for macos and windows']);
    expect(outcome.venvs).toMatchObject([{ name: '.venv', changes: [{ package: 'tint', change: 'added' }] }]);
    expect(headerOf(project)).toBe('# reqs: format=3 python=3.11 platform=darwin-arm64,win32-x86_64');
    expect(project.pins('a.lock')).toBe(
      'core==1 nap==1 ; sys_platform == "darwin" pty==1 ; sys_platform != "win32" shell==1 tint==1 ; sys_platform == "win32"',
    );
  });

  test('resolves for itself with pip-compile, and for the others with uv', async () => {
    const project = projectWith({ settings: { resolver: 'pip-compile', platforms: THREE } });
    await fixOn(project, MAC);
    expect(project.solved.sort()).toEqual(['pip-compile:macos', 'uv:linux', 'uv:windows']);
  });

  test('gives the same bytes in whatever order the team joins', async () => {
    const [first, second, declared] = [projectWith(), projectWith(), projectWith({ settings: { platforms: THREE } })];
    for (const machine of [MAC, LINUX, WINDOWS]) await fixOn(first, machine);
    for (const machine of [WINDOWS, LINUX, MAC]) await fixOn(second, machine);
    await fixOn(declared, ARM_LINUX);
    expect([second.read('a.lock'), declared.read('a.lock')]).toEqual([first.read('a.lock'), first.read('a.lock')]);
  });

  test('does not inherit a platform that `python_platform` gave', async () => {
    const project = projectWith({ settings: { python_platform: 'windows' } });
    await fixOn(project, LINUX);
    project.configure({ python_platform: undefined });
    await fixOn(project, LINUX);
    expect(headerOf(project)).toBe('# reqs: format=2 python=3.11 platform=linux-x86_64');
  });

  test('cannot extend a lock of a system that markers have no name for', async () => {
    const project = projectWith();
    await fixOn(project, LINUX);
    project.write({ 'a.lock': (text) => text.replace(LINUX, 'freebsd-amd64') });
    expect(errorsOf(await project.fix())).toMatchObject([{ code: 'unlisted-platform', venv: '.venv' }]);
  });
});

describe('`platforms`', () => {
  test('changes no byte when it lists what the lock has, or is removed', async () => {
    const project = projectWith();
    await fixOn(project, MAC);
    for (const platforms of [['macos'], ['aarch64-apple-darwin'], undefined]) {
      project.configure({ platforms });
      await project.expectSettled();
    }
  });

  test('drops a platform, with a warning', async () => {
    const project = projectWith({ settings: { platforms: THREE } });
    await fixOn(project, LINUX);
    project.configure({ platforms: ['linux'] });
    expect(messagesOf(project.check())).toEqual([
      '`a.lock` is out of date: it is for linux, macos and windows, and `.venv` is for linux',
    ]);
    expect(messagesOf(await fixOn(project, LINUX))).toEqual(['the locks are no longer for macos and windows']);
    const plain = projectWith();
    await fixOn(plain, LINUX);
    expect(project.read('a.lock')).toBe(plain.read('a.lock'));
  });

  test.each([
    [{ universal: true }, /exclude each other/],
    [{ python_platform: 'linux' }, /exclude each other/],
    [{ lock_style: 'uv' }, /in the style of uv/],
    [{ lock_style: 'pip-compile' }, /in the style of pip-compile/],
    [{ platforms: ['linx'] }, /a value that it cannot take/],
    [{ platforms: 'linux' }, /a value that it cannot take/],
  ])('is refused with %j', (settings, message) => {
    expect(() => projectWith({ settings: { platforms: THREE, ...settings } }).takeSnapshot()).toThrow(message);
  });

  test('combines with a list of Pythons', async () => {
    const project = projectWith({ settings: { platforms: ['linux', 'windows'], python_version: ['3.10', '3.12'] } });
    const { venvs } = await fixOn(project, LINUX);
    expect(venvs.map(({ name }) => name)).toEqual(['.venv[py3.10]', '.venv[py3.12]']);
    expect(project.pinsOn('a-py3.12.lock', WINDOWS, '3.12')).toBe('core==1 shell==1 tint==1');
  });
});

test.each([
  ['a matrix', { python_version: ['3.11', '3.12'] }, 'a-py3.12.lock'],
  ['another suffix', { lock_suffix: '.txt' }, 'a.txt'],
  ['another path', { lock_path: 'locks/{name}.txt' }, 'locks/a.txt'],
])('the list survives %s', async (_, settings, lock) => {
  const project = projectWith();
  for (const machine of [MAC, LINUX]) await fixOn(project, machine);
  project.configure(settings);
  await fixOn(project, LINUX);
  expect(headerOf(project, lock)).toMatch(/platform=darwin-arm64,linux-x86_64$/);
});

describe('versions', () => {
  const settings = { platforms: THREE };

  test('are the same everywhere if one fits', async () => {
    const index = { 'oak 1': [], [`oak 2 ${only(LINUX)}`]: [] };
    const project = projectWith({ index, settings, files: { 'a.in': 'oak' } });
    await fixOn(project, LINUX);
    expect(project.pins('a.lock')).toBe('oak==1');
  });

  test('have a line each if none does', async () => {
    const index = { [`oak 1 ${only(WINDOWS)}`]: [], [`oak 2 ${only(LINUX)}`]: [], [`oak 2 ${only(MAC)}`]: [] };
    const project = projectWith({ index, settings, files: { 'a.in': 'oak' } });
    await fixOn(project, LINUX);
    expect(project.pins('a.lock')).toBe(
      'oak==2 ; sys_platform == "darwin" or sys_platform == "linux" oak==1 ; sys_platform == "win32"',
    );
  });

  describe('where the newest release has no file for one platform', () => {
    const index = { 'top 1': ['oak'], 'top 2': ['oak>=2'], 'oak 1': [], [`oak 2 ${only(LINUX)}`]: [] };
    const lowered = [
      { package: 'oak', change: 'downgraded', cause: 'oak 2 has no file for windows' },
      { package: 'top', change: 'downgraded', cause: expect.stringContaining('oak>=2') },
    ];

    test('go down when that platform joins, with the cause, and an upgrade leaves them there', async () => {
      const project = projectWith({ index, files: { 'a.in': 'top' } });
      await fixOn(project, LINUX);
      expect((await fixOn(project, WINDOWS)).venvs[0].changes).toMatchObject(lowered);
      expect(project.pins('a.lock')).toBe('oak==1 top==1');
      expect(editsOf((await fixOn(project, LINUX, { upgradeAll: true })).venvs)).toEqual([]);
    });

    test('name the cause when `-U` lowers them to join their lines', async () => {
      const { 'oak 1': needs, ...rest } = index;
      const project = projectWith({ index: { ...rest, [`oak 1 ${only(WINDOWS)}`]: [] }, files: { 'a.in': 'oak' } });
      for (const machine of [LINUX, WINDOWS]) await fixOn(project, machine);
      project.index['oak 1'] = needs;
      expect((await fixOn(project, LINUX, { upgradeAll: true })).venvs[0].changes).toMatchObject([lowered[0]]);
    });
  });

  test('that move on one platform are reported once', async () => {
    const project = projectWith({ settings });
    await fixOn(project, LINUX);
    project.index['tint 2'] = [];
    project.write({ 'a.in': 'shell\ntint>=2 ; os_name == "nt"' });
    expect((await fixOn(project, LINUX)).venvs[0].changes).toMatchObject([
      { package: 'tint', cause: '`tint>=2` (a.in:2) rules out 1' },
    ]);
  });

  test('tell two processors of one system apart', async () => {
    const index = {
      [`oak 2 ${only(LINUX)}`]: ['gpu ; platform_machine == "x86_64"'],
      [`oak 1 ${only(ARM_LINUX)}`]: [],
      ...{ 'gpu 1': [], 'neon 1': [] },
    };
    const project = projectWith({ index, files: { 'a.in': 'oak\nneon ; platform_machine == "aarch64"' } });
    for (const machine of [ARM_LINUX, LINUX]) await fixOn(project, machine);
    expect([LINUX, ARM_LINUX].map((each) => project.pinsOn('a.lock', each))).toEqual([
      'gpu==1 oak==2',
      'neon==1 oak==1',
    ]);
  });

  test('of an excluded package may differ', async () => {
    const index = { 'oak 1': ['setuptools'], 'setuptools 1': [], [`setuptools 2 ${only(MAC)}`]: [] };
    const project = projectWith({ index, settings, files: { 'a.in': 'oak' } });
    await fixOn(project, LINUX);
    expect(
      project
        .read('a.lock')
        .match(/setuptools==\d/g)
        .sort(),
    ).toEqual(['setuptools==1', 'setuptools==2']);
  });

  test('that fail on some platforms name those, and otherwise none', async () => {
    const project = projectWith({ index: { [`oak 1 ${only(LINUX)}`]: [] }, settings, files: { 'a.in': 'oak' } });
    const [some] = errorsOf(await project.fix());
    expect(some).toMatchObject({ venv: '.venv', message: expect.stringMatching(/^on macos and windows: .*`oak`/) });
    expect(some.hints).toContain('or lock only for `platforms = ["linux"]`');
    project.write({ 'a.in': 'nothing' });
    expect(messagesOf(await project.fix())).toEqual(['the package `nothing` was not found in the index']);
  });
});

describe('check', () => {
  test('warns on a machine that is not listed, and passes', async () => {
    const project = projectWith();
    await fixOn(project, MAC);
    expect(project.check().diagnostics).toEqual([]);
    expect(project.on(LINUX).check()).toMatchObject({
      venvs: [{ name: '.venv', status: 'current' }],
      diagnostics: [{ severity: 'warning', code: 'unlisted-platform', hints: [expect.stringContaining('reqs fix')] }],
    });
  });

  test("misses no other platform's package", async () => {
    const project = projectWith({ settings: { platforms: THREE } });
    await fixOn(project, LINUX);
    project.write({ 'a.lock': (text) => text.replace(/^tint.*\n(?: .*\n)*/m, '') });
    expect(project.check().diagnostics).toMatchObject([{ venv: '.venv', package: 'tint', code: 'edited-lock' }]);
  });

  test('refuses an entry from a branch that had fewer platforms', async () => {
    const index = { ...INDEX, 'yew 1': ['tint ; os_name == "nt"'], 'shell 1': [] };
    const [fewer, more] = [projectWith({ index, files: { 'a.in': 'shell\nyew' } }), projectWith({ index })];
    await fixOn(fewer, LINUX);
    for (const machine of [LINUX, WINDOWS]) await fixOn(more, machine);
    more.write({ 'a.in': 'shell\nyew', 'a.lock': (text) => text + /^yew[^$]*/m.exec(fewer.read('a.lock'))[0] });
    expect(errorsOf(more.check())).toMatchObject([{ code: 'edited-lock', package: 'yew' }, { code: 'stale-unlock' }]);
    await fixOn(more, LINUX);
    expect(more.pinsOn('a.lock', WINDOWS)).toBe('shell==1 tint==1 yew==1');
  });
});

test('a conflicted header keeps the platforms of both sides', async () => {
  const [ours, theirs] = [projectWith(), projectWith()];
  for (const machine of [LINUX, MAC]) await fixOn(ours, machine);
  for (const machine of [LINUX, WINDOWS]) await fixOn(theirs, machine);
  ours.write({ 'a.lock': (text) => `<<<<<<< ours\n${text}=======\n${theirs.read('a.lock')}>>>>>>> theirs\n` });
  await fixOn(ours, LINUX);
  await fixOn(theirs, MAC);
  expect(ours.read('a.lock')).toBe(theirs.read('a.lock'));
});

describe('linked venvs', () => {
  test('that share a target gain a platform together, though one is asked for', async () => {
    const files = { 'a.in': 'shell', 'b.in': 'elm', 'c.in': 'yew' };
    const project = projectWith({ files, venvs: { '.venv': ['a'], '.venv-b': ['a', 'b'], '.venv-c': ['c'] } });
    await fixOn(project, MAC);
    const snapshot = project.on(WINDOWS).takeSnapshot();
    const asked = selectVenvs(snapshot.workspace, '.venv');
    const outcome = await writePlan(await planFix(snapshot, plainRequest(asked), project.tools));
    expect(editsOf(outcome.venvs).map(({ label }) => label)).toEqual(['a.lock', 'b.lock']);
    expect(project.check().diagnostics).toMatchObject([{ code: 'unlisted-platform', venv: '.venv-c' }]);
  });

  test('may have other Pythons and other lists', async () => {
    const table = (name, more) => `[[tool.wreck.venvs]]\nvenv_base_path = "${name}"\nreqs = ["a"]\n${more}\n`;
    const project = projectWith();
    project.write({
      'pyproject.toml':
        table('.venv', 'python_version = "3.11"') + table('.old', 'python_version = "3.9"\nplatforms = ["windows"]'),
    });
    for (const machine of [MAC, LINUX]) await fixOn(project, machine);
    expect(headerOf(project)).toBe(
      '# reqs: format=3 python=3.9 platform=win32-x86_64\n# reqs: for=.venv python=3.11 platform=darwin-arm64,linux-x86_64',
    );
  });

  test('follow an included lock on each platform', async () => {
    const index = { [`oak 1 ${only(MAC)}`]: [], [`oak 2 ${only(LINUX)}`]: [] };
    const files = { 'a.in': 'oak', 'b.in': '-c a.lock\noak' };
    const project = projectWith({ index, files, venvs: { '.venv': ['a'], '.venv-b': ['b'] } });
    for (const machine of [MAC, LINUX]) await fixOn(project, machine);
    expect(project.pins('b.lock')).toBe('oak==1 ; sys_platform == "darwin" oak==2 ; sys_platform == "linux"');
  });
});

test.each(['pip-compile', 'uv'])(
  "in %s's style, a pin that only another platform needs goes with a warning",
  async (style) => {
    const index = { ...INDEX, 'nap 1': ['elm'] };
    const project = projectWith({ index, files: { 'a.in': 'shell\nyew' }, settings: { lock_style: style } });
    await project.on(MAC).fix();
    project.write({ 'a.in': 'shell' });
    expect(messagesOf(await project.on(LINUX).fix())).toEqual([
      '`a.lock` loses `elm` and `nap`, which only another platform needs',
    ]);
  },
);

test("another tool's lock from a Mac loses the Mac's pins with a warning, unless the Mac is listed", async () => {
  const files = { 'a.in': 'shell', 'a.lock': 'core==1\nnap==1\npty==1\nshell==1\nyew==1\n' };
  expect(messagesOf(await projectWith({ files }).fix())).toEqual([
    '`a.lock` loses `nap`, which only another platform needs',
  ]);
  expect(messagesOf(await projectWith({ files, settings: { platforms: THREE } }).fix())).toEqual([]);
});
