// uv's log and pip's internals are no contract. A change in either gives the right needs or an error.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { formatRequirement } from '../../src/standards/requirement.ts';
import { isTestedUv } from '../../src/tools/uv/programs.ts';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { localPackage } from '../support/local-package.js';
import { demand, open, versionsIn, wordsOf } from '../support/open-resolver.js';
import { CHECKOUT, PYTHON, Sandbox } from '../support/sandbox.js';

const INDEX = {
  'top 1': ['x>=1', 'x<5 ; os_name == "posix"', 'mid[deep]', 'z ; os_name == "posix"'],
  'mid 1': ['x<9 ; extra == "deep"'],
  'x 1': [],
  'z 1': [],
};
const NEWER = 's/^DEBUG uv [0-9.]*/DEBUG uv 99.0.0/';
const NO_RANGES = '/Adding transitive/s/>=1$/*/';

const needsIn = ({ pins }) =>
  pins.flatMap(({ name, needs }) =>
    needs.flatMap(({ extra, requirements }) =>
      requirements.map((each) => `${name}[${extra}] ${formatRequirement(each)}`).sort(),
    ),
  );

/** Opens the sandbox's resolver on the real uv, with its log passed through `sed`. `calls` lists what uv was asked. */
function withLogEdited(sandbox, expression, context) {
  const script = `"${tool('uv')}" "$@" 2>"$TMPDIR/log"; status=$?; sed '${expression}' "$TMPDIR/log" >&2; exit $status`;
  sandbox.onPath(sandbox.script('uv', script), '/usr/bin', '/bin');
  const calls = [];
  const debug = (line) => calls.push(...(/^\$ .* pip (\w+)/.exec(line)?.slice(1) ?? []));
  return { calls, ...open(sandbox, { log: { step() {}, progress() {}, info() {}, debug }, ...context }) };
}

describe("uv's log", () => {
  test.each([
    ['markers', '/Adding transitive/s/{.*}//', true],
    ['extras', '/for top==1/s/\\[deep\\]//', false],
    ['ranges', NO_RANGES, false],
    ['one of two lines on a package', '/for top==1: x{/d', true],
    ['such a line, in a newer uv for one platform', `${NEWER};/for top==1: x{/d`, false],
  ])('loses %s', async (_, fault, universal) => {
    const { url } = await serveIndex(INDEX);
    const sandbox = new Sandbox({ settings: { universal }, env: onlyIndex(url) });
    const intact = withLogEdited(sandbox, '');
    const right = needsIn(await intact.solve('top'));
    expect(right).toContain('top[] x>=1');
    expect(intact.calls).toEqual(['compile']);
    expect(needsIn(await withLogEdited(sandbox, fault).solve('top'))).toEqual(right);
  });

  test('of a newer uv is checked where no metadata is at hand, and costs nothing where it is', async () => {
    const sandbox = new Sandbox({ index: INDEX, files: localPackage('lib', 'lib', ['x>=1']) });
    const lib = { ...demand('lib'), source: { kind: 'path', location: sandbox.path('lib'), editable: false } };
    const changed = withLogEdited(sandbox, `${NEWER};${NO_RANGES}`);
    expect(needsIn(await changed.resolver.solve({ demands: [lib] }))).toEqual(['lib[] x>=1']);
    const newer = withLogEdited(sandbox, NEWER);
    expect(needsIn(await newer.solve('mid[deep]'))).toEqual(['mid[deep] x<9']);
    expect(newer.calls).toEqual(['compile']);
  });

  test('is trusted up to the release that the tests run', () => {
    const [, version] = /^uv==(.*)/m.exec(readFileSync(join(CHECKOUT, 'scripts/tools.txt'), 'utf8'));
    const next = version.replace(/\d+$/, (patch) => Number(patch) + 1);
    expect([[`DEBUG uv ${version}`], [`DEBUG uv ${next}`], []].map(isTestedUv)).toEqual([true, false, false]);
  });
});

test.each([
  ['PKG-INFO', 'Metadata-Version: 2.2\nName: hull\nVersion: 1\nRequires-Dist: keel<2\n'],
  ['pyproject.toml', '[project]\nname = "hull"\nversion = "1"\ndependencies = ["keel<2"]\n'],
])('a source release with its needs in %s is not built for an override', async (file, text) => {
  const sandbox = new Sandbox({ index: { 'keel 1': [], 'keel 2': [] } });
  const files = { 'hull-1/setup.py': strToU8('raise SystemExit(1)'), [`hull-1/${file}`]: strToU8(text) };
  writeFileSync(join(sandbox.wheels, 'hull-1.zip'), zipSync(files));
  const result = await open(sandbox, { overrides: [demand('keel>=2')] }).solve('hull');
  expect(versionsIn(result)).toBe('hull==1 keel==2');
  expect(needsIn(result)).toEqual(['hull[] keel<2']);
});

test('uv: a cap on Python is seen on an index that forbids caching', async () => {
  const { url } = await serveIndex({ 'oak 1': [], 'oak 2': [`python<${PYTHON}`] }, { noStore: true });
  const { remarks } = await open(new Sandbox({ env: onlyIndex(url) })).solve('oak');
  expect(wordsOf(remarks)).toEqual([expect.stringContaining('pip will refuse `oak 2`')]);
});

test.each([
  ['uv', 'UV_FORK_STRATEGY', 'fewest', 'oak==1 oak==2'],
  ['pip-compile', 'PIP_PRE', '1', 'oak==1'],
])('%s does not follow %s, and a warning says so', async (resolver, variable, value, pins) => {
  const index = { 'oak 1': [], 'oak 2': ['python>=3.40'], 'oak 3rc1': [] };
  const page = `<a href="oak-1-py3-none-any.whl"></a><a href="oak-3rc1-py3-none-any.whl"></a>
    <a href="oak-2-py3-none-any.whl" data-requires-python=">=3.40"></a>`;
  const settings = { universal: resolver === 'uv' };
  const sandbox = new Sandbox({ resolver, index, settings, files: { '../wheels/all.html': page } });
  Object.assign(sandbox.env, { [variable]: value, PIP_FIND_LINKS: join(sandbox.wheels, 'all.html') });
  const { solve, warnings } = open(sandbox);
  expect(versionsIn(await solve('oak'))).toBe(pins);
  expect(warnings).toMatchObject([{ code: 'ignored-setting', message: expect.stringContaining(variable) }]);
});

describe("pip's internals", () => {
  /** pip-compile, in a Python that runs `change` first. */
  function changedPip(change, index, env) {
    const sandbox = new Sandbox({ resolver: 'pip-compile', index, env, files: { '../site/sitecustomize.py': change } });
    sandbox.env.PYTHONPATH = sandbox.path('../site');
    return open(sandbox);
  }

  test.each([
    [
      'cannot attach',
      'import pip._internal.network.session, pip._vendor.requests as r\nr.Session = type("Session", (), {})',
    ],
    ['is never called', 'from pip._internal.network.session import PipSession as S\nS.send = S.send'],
  ])('a private index is not passed over when the hook on requests %s', async (_, change) => {
    const [main, own] = [await serveIndex({ 'oak 9': [] }), await serveIndex({ 'oak 1': [] }, { fault: 503 })];
    const { solve } = changedPip(change, {}, { ...onlyIndex(main.url), PIP_EXTRA_INDEX_URL: own.url });
    await expect(solve('oak')).rejects.toThrow('no working pip-compile');
  });
});
