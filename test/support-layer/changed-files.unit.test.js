import { expect, test } from 'vitest';
import { add } from '../../src/features/add-remove/add.ts';
import { updateDocument } from '../../src/features/snippets/store.ts';
import { writePlan } from '../../src/pipeline/write.ts';
import { readBytes, writeAll } from '../../src/support/files.ts';
import { withFolderLock } from '../../src/support/mutex.ts';
import { errorsOf, MemoryProject } from '../support/memory-project.js';
import { ProjectFolder } from '../support/project-folder.js';

const changed = (file) => ({ code: 'file-changed', sites: [{ file }], hints: [expect.stringContaining('again')] });

/** Reads `f`, lets `saved` take its place, reads it again, and writes it with another file. */
function writing(original, saved) {
  const folder = new ProjectFolder({ venvs: {}, files: { other: 'old', ...(original && { f: original }) } });
  const outputs = ['other', 'f'].map((label) => ({ path: folder.path(label), label, content: 'new' }));
  const written = withFolderLock(folder.root, () => {
    readBytes(folder.path('f'));
    if (saved !== undefined) folder.write({ f: saved });
    readBytes(folder.path('f'));
    writeAll(outputs);
  });
  return { folder, written };
}

test.each([
  ['edited', 'old', 'odd'],
  ['created', undefined, 'mine'],
  ['removed', 'old', null],
  ['given other line ends', 'old\n', 'old\r\n'],
])('a file that was %s since it was first read stops the whole write', async (_, original, saved) => {
  const { folder, written } = writing(original, saved);
  await expect(written).rejects.toMatchObject({ diagnostics: [changed('f')] });
  const { 'pyproject.toml': _config, ...files } = folder.snapshot();
  expect(files).toEqual({ other: 'old', ...(saved && { f: saved }) });
});

test.each([
  ['was saved as it was', 'old', 'old'],
  ['is still missing', undefined, undefined],
  ['has the new content already', 'old', 'new'],
])('a file that %s is written', async (_, original, saved) => {
  const { folder, written } = writing(original, saved);
  await written;
  expect([folder.read('f'), folder.read('other')]).toEqual(['new', 'new']);
});

test('a command may write a file twice, and the next command starts afresh', async () => {
  const folder = new ProjectFolder({ venvs: {} });
  const path = folder.path('f');
  const append = () => writeAll([{ path, label: 'f', content: `${readBytes(path) ?? ''}+` }]);
  await withFolderLock(folder.root, () => [append(), append(), readBytes(path)]);
  folder.write({ f: (text) => `${text}mine` });
  await withFolderLock(folder.root, append);
  expect(folder.read('f')).toBe('++mine+');
});

const INDEX = { 'oak 1': [], 'elm 1': [] };

test.each(['a.lock', 'a.unlock'])('fix keeps a `%s` that was saved while it resolved', async (name) => {
  const project = new MemoryProject({ index: INDEX, files: { 'a.in': 'oak\n' } });
  await project.fix();
  project.write({ 'a.in': 'oak\nelm\n' });
  const files = project.snapshot();
  const outcome = await withFolderLock(project.root, async () => {
    const plan = await project.plan();
    project.write({ [name]: (text) => `${text}# mine\n` });
    return writePlan(plan);
  });
  expect(errorsOf(outcome)).toMatchObject([changed(name)]);
  expect(project.snapshot()).toEqual({ ...files, [name]: `${files[name]}# mine\n` });
});

test.each([
  ['a.in', {}],
  ['pyproject.toml', { group: 'dev' }],
])('add keeps a `%s` that was saved while it resolved', async (name, place) => {
  const project = new MemoryProject({
    index: INDEX,
    files: { 'a.in': 'oak\n', 'pyproject.toml': (text) => `${text}\n[dependency-groups]\ndev = []\n` },
    settings: place.group && { targets: { a: { groups: ['dev'] } } },
  });
  const files = project.snapshot();
  const tools = Object.create(project.tools);
  tools.openResolver = (...args) => {
    project.write({ [name]: `${files[name]}# mine\n` });
    return project.tools.openResolver(...args);
  };
  const snapshot = project.takeSnapshot();
  const adding = withFolderLock(project.root, () =>
    add(snapshot, snapshot.workspace.venvs, tools, { requirements: ['elm'], ...place }, true),
  );
  await expect(adding).rejects.toMatchObject({ diagnostics: [changed(name)] });
  expect(project.snapshot()).toEqual({ ...files, [name]: `${files[name]}# mine\n` });
});

test('an edit of a snippet or by `use` keeps what was saved meanwhile', async () => {
  const folder = new ProjectFolder({ venvs: {}, files: { f: 'old\n' } });
  const updating = updateDocument({ path: folder.path('f'), label: 'f' }, [], () => {
    folder.write({ f: (text) => `${text}mine\n` });
    return 'new\n';
  });
  await expect(updating).rejects.toMatchObject({ diagnostics: [changed('f')] });
  expect(folder.read('f')).toMatch(/^old\n(?:mine\n)+$/);
});
