import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { open, TOOLS, versionsIn, wordsOf } from '../support/open-resolver.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { writeWheels } from '../support/wheels.js';

const append = (more) => (text) => `${text}\n${more}\n`;
const sees = (release) => ({ run: 'fix --dry-run', says: new RegExp(`added +${release}\\b`) });

describe.each(TOOLS)('%s', (_, setup) => {
  test('a public release that beats a private one is warned of, and `first` prevents it', async () => {
    const everyones = await serveIndex({ 'kelp 9': [], 'reef 9': [], 'both 1': [], 'oak 1': [] });
    const own = await serveIndex({ 'kelp 1': [], 'reef 1': [], 'both 1': [] });
    const sandbox = new Sandbox(setup(onlyIndex()));
    const options = `-i ${everyones.url}\n--extra-index-url ${own.url}`;
    const { solve, resolver } = open(sandbox, { options });
    const { pins } = await solve('kelp', 'reef', 'both', 'oak');
    expect(wordsOf(await resolver.review(pins)).sort()).toEqual(
      ['kelp', 'reef'].map((name) => expect.stringContaining(`\`${name} 9\` is not from the extra index ${own.url}`)),
    );
    sandbox.configure({ index_strategy: 'first' });
    everyones.state.requests = [];
    const first = open(sandbox, { options });
    expect(versionsIn(await first.solve('kelp', 'oak'))).toBe('kelp==1 oak==1');
    expect((await first.solve('kelp>1')).kind).toBe('no-matching-version');
    expect(everyones.state.requests.join()).not.toMatch('kelp');
  });
});

test("uv's settings are found and merged as uv does, and a file's index comes before them", async () => {
  const [a, b] = [await serveIndex({ 'oak 1': [] }), await serveIndex({ 'oak 2': [], 'elm 1': [] })];
  const sandbox = new Sandbox({ resolver: 'uv', files: { 'a.in': 'oak' }, env: onlyIndex(a.url) });
  const member = append('[project]\nname = "member"\nversion = "1"\n[tool.uv]\npackage = false');
  const root = (rest) => `[[tool.uv.index]]\nurl = "${b.url}"\n[tool.uv.workspace]\nmembers = ["pro*"]\n${rest}`;
  await step(sandbox, {
    write: { 'pyproject.toml': member, '../pyproject.toml': root('exclude = ["project"]') },
    ...sees('oak 1'),
  });
  await step(sandbox, { write: { '../pyproject.toml': root('') }, ...sees('oak 2') });
  await step(sandbox, { write: { 'a.in': `-i ${a.url}\noak\nelm` }, ...sees('oak 1') });
  await step(sandbox, { env: { UV_CONFIG_FILE: 'absent.toml' }, exit: 4, says: '`absent.toml`, which does not exist' });
  writeWheels(sandbox.path('one'), { 'oak 3': [] });
  writeWheels(sandbox.path('two'), { 'elm 3': [] });
  const links = append('no-index = true\nfind-links = ["one"]\n[tool.uv.pip]\nfind-links = ["two"]');
  const write = { '../pyproject.toml': null, 'a.in': 'oak\nelm', 'pyproject.toml': links };
  await step(sandbox, { write, pins: { 'a.lock': 'elm==3 oak==3' } });
});

test("a list in [tool.pip-tools] adds to pip's own", async () => {
  const write = { 'pyproject.toml': append('[tool.pip-tools]\nfind-links = ["vendor"]') };
  const sandbox = new Sandbox({ resolver: 'pip-compile', index: { 'oak 1': [] }, files: { 'a.in': 'oak\nelm' } });
  writeWheels(sandbox.path('vendor'), { 'elm 1': [] });
  await step(sandbox, { write, pins: { 'a.lock': 'elm==1 oak==1' } });
});

test.each(RESOLVERS)('a setting that is not followed gets one warning, with its line and our key (%s)', (resolver) => {
  const sandbox = new Sandbox({ resolver, settings: { hashes: true } });
  const tables = `[tool.uv]\nexclude-newer = "2020-01-01"\nresolution = "highest"\npackage = false
[tool.uv.pip]\nexclude-newer = "2021-01-01"\ngenerate-hashes = true\n[tool.uv.sources]\noak = { path = "oak" }
[tool.pip-tools]\nquiet = true\n[tool.pip-tools.compile]\nbuild_isolation = false\npre = true`;
  sandbox.write({ 'pyproject.toml': (text) => `${tables}\n${text}` });
  expect(open(sandbox).warnings.map(({ message, sites, hints }) => `${sites[0].line} ${message}: ${hints}`)).toEqual([
    '6 the uv setting `exclude-newer` has no effect on locks: set `exclude_newer` in `[tool.wreck]`',
    ...(resolver === 'uv' ? [] : [expect.stringMatching(/^8 the uv setting `sources` .*: set `resolver = "uv"`/)]),
    '14 the pip-tools setting `pre` has no effect on locks: write `--pre` in an `.in` file',
    '13 the pip-tools setting `build-isolation` has no effect on locks: set `build_isolation = false` in `[tool.wreck]`',
  ]);
});

test("a remote include is read with .netrc, an index's password, and a proxy", async () => {
  const { origin, host } = await serveIndex({}, { password: 'p w', files: { '/more.txt': 'oak' } });
  const sandbox = new Sandbox({ resolver: 'uv', index: { 'oak 1': [] }, files: { 'a.in': `-r ${origin}/more.txt` } });
  await step(sandbox, { exit: 10, says: '401' });
  await step(sandbox, { env: { PIP_EXTRA_INDEX_URL: `http://user:p%20w@${host}/simple` }, ...sees('oak 1') });
  await step(sandbox, { write: { '../home/.netrc': 'machine 127.0.0.1 login user password "p w"' }, ...sees('oak 1') });
  const proxy = createServer((request, response) => response.end(request.url === `${origin}/more.txt` ? 'elm' : ''));
  await new Promise((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => proxy.close());
  await step(sandbox, {
    release: { 'elm 1': [] },
    env: { PIP_PROXY: `127.0.0.1:${proxy.address().port}` },
    ...sees('elm 1'),
  });
});

test.each([
  [undefined, 1],
  [[], 1],
  [['pip'], 1],
  [['big-one', 'pip'], 0],
])('with `exclude = %j`, `exclude-dependencies` gets %i warnings', (exclude, count) => {
  const sandbox = new Sandbox({ settings: exclude && { exclude } });
  sandbox.write({ 'pyproject.toml': (text) => `[tool.uv]\nexclude-dependencies = ["Big_One"]\n${text}` });
  expect(open(sandbox).warnings.filter(({ message }) => message.includes('exclude-dependencies'))).toHaveLength(count);
});
