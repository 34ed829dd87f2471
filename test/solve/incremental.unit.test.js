// How much of a venv the resolver is asked about, and which pins move when some must.
import { describe, expect, test } from 'vitest';
import { errorsOf, MemoryProject } from '../support/memory-project.js';

async function locked(setup) {
  const project = new MemoryProject(setup);
  expect(errorsOf(await project.fix())).toEqual([]);
  return project;
}

const requiredOf = ({ tools }) =>
  tools.solves.map(({ demands }) => demands.filter((demand) => !demand.startsWith('-c ')));
const causesOf = ({ venvs }) =>
  Object.fromEntries(venvs[0].changes.filter(({ cause }) => cause).map((each) => [each.package, each.cause]));

describe.each(['reqs', 'pip-compile', 'uv'])('in the style of %s', (lock_style) => {
  const setup = {
    index: {
      'web 1': ['lib<3', 'fast ; extra == "speed"'],
      'lib 1': [],
      'fast 1': [],
      'db 1': ['driver', 'setuptools'],
      'driver 1': [],
      'setuptools 1': [],
    },
    files: { 'a.in': 'web\ndb' },
    settings: { lock_style },
  };

  test('an idle fix and a removal ask nothing', async () => {
    const project = await locked(setup);
    await project.fix();
    expect(project.tools.calls).toEqual([]);
    project.write({ 'a.in': 'db' });
    await project.fix();
    expect([project.tools.calls, project.pins('a.lock')]).toEqual([[], 'db==1 driver==1']);
  });

  test('an added line is all that is required, under the bounds of the rest', async () => {
    const project = await locked(setup);
    project.release({ 'new 1': ['lib'], 'lib 2': [] });
    project.write({ 'a.in': 'web\ndb\nnew' });
    await project.fix();
    expect(requiredOf(project)).toEqual([['new']]);
    expect(project.tools.solves[0].demands).toEqual(expect.arrayContaining(['-c lib==1', '-c lib<3']));
    expect(project.pins('a.lock')).toBe('db==1 driver==1 lib==1 new==1 web==1');
  });

  test('a new extra asks about its package alone', async () => {
    const project = await locked(setup);
    project.write({ 'a.in': 'web[speed]\ndb' });
    await project.fix();
    expect(requiredOf(project)).toEqual([['web[speed]']]);
    expect(project.pins('a.lock')).toBe('db==1 driver==1 fast==1 lib==1 web==1');
    project.write({ 'a.in': 'web\ndb' });
    await project.fix();
    expect([project.tools.calls, project.pins('a.lock')]).toEqual([[], 'db==1 driver==1 lib==1 web==1']);
  });

  test("-P keeps to its dependants' bounds without asking about them", async () => {
    const project = await locked(setup);
    project.release({ 'lib 2': [], 'lib 3': [] });
    await project.fix({ upgradePackage: 'lib' });
    expect(project.pins('a.lock')).toBe('db==1 driver==1 lib==2 web==1');
    expect(
      requiredOf(project)
        .flat()
        .filter((demand) => !demand.startsWith('lib')),
    ).toEqual([]);
  });

  test('--force asks about everything', async () => {
    const project = await locked(setup);
    await project.fix({ force: true });
    expect(requiredOf(project)).toEqual([['web', 'db']]);
  });
});

test("after a bot's change, only the changed release is looked up", async () => {
  const index = { 'web 1': ['lib'], 'lib 1': [], 'db 1': [] };
  const project = await locked({ index, files: { 'a.in': 'web\ndb' }, settings: { lock_style: 'pip-compile' } });
  project.release({ 'lib 2': ['extra'], 'extra 1': [] });
  project.write({ 'a.lock': (text) => text.replace('lib==1', 'lib==2') });
  await project.fix();
  expect([requiredOf(project), project.pins('a.lock')]).toEqual([[['lib']], 'db==1 extra==1 lib==2 web==1']);
});

describe('a forced move', () => {
  const CLOUD = {
    'cloud 0.1': ['engine<1'],
    'cloud 2': ['engine==2', 'mover==2'],
    'cloud 3': ['engine==3', 'mover==3'],
    'engine 0.1': [],
    'engine 2': [],
    'engine 3': ['net>=2'],
    'mover 2': [],
    'mover 3': [],
    'net 1': [],
    'net 2': [],
  };

  test('takes the highest release, though an older one would drop a pin instead of moving it', async () => {
    const project = await locked({ index: CLOUD, files: { 'a.in': 'cloud' } });
    project.write({ 'a.in': 'cloud\nnet<2' });
    const plan = await project.fix();
    expect(project.pins('a.lock')).toBe('cloud==2 engine==2 mover==2 net==1');
    expect(causesOf(plan)).toEqual({
      cloud: 'cloud 3 needs engine==3, and engine is at 2',
      engine: 'engine 3 needs net>=2, which `net<2` (a.in:2) rules out',
      mover: 'cloud 2 needs mover==2',
      net: '`net<2` (a.in:2) rules out 2',
    });
  });

  test('lowers a named package least, even where going further would keep another pin', async () => {
    const index = {
      'app 1': ['lib'],
      'app 2': ['lib<2'],
      'app 3': ['lib', 'net>=2'],
      'lib 1': [],
      'lib 2': [],
      'net 1': [],
      'net 2': [],
    };
    const project = await locked({ index, files: { 'a.in': 'app' } });
    project.write({ 'a.in': 'app\nnet<2' });
    await project.fix();
    expect(project.pins('a.lock')).toBe('app==2 lib==1 net==1');
  });
});

describe('an added package', () => {
  async function withPlugin(releases, line = 'plugin') {
    const project = await locked({ index: { 'core 1': [] }, files: { 'a.in': 'core' } });
    project.release({ 'core 1.1': [], 'plugin 0.0.1': [], ...releases });
    project.write({ 'a.in': `core\n${line}` });
    return [project, (await project.fix()).diagnostics];
  }

  test('that an old pin holds back gets a note, whose command takes the newest', async () => {
    const [project, notes] = await withPlugin({ 'plugin 5': ['core>=1.1'] });
    expect(notes).toMatchObject([
      {
        message: '`plugin` is locked at 0.0.1: the locked `core 1` holds 5 back',
        details: ['plugin 5 needs core>=1.1'],
        hints: ['`reqs fix -P plugin==5` takes it, and moves what it must'],
      },
    ]);
    await project.fix({ upgradePackage: 'plugin==5' });
    expect(project.pins('a.lock')).toBe('core==1.1 plugin==5');
  });

  test('is measured against the newest release that its line allows', async () => {
    const [, notes] = await withPlugin({ 'plugin 2': ['core>=1.1'], 'plugin 5': [] }, 'plugin<5');
    expect(notes.map(({ message }) => message)).toEqual([
      '`plugin` is locked at 0.0.1: the locked `core 1` holds 2 back',
    ]);
  });

  test.each([
    ['at its newest', { 'plugin 5': ['core'] }],
    ['that no move would help', { 'plugin 5': ['core>=9'] }],
  ])('%s gets no note', async (_, releases) => expect((await withPlugin(releases))[1]).toEqual([]));
});

test('an excluded package keeps its recorded release and needs, whatever is released later', async () => {
  const index = { 'app 1': ['big'], 'big 1': ['lib'], 'lib 1': [], 'other 1': [] };
  const project = await locked({ index, files: { 'a.in': 'app' }, settings: { exclude: ['big'] } });
  const before = project.snapshot();
  project.release({ 'big 2': ['other'] });
  await project.fix({ force: true });
  expect(project.snapshot()).toEqual(before);
});

test.each([3, 6, 12])('%i linked venvs, each with a cap of its own, take a few calls each', async (count) => {
  const names = Array.from({ length: count }, (_, at) => `p${at}`);
  const project = await locked({
    index: Object.fromEntries(names.flatMap((name) => [1, 2].map((version) => [`${name} ${version}`, []]))),
    files: { 'shared.in': names.join('\n'), ...Object.fromEntries(names.map((name) => [`${name}.in`, `${name}<2`])) },
    venvs: Object.fromEntries(names.map((name) => [`.venv-${name}`, ['shared', name]])),
  });
  expect(project.pins('shared.lock')).not.toContain('==2');
  expect(project.tools.solves.length).toBeLessThanOrEqual(3 * count);
  project.release({ 'p0 0.5': [] });
  project.write({ 'p0.in': 'p0<1' });
  await project.fix();
  expect(project.pins('shared.lock')).toContain('p0==0.5');
  expect(project.tools.solves.length).toBeLessThanOrEqual(7 * count);
});
