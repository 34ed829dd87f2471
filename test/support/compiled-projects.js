// Seeded projects whose locks the real pip-compile or uv makes, under a random mix of options, inputs and folders.
import { join, posix } from 'node:path';
import { stringify } from 'smol-toml';
import { seededRandom } from '../../scripts/random.js';
import { oldestUvFolder, tool } from '../../scripts/tools.js';
import { serveIndex } from './index-server.js';
import { PYTHON, Sandbox } from './sandbox.js';

const NAMES = ['ash', 'birch', 'cedar', 'elm', 'fir', 'oak', 'setuptools'];
const MARKERS = ['', '', '', ' ; os_name == "posix"', ' ; sys_platform == "win32"', ' ; python_version < "3.10"'];

const OPTIONS = {
  'pip-compile': [
    ...[['--allow-unsafe'], ['--annotation-style=line', '--no-annotate'], ['--generate-hashes'], ['--no-header']],
    ...[['--strip-extras', '--no-strip-extras'], ['--no-emit-index-url', '--no-emit-options'], ['--pre']],
    ['--unsafe-package=oak'],
  ],
  uv: [
    ...[['--annotation-style line', '--no-annotate'], ['--generate-hashes'], ['--no-header'], ['--no-strip-extras']],
    ...[['--universal', '--universal', '--python-platform windows', '--no-strip-markers'], ['--python-version 3.9']],
    ...[['--emit-index-url --emit-find-links'], ['--emit-index-annotation'], ['--no-emit-package oak']],
    ['--resolution lowest-direct', '--no-deps', '--custom-compile-command make', '--prerelease allow', '--quiet'],
  ],
};

/** What shapes a lock of uv, and shows in no header or has no key. */
const UNTOLD = [
  { setting: 'exclude-dependencies = ["oak", "elm"]' },
  { setting: 'dependency-metadata = [{ name = "ash" }, { name = "birch" }, { name = "cedar" }]' },
  { setting: 'environments = ["sys_platform == \'linux\'"]', words: '--universal' },
  { words: '--resolution lowest --prerelease allow' },
  { words: '--python-platform windows --custom-compile-command make' },
];

/** What other releases of pip-tools write in place of today's header. */
const OTHER_HEADERS = [
  (text) => text.replace(/with Python (\S+)\n# by the following command:/, 'with python $1\n# To update, run:'),
  (text) => text.replace(/ with Python \S+\n# by the following command:/, '\n# To update, run:'),
  (text) => text.replace(/(?<=^# {4}pip-compile)/m, ' --cert=None --client-cert=None --index-url=None --pip-args=None'),
  (text) => text.replace(/(?<=^# {4}pip-compile)(?!.*--no-index)/m, ' --no-index'),
];

function releases(random) {
  const needsOf = (at) => {
    const [plain, other, extra] = random.sample(NAMES.slice(at + 1), 3);
    return [plain, other && other + random.pick(MARKERS), `${extra ?? 'leaf'} ; extra == "more"`].filter(Boolean);
  };
  const needs = NAMES.map((_, at) => needsOf(at));
  return (version) => Object.fromEntries(NAMES.map((name, at) => [`${name} ${version}`, needs[at]]));
}

/** Each gives the files, and for each lock the words that name its inputs. `at` gives a path from the working folder. */
const LAYOUTS = {
  layers: ({ folder, lines, random, at }) => ({
    files: {
      [`${folder}base.in`]: lines(2),
      [`${folder}dev.in`]: [random.pick(['-r base.txt', '-c base.txt', '-r base.in']), ...lines(2)],
    },
    inputs: { base: [at(`${folder}base.in`)], dev: [at(`${folder}dev.in`)] },
  }),
  'separate programs': ({ folder, lines, at }) => ({
    files: { [`${folder}base.in`]: ['ash', ...lines(1)], [`${folder}tools.in`]: ['ash', ...lines(1)] },
    inputs: { base: [at(`${folder}base.in`)], tools: [at(`${folder}tools.in`)] },
    drifts: true,
  }),
  'several inputs': ({ folder, lines, at }) => ({
    files: { [`${folder}base.in`]: lines(2), [`${folder}more.txt`]: lines(2), 'limits.txt': ['elm<2'] },
    inputs: { base: [at(`${folder}base.in`), at(`${folder}more.txt`), '-c', at('limits.txt')] },
  }),
  pyproject: ({ lines, at }) => ({
    files: {
      'pyproject.toml': [
        stringify({
          project: { name: 'app', version: '1', dependencies: lines(2), 'optional-dependencies': { dev: lines(2) } },
        }),
      ],
    },
    inputs: { base: [at('pyproject.toml')], dev: ['--extra', 'dev', at('pyproject.toml')] },
  }),
};

/** How the tool is told where the packages are. Without it, it finds only an empty index on loopback. */
const SOURCES = {
  environment: ({ wheels }) => ({ env: { PIP_FIND_LINKS: wheels, UV_FIND_LINKS: wheels } }),
  'links in the command': ({ wheels }) => ({ words: ['--no-index', '--find-links', wheels] }),
  'index in the command': ({ url }) => ({ words: ['--index-url', url] }),
  'extra index in the command': ({ url }) => ({ words: ['--extra-index-url', url] }),
};

/** A project with its locks compiled, and newer releases out since. `compile` runs the same commands again. */
export async function compiledProject(seed, toolName) {
  const random = seededRandom(seed);
  const releasesOf = releases(random);
  const leaf = `leaf ${random.pick(['1', '1', '1+cpu'])}`;
  const index = { ...releasesOf(1), [leaf]: [], 'leaf 1a1': [], 'late 1': ['oak'] };
  const [server, empty] = [await serveIndex(index), await serveIndex({})];
  const sandbox = new Sandbox({ index, venvs: { '.venv': [] }, files: { 'pyproject.toml': '' } });
  const [[layoutName, layout], [sourceName, source]] = [LAYOUTS, SOURCES].map((all) =>
    random.pick(Object.entries(all)),
  );
  const { env, words: sourceWords = [] } = source({ wheels: sandbox.wheels, url: server.url });
  const noOtherHost = { PIP_INDEX_URL: empty.url, UV_DEFAULT_INDEX: empty.url, UV_PYTHON_DOWNLOADS: 'never' };
  Object.assign(sandbox.env, { PIP_NO_INDEX: undefined, PIP_FIND_LINKS: undefined }, noOtherHost, env);
  // uv's variable would win over `--index-url`.
  if (sourceWords.includes('--index-url'))
    Object.assign(sandbox.env, { UV_DEFAULT_INDEX: undefined, UV_INDEX_URL: empty.url });

  const folder = random.pick(['', 'requirements/', 'deploy/python/']);
  const cwd = random.pick(['', folder]);
  const at = (path) => posix.relative(`/${cwd}`, `/${path}`);
  const line = (name) => name + (name !== 'setuptools' && random.chance(0.3) ? '[more]' : '') + random.pick(MARKERS);
  const lines = (count) =>
    [random.pick(NAMES.slice(0, 3)), ...random.sample(NAMES.slice(3), count - 1).map(line)].map(
      (each) => `${each}${each.includes(';') ? '' : '>=1'}`,
    );
  const { files, inputs, drifts } = layout({ folder, lines, random, at });
  sandbox.write(Object.fromEntries(Object.entries(files).map(([path, own]) => [path, `${own.join('\n')}\n`])));
  sandbox.write({ [`${folder}README`]: '' });

  const { setting, words } = toolName === 'uv' && random.chance(0.25) ? random.pick(UNTOLD) : {};
  if (setting) sandbox.write({ 'pyproject.toml': (text) => `${text}\n[tool.uv]\n${setting}\n` });
  const options =
    words?.split(' ') ??
    OPTIONS[toolName].filter(() => random.chance(0.25)).flatMap((choices) => random.pick(choices).split(' '));
  const isOldest = toolName === 'uv' && !setting && random.chance(0.4);
  const [program, ...start] =
    toolName === 'uv' ? [isOldest ? join(oldestUvFolder, 'uv') : tool('uv'), 'pip', 'compile'] : [tool(toolName)];
  const commands = Object.entries(inputs).map(([name, words]) => ({
    lock: `${folder}${name}.txt`,
    args: [...start, ...sourceWords, ...options, '-o', at(`${folder}${name}.txt`), ...words],
  }));
  const run = ({ args }) =>
    sandbox.must(program, args, { cwd: sandbox.path(cwd), env: { VIRTUAL_ENV: sandbox.path('.venv') } });
  function release(version) {
    sandbox.release(releasesOf(version));
    server.release(releasesOf(version));
  }
  for (const [position, command] of commands.entries()) {
    if (drifts && position > 0) release(2);
    await run(command);
  }
  release(3);
  return {
    sandbox,
    server,
    locks: commands.map(({ lock }) => lock),
    /** The `.in` file of the first lock, where it has one. */
    input: files[`${folder}base.in`] && `${folder}base.in`,
    otherHeader: toolName === 'pip-compile' && random.chance(0.6) ? random.pick(OTHER_HEADERS) : undefined,
    description: `${layoutName}, ${sourceName}, in ./${cwd} on ${PYTHON}${isOldest ? ', oldest uv' : ''}${setting ? `, [tool.uv] ${setting}` : ''}: ${commands.at(-1).args.join(' ')}`,
    async compile() {
      for (const command of commands) await run(command);
    },
  };
}
