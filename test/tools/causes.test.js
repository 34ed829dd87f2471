import { describe, expect, test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { localPackage } from '../support/local-package.js';
import { open, TOOLS, versionsIn, wordsOf } from '../support/open-resolver.js';
import { PYTHON, RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const MISLEADING = 'no such option; 503 Service Unavailable; timed out; No solution found; ResolutionImpossible';
const INDEX = {
  'elm 1': [],
  'oak 1': ['elm ; extra == "more"'],
  'oak 2': [],
  'low 1': ['oak<2'],
  'needy 1': { needs: ['gone'] },
  'loud 1': { before: `raise SystemExit("${MISLEADING}")` },
  'top 1': ['loud'],
  'garbled 1': ['elm >>> 1'],
  'future 1': [],
  'future 2': ['python>=3.99'],
};

describe.each(TOOLS)('%s', (_, setup) => {
  test('a failure has its true cause, and names only packages', async () => {
    const { url } = await serveIndex(INDEX, { yanked: { 'oak 1': 'it timed out' } });
    const sandbox = new Sandbox(setup(onlyIndex(url)));
    const { solve } = open(sandbox);
    const rows = [
      [['needy'], 'compile-failed', ['needy'], /`needy 1` cannot be built: its build needs `gone`/],
      [['top'], 'compile-failed', ['loud', 'top'], /failed to build `loud 1`/],
      [['garbled'], 'no-matching-version', ['garbled'], /`garbled 1` has invalid metadata/],
      [['future==2'], 'no-matching-version', ['future'], /needs Python >=3.99, and the Python of .venv .* is too old/],
      [['oak<2'], 'no-matching-version', ['oak'], /`oak 1` would fit, but was yanked: it timed out/],
      [['oak', '-c oak==7'], 'no-matching-version', ['oak'], /^$/],
      [['low', '-c oak==2'], 'conflict', ['oak', 'low'], /^$/],
      [['absent'], 'unknown-package', ['absent'], /^$/],
    ];
    for (const [lines, kind, involved, message] of rows) {
      const failure = await solve(...lines);
      expect(failure, lines.join()).toMatchObject({ kind, involved, contested: [involved[0]] });
      expect(failure.message ?? '').toMatch(message);
    }
    const noBinary = await open(sandbox, { options: '--no-binary elm' }).solve('elm');
    expect(noBinary.message).toBe('`elm` has only wheels, and `--no-binary` rules them out');
    expect(noBinary.explanation.join()).not.toMatch('`--');
  });

  test('a yanked release and an unknown extra are remarked on', async () => {
    const { url } = await serveIndex(INDEX, { yanked: { 'oak 1': 'eats "files"' } });
    const { remarks } = await open(new Sandbox(setup(onlyIndex(url)))).solve('oak[moer,more]', '-c oak==1');
    expect(wordsOf(remarks)).toEqual([
      expect.stringContaining('yanked | `oak 1` was yanked: eats "files"'),
      'unknown-extra | `oak 1` has no extra `moer` | did you mean `more`?',
    ]);
  });

  test('a dependency may need a pre-release', async () => {
    const index = { 'app 1': ['beta>=1b1', 'other'], 'beta 0.5': [], 'beta 1b1': [], 'other 1': [], 'other 2b1': [] };
    const solution = await open(new Sandbox({ ...setup(), index })).solve('app');
    expect(versionsIn(solution)).toBe('app==1 beta==1b1 other==1');
    expect(solution.pins[0].needs[0].requirements.map(({ name }) => name)).toEqual(['beta', 'other']);
  });

  test('an editable that another package needs by its URL is an error, and one that it needs by name is not', async () => {
    const files = {
      'a.in': '-e ./one\n-e ./two',
      ...localPackage('two', 'two'),
      ...localPackage('one', 'one', ['two']),
    };
    const sandbox = new Sandbox({ ...setup({ PYTHONDONTWRITEBYTECODE: '1' }), files });
    await step(sandbox, { pins: { 'a.lock': '-e ./one -e ./two' } });
    sandbox.write(localPackage('one', 'one', [`two @ file://${sandbox.path('two')}`]));
    await step(sandbox, { exit: 1, says: ['`one` needs `two` by its URL', 'a.in:2'] });
  });
});

describe.each(TOOLS.slice(1))('%s', (_, setup) => {
  test.each(['an index', 'a folder'])('warns of what pip would refuse from %s', async (place) => {
    const index = {
      'capped 1': ['python>=3,<3.2'],
      'sloppy 1': ['elm (>=1.*)'],
      'tidy 1': ['elm>=1', 'python<4'],
      'elm 1': [],
    };
    const env = place === 'an index' ? onlyIndex((await serveIndex(index)).url) : {};
    const { remarks } = await open(new Sandbox({ ...setup(env), index })).solve('capped', 'sloppy', 'tidy');
    expect(wordsOf(remarks)).toEqual([
      expect.stringMatching(`^uninstallable . pip will refuse .capped 1.*<3.2, and this is ${PYTHON}`),
      expect.stringContaining('`sloppy 1`, which uv accepts: its requirement `elm (>=1.*)` is invalid'),
    ]);
  });
});

test.each(RESOLVERS)("a build's words are not the tool's (%s)", (resolver) =>
  step(new Sandbox({ resolver, index: INDEX, files: { 'a.in': 'loud' } }), { exit: 1, says: 'no such option' }),
);
