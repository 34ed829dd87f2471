import { describe, expect, test } from 'vitest';
import { check } from '../../src/features/check/check.ts';
import { editsOf } from '../../src/model/outcome.ts';
import { writePlan } from '../../src/pipeline/write.ts';
import { errorsOf, MemoryProject } from '../support/memory-project.js';

const X = { 'x 1': [], 'x 2': [], 'x 3': [] };
const LAYERS = { index: { ...X, 'old 1': ['x<2'] }, files: { 'base.in': 'x', 'dev.in': '-r base.in\nold' } };

const editedBy = (plan) =>
  editsOf(plan.venvs)
    .map(({ label }) => label)
    .sort();
const movesOf = (plan) =>
  plan.venvs.flatMap(({ changes }) =>
    changes.map((each) => [each.change, each.package, each.from, each.to, each.reason].filter(Boolean).join(' ')),
  );
const statusesOf = (plan) => Object.fromEntries(plan.venvs.map(({ name, status }) => [name, status]));
const placesOf = ({ sites }) => sites.map(({ file, line }) => `${file}:${line}`).sort();

async function locked(setup) {
  const project = new MemoryProject(setup);
  expect(errorsOf(await project.fix())).toEqual([]);
  return project;
}

describe('a first lock', () => {
  test('comes from one resolution of all the targets, and each lock has only its own packages', async () => {
    const project = new MemoryProject(LAYERS);
    const plan = await project.fix();
    expect(editedBy(plan)).toEqual(['base.lock', 'base.unlock', 'dev.lock', 'dev.unlock']);
    expect(movesOf(plan)).toEqual(['added old 1', 'added x 1']);
    expect(['base.lock', 'dev.lock'].map((name) => project.pins(name))).toEqual(['x==1', 'old==1 x==1']);
    expect(project.read('dev.unlock')).toBe('old\nx\n');
    expect(project.tools.solves.map(({ venv, demands }) => [venv, new Set(demands)])).toEqual([
      ['.venv', new Set(['x', 'old'])],
    ]);
    await project.expectSettled();
  });

  test("follows extras, markers and each cell's Python", async () => {
    const index = {
      'web 1': ['fast ; extra == "speed"', 'shim ; python_version < "3.11"'],
      'fast 1': [],
      'fast 2': ['python>=3.12'],
      'shim 1': [],
    };
    const project = await locked({
      index,
      files: { 'a.in': 'web[speed]' },
      settings: { python_version: ['3.10', '3.13'] },
    });
    expect(project.pins('a-py3.10.lock')).toBe('fast==1 shim==1 ; python_version < "3.11" web==1');
    expect(project.pins('a-py3.13.lock')).toBe('fast==2 web==1');
  });
});

describe('planning', () => {
  test('writes nothing, and writing the plan gives exactly its edits', async () => {
    const project = new MemoryProject(LAYERS);
    const before = project.snapshot();
    const plan = await project.plan();
    expect(project.snapshot()).toEqual(before);
    await writePlan(plan);
    const edits = editsOf(plan.venvs).map(({ label, content }) => [label, content]);
    expect(edits).toHaveLength(4);
    expect(project.snapshot()).toEqual({ ...before, ...Object.fromEntries(edits) });
  });

  test('leaves the snapshot as it was, and gives the next one', async () => {
    const project = await locked({ index: { 'x 1': [] }, files: { 'a.in': 'x' } });
    project.release(X);
    const snapshot = project.takeSnapshot();
    const versionsIn = ({ locks, workspace }) => locks.of(workspace.targets[0]).entries.map(({ version }) => version);
    const plan = await project.plan({ upgradeAll: true }, snapshot);
    expect([versionsIn(snapshot), versionsIn(plan.next)]).toEqual([['1'], ['3']]);
    expect(editedBy(await project.plan({}, snapshot))).toEqual([]);
    expect((await project.plan({ upgradeAll: true }, snapshot)).venvs).toEqual(plan.venvs);
  });

  test('gives a next snapshot that passes `check` and is idle, before anything is written', async () => {
    const project = new MemoryProject(LAYERS);
    const snapshot = project.takeSnapshot();
    const { next } = await project.plan({}, snapshot);
    expect(errorsOf(check(snapshot, snapshot.workspace.venvs))).not.toEqual([]);
    expect(errorsOf(check(next, next.workspace.venvs))).toEqual([]);
    expect([editedBy(await project.plan({}, next)), project.tools.opened]).toEqual([[], []]);
  });

  test('refuses to replace a hand-written file, unless forced', async () => {
    const project = new MemoryProject({ index: X, files: { 'a.in': 'x', 'a.lock': 'legacy>=1  # billing\n' } });
    const plan = await project.plan();
    expect([errorsOf(plan).map(placesOf), editedBy(plan)]).toEqual([[['a.lock:1']], []]);
    expect(editedBy(await project.plan({ force: true }))).toEqual(['a.lock', 'a.unlock']);
  });
});

describe('the resolver is never opened', () => {
  test.each([
    ['for an idle fix', {}, 'old==1 x==1'],
    ['for a removal', { 'dev.in': '-r base.in' }, 'x==1'],
    ['for a line that the locks already meet', { 'base.in': 'x\nold>=1' }, 'old==1 x==1'],
  ])('%s', async (_, edit, pins) => {
    const project = await locked(LAYERS);
    project.write(edit);
    expect(errorsOf(await project.fix())).toEqual([]);
    expect([project.pins('dev.lock'), project.tools.opened]).toEqual([pins, []]);
    await project.expectSettled();
  });

  test('for lines that contradict each other', async () => {
    const project = new MemoryProject({ index: X, files: { 'a.in': 'x<2', 'b.in': '\nx>=2' } });
    expect(errorsOf(await project.plan()).map(placesOf)).toEqual([['a.in:1', 'b.in:2']]);
    expect(project.tools.opened).toEqual([]);
  });
});

describe('old pins', () => {
  test('stay when there are newer releases, even under --force', async () => {
    const project = await locked({ index: { 'x 1': [] }, files: { 'a.in': 'x' } });
    project.release(X);
    expect(editedBy(await project.plan({ force: true }))).toEqual([]);
    expect(project.tools.solves.map(({ demands }) => demands)).toEqual([['x', '-c x==1']]);
  });

  test('hold a new package to the release that moves none', async () => {
    const project = await locked({ index: { 'x 1': [] }, files: { 'a.in': 'x' } });
    project.release({ ...X, 'new 1': ['x'], 'new 2': ['x>=2'] });
    project.write({ 'a.in': 'x\nnew' });
    expect(movesOf(await project.plan())).toEqual(['added new 1']);
  });

  test('move only where a new bound forces them to', async () => {
    const project = await locked({ index: { 'top 1': ['x<2'], 'x 1': [], 'y 1': [] }, files: { 'a.in': 'top\ny' } });
    project.release({ 'top 2': ['x'], 'x 2': [], 'y 2': [] });
    project.write({ 'a.in': 'top\ny\nx>=2' });
    expect(movesOf(await project.plan())).toEqual(['upgraded top 1 2 forced', 'upgraded x 1 2 forced']);
  });
});

describe('an upgrade', () => {
  async function behind() {
    const project = await locked({ index: { 'top 1': ['x<3'], 'x 1': [], 'y 1': [] }, files: { 'a.in': 'top\ny' } });
    project.release({ ...X, 'top 2': ['x>=3'], 'y 1.1': [], 'y 2': [] });
    return project;
  }

  test.each([
    [{ upgradePackage: 'y' }, 'top==1 x==1 y==2'],
    [{ upgradePackage: 'y<2' }, 'top==1 x==1 y==1.1'],
    [{ upgradePackage: 'y', limit: 'minor' }, 'top==1 x==1 y==1.1'],
    [{ upgradePackage: 'top' }, 'top==2 x==3 y==1'],
    [{ upgradePackage: ['x', 'y'] }, 'top==1 x==2 y==2'],
    [{ upgradeAll: true }, 'top==2 x==3 y==2'],
  ])('of %j gives %s', async (request, pins) => {
    const project = await behind();
    await project.fix(request);
    expect(project.pins('a.lock')).toBe(pins);
    await project.expectSettled();
  });

  test('names the dependant that holds a package back', async () => {
    const plan = await (await behind()).plan({ upgradePackage: 'x' });
    expect(movesOf(plan)).toEqual(['upgraded x 1 2 requested']);
    expect(plan.diagnostics).toMatchObject([
      { code: 'held-back', package: 'x', details: [expect.stringContaining('top 1 needs x<3')] },
    ]);
  });

  test('to a version that does not exist fails, and edits nothing', async () => {
    const plan = await (await behind()).plan({ upgradePackage: 'y>5' });
    expect([statusesOf(plan), editedBy(plan)]).toEqual([{ '.venv': 'failed' }, []]);
  });
});

describe('a failure', () => {
  const index = { ...X, 'top 1': ['mid'], 'mid 1': ['x<2'], 'free 1': ['x'] };

  test.each([
    ['free\ntop\nx>=2', 'conflict', ['a.in:2', 'a.in:3']],
    ['free\nx>5', 'no-matching-version', ['a.in:2']],
    ['lost\nfree', 'unknown-package', ['a.in:1']],
  ])('of %j is a %s, narrowed to %j', async (lines, code, places) => {
    const plan = await new MemoryProject({ index, files: { 'a.in': lines } }).plan();
    expect(errorsOf(plan).map((each) => [each.code, placesOf(each)])).toEqual([[code, places]]);
    expect(editedBy(plan)).toEqual([]);
  });

  test.each([
    ['lost', [expect.stringContaining('check the spelling')]],
    ['free\nbroken', [expect.stringContaining('another package needs it'), 'or remove a.in:2']],
    ['broken<2', [expect.stringContaining('another package needs it'), 'or loosen or remove a.in:1']],
  ])('to find a package for %j asks about its spelling only if a line names it', async (lines, hints) => {
    const project = new MemoryProject({ index: { ...index, 'broken 1': ['lost'] }, files: { 'a.in': lines } });
    expect(errorsOf(await project.plan())).toMatchObject([{ code: 'unknown-package', package: 'lost', hints }]);
  });

  test('leaves the plan for an unlinked venv whole', async () => {
    const files = { 'bad.in': 'top\nx>=2', 'good.in': 'x' };
    const plan = await new MemoryProject({ index, files, venvs: { '.bad': ['bad'], '.good': ['good'] } }).plan();
    expect(statusesOf(plan)).toEqual({ '.bad': 'failed', '.good': 'updated' });
    expect(editedBy(plan)).toEqual(['good.lock', 'good.unlock']);
  });
});

describe('linked venvs', () => {
  const sharing = (dev, docs) => ({
    index: { ...X, 'theme 1': ['x<3'], 'tool 1': ['x!=2'], 'new 1': ['x>=3'] },
    venvs: { '.venv': ['prod', 'dev'], '.docs': ['prod', 'docs'] },
    files: { 'prod.in': 'x', 'dev.in': dev, 'docs.in': docs },
  });

  test('get the one version of a shared package that suits both', async () => {
    const project = await locked(sharing('tool', 'theme'));
    expect(['prod', 'dev', 'docs'].map((name) => project.pins(`${name}.lock`))).toEqual([
      'x==1',
      'tool==1 x==1',
      'theme==1 x==1',
    ]);
    await project.expectSettled();
  });

  test('move together, though only one is asked for', async () => {
    const project = await locked(sharing('-r prod.in', ''));
    project.write({ 'docs.in': 'theme' });
    expect(statusesOf(await project.fix({ venv: '.docs' }))).toEqual({ '.venv': 'updated', '.docs': 'updated' });
    expect(project.pins('dev.lock')).toBe('x==2');
  });

  test('resolve only the one that changed, when the shared pins can stay', async () => {
    const project = await locked(sharing('', ''));
    project.write({ 'dev.in': 'tool' });
    expect(editedBy(await project.plan())).toEqual(['dev.lock', 'dev.unlock']);
    expect(project.tools.solves.map(({ venv }) => venv)).toEqual(['.venv']);
  });

  test('fail together, with a line of each', async () => {
    const plan = await new MemoryProject(sharing('new', 'theme')).plan();
    expect(statusesOf(plan)).toEqual({ '.venv': 'failed', '.docs': 'failed' });
    expect(errorsOf(plan).flatMap(placesOf)).toEqual(expect.arrayContaining(['dev.in:1', 'docs.in:1']));
  });

  test('may include a lock that the same plan makes', async () => {
    const files = { 'a.in': 'x<3', 'b.in': '-c a.lock\nx' };
    const project = await locked({ index: X, files, venvs: { '.b': ['b'], '.a': ['a'] } });
    expect(project.pins('b.lock')).toBe('x==2');
    await project.expectSettled();
  });
});
