import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { formatRequirement } from '../../src/standards/requirement.ts';
import { needsOf, readInstalled } from '../../src/tools/installers/installed-packages.ts';
import { buildInputs } from '../../src/tools/installers/local-sources.ts';

function write(files, root = mkdtempSync(join(process.env.REQS_TEST_FOLDER, 'sync-'))) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

const METADATA = 'Name: Oak_Tree\r\nVersion: 1\r\nRequires-Dist: ash\r\n >=2\r\n\r\nRequires-Dist: in-the-readme';
const WHOLE = { METADATA, RECORD: 'oak_tree-1.dist-info/INSTALLER,,' };

test.each([
  [{}, false],
  [{ METADATA: '' }, true],
  [{ RECORD: 'oak_tree-1.dist-info/METADATA,,' }, true],
  [{ 'direct_url.json': '{"url":' }, true],
])('metadata with %j is unfinished: %s', (changes, isUnfinished) => {
  const files = Object.entries({ ...WHOLE, ...changes }).map(([name, text]) => [`oak_tree-1.dist-info/${name}`, text]);
  const site = write({ ...Object.fromEntries(files), '~sh-1.dist-info/METADATA': 'Name: ash\nVersion: 1' });
  expect(readInstalled([site])).toMatchObject([{ name: 'oak-tree', version: '1', isUnfinished }]);
});

test("needs are read from a wheel's headers alone, and from an egg's list", () => {
  const site = write({
    'oak_tree-1.dist-info/METADATA': METADATA,
    'old-1.egg-info/PKG-INFO': 'Name: old\nVersion: 1',
    'old-1.egg-info/requires.txt': 'ash\n\n[:os_name == "nt"]\nelm\n\n[more]\nfir',
    'work.egg-link': 'project/src\n../',
    'project/src/work.egg-info/PKG-INFO': 'Name: work\nVersion: 1',
  });
  const [oak, old, work] = readInstalled([site]);
  const texts = (...args) => needsOf(...args).map(formatRequirement);
  expect([texts(oak), texts(old), texts(old, true).at(-1)]).toEqual([
    ['ash>=2'],
    ['ash', 'elm ; os_name == "nt"'],
    'fir ; extra == "more"',
  ]);
  expect(work.origin).toEqual({ url: expect.stringMatching(/\/project$/), dir_info: { editable: true } });
});

test.each([
  ['pyproject.toml', 'other', true, true],
  ['needs.txt', 'ash', true, true],
  ['src/oak/__init__.py', '__version__ = "22"', true, true],
  ['src/elm/__init__.py', '', true, true],
  ['.git/logs/HEAD', 'first\nsecond', true, true],
  ['src/oak/__init__.py', '__version__ = "1"\nimport os', true, false],
  ['src/oak/more.py', '', true, false],
  ['src/oak/build/data.json', '', true, false],
  ['build/lib/oak/__init__.py', '', false, false],
  ['src/oak.egg-info/PKG-INFO', '', false, false],
  ['env/lib/x.py', '', false, false],
])('writing %s as %j builds a folder again: %s, and an editable: %s', (path, text, ...expected) => {
  const root = write({
    'pyproject.toml': 'requires = ["setuptools-scm"]\ndependencies = { file = "needs.txt" }',
    'needs.txt': '',
    'src/oak/__init__.py': '__version__ = "1"',
    'env/pyvenv.cfg': '',
    '.git/logs/HEAD': 'first',
  });
  const inputs = () => [false, true].map((isEditable) => String(buildInputs(root, isEditable)));
  const before = inputs();
  write({ [path]: text }, root);
  expect(inputs().map((now, at) => now !== before[at])).toEqual(expected);
});
