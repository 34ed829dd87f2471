// Small projects, each with a few commands. The recording rests on every draw here: add seeds or kinds, but change none.
import { stringify } from 'smol-toml';
import { seededRandom } from '../../scripts/random.js';

const NAMES = [...'abcdef'];
const [OLD, NEW] = ['3.10', '3.13'];
const MARKERS = ['python_version < "3.12"', 'python_version >= "3.12"'];
const PLATFORM_MARKERS = ['sys_platform == "win32"', 'sys_platform != "win32"'];

const venv = (name, reqs, settings) => ({ venv_base_path: name, reqs, ...settings });
const oneVenv = [venv('.venv', ['prod', 'dev'])];
const sharing = (docsSettings) => [...oneVenv, venv('.venv-docs', ['prod', 'docs'], docsSettings)];

/** `include` is a line of `docs.in`. A kind with no `python_version` is locked for the machine's Python. */
const KINDS = {
  plain: { venvs: oneVenv, settings: { python_version: OLD } },
  'own Python': { venvs: sharing(), settings: {} },
  shared: { venvs: sharing(), settings: { python_version: NEW } },
  'two Pythons': { venvs: sharing({ python_version: NEW }), settings: { python_version: OLD } },
  'included lock': {
    venvs: [...oneVenv, venv('.venv-docs', ['docs'])],
    settings: { python_version: OLD },
    includes: ['-c prod.lock', '-r prod.lock', '-c dev.lock'],
  },
  universal: { venvs: oneVenv, settings: { python_version: OLD, universal: true } },
  matrix: { venvs: oneVenv, settings: { python_version: [OLD, NEW] } },
  platforms: { venvs: oneVenv, settings: { python_version: NEW, python_platform: ['linux', 'windows'] } },
};
const STYLES = ['reqs', 'pip-compile', 'reqs', 'uv', 'reqs'];

function randomLine(random, name, markers, { bound, extra }) {
  const specifier = random.chance(bound) ? random.pick(['<2', '<3', '>=2', '!=2']) : '';
  const marker = markers.length > 0 && random.chance(0.25) ? random.pick(markers) : undefined;
  const conditions = [marker, extra && random.chance(0.25) && 'extra == "more"'].filter(Boolean).join(' and ');
  return `${name}${random.chance(0.2) ? '[more]' : ''}${specifier}${conditions && ` ; ${conditions}`}`;
}

function randomReleases(random, versions, markers) {
  const releases = NAMES.flatMap((name, at) =>
    versions.map((version) => {
      const needed = random.sample(NAMES.slice(at + 1), random.below(3));
      const needs = needed.map((other) => randomLine(random, other, markers, { bound: 0.35, extra: true }));
      return [`${name} ${version}`, [...needs, 'leaf ; extra == "more"']];
    }),
  );
  return Object.fromEntries(releases);
}

function seededProject(seed, kindName, resolver) {
  const random = seededRandom(seed);
  const { venvs, settings, includes } = KINDS[kindName];
  const declaresPython = 'python_version' in settings;
  const knowsPlatform = settings.universal || settings.python_platform;
  const markers = [...(declaresPython ? MARKERS : []), ...(knowsPlatform ? PLATFORM_MARKERS : [])];
  const lines = (count, bound) =>
    random.sample(NAMES, count).map((name) => `${randomLine(random, name, markers, { bound })}\n`);
  const style = STYLES[seed % STYLES.length];
  const hashes = random.chance(0.25);
  const wreck = { ...settings, resolver, lock_style: style, hashes, venvs };

  const first = random.pick(NAMES.slice(0, 3));
  const files = {
    'pyproject.toml': stringify({ tool: { wreck } }),
    'pins.in': `# a known fault\n${random.pick(NAMES)}${random.pick(['<3', '!=3', '<2'])}\n`,
    'prod.in': ['-c pins.in\n', `${first}\n`, ...lines(random.below(2), 0.2)].join(''),
    'dev.in': [random.pick(['-r prod.in\n', '-c prod.lock\n', '']), ...lines(2, 0.2)].join(''),
    ...(venvs.length > 1 && { 'docs.in': [includes ? `${random.pick(includes)}\n` : '', ...lines(2, 0.3)].join('') }),
  };
  const edited = random.pick(Object.keys(files).filter((name) => /^(?:prod|dev|docs)\.in$/.test(name)));
  const edit = random.pick([
    { [edited]: files[edited] + lines(1, 0.7).join('') },
    { [edited]: `${files[edited]}${first}<2\n` },
    { [edited]: files[edited].replace(/.*\n$/, '') },
    { 'pins.in': `${random.pick(NAMES)}${random.pick(['<2', '>=2', '>=3'])}\n` },
  ]);
  const conflict = {
    'dev.in': `${files['dev.in']}${first}>=2\n`,
    [venvs.length > 1 ? 'docs.in' : 'prod.in']: `${first}<2\n`,
  };
  const index = { ...randomReleases(random, [1, 2], markers), 'leaf 1': [] };
  const steps = [
    { run: 'fix' },
    { run: `why ${random.pick([first, random.pick(NAMES)])}` },
    { write: seed % 7 === 4 ? conflict : edit, release: randomReleases(random, [3], markers), run: 'check' },
    { run: 'fix' },
    { run: random.pick([`fix -P ${first}`, `fix -P ${random.pick(NAMES)}`, 'fix -U', 'fix -U --dry-run']) },
    { run: random.pick(['check', 'check', 'check --resolve', 'fix', 'unlock', 'pins']) },
  ];
  const name = `project ${seed}: ${kindName}, ${style} style${hashes ? ', hashes' : ''}, on ${resolver}`;
  return { name, index, files, venvs: venvs.map((each) => each.venv_base_path), steps, declaresPython };
}

const kindNames = Object.keys(KINDS);
export const ON_UV = Array.from({ length: 200 }, (_, seed) =>
  seededProject(seed, kindNames[seed % kindNames.length], 'uv'),
);
/** pip-compile needs the Python that it locks for, and a machine is only sure to have its own. */
export const ON_PIP_COMPILE = Array.from({ length: 5 }, (_, at) =>
  seededProject(1000 + at, 'own Python', 'pip-compile'),
);
