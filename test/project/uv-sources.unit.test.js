import { describe, expect, test } from 'vitest';
import { includeOverview } from '../../src/features/graph/graph.ts';
import { settingsDigest } from '../../src/lockfile/formats/reqs/digest.ts';
import { formatLocation } from '../../src/requirements/locations.ts';
import { canHoldTogether, markersImply } from '../../src/standards/marker-logic.ts';
import { combine, parseMarker } from '../../src/standards/markers.ts';
import { negateMarker } from '../../src/standards/negate-marker.ts';
import { formatRequirement } from '../../src/standards/requirement.ts';
import { MemoryProject } from '../support/memory-project.js';
import { member, monorepo } from '../support/uv-projects.js';

const OWN = { name: 'own', url: 'https://own.invalid/simple', explicit: true };
const GPU = { name: 'gpu', url: 'https://gpu.invalid/simple', explicit: true };
const LIB = member('libs/lib', 'lib');

function read(project, files = LIB, settings = {}) {
  const folder = new MemoryProject({ venvs: { '.venv': ['a'] }, settings, files });
  folder.write({ 'pyproject.toml': monorepo(project) });
  const { inputs, workspace } = folder.takeSnapshot();
  const [target, venv] = [inputs.ofTarget(workspace.targets[0]), inputs.ofVenv(workspace.venvs[0])];
  const textOf = ({ role, source, ...line }) =>
    (role === 'constraint' ? '-c ' : '') +
    (source?.editable ? '-e ' : '') +
    formatRequirement({ ...line, url: source && formatLocation(source, folder.root) });
  return {
    lines: target.lines.map(textOf),
    published: target.asWritten.lines.map(textOf),
    indexes: venv.options.map(({ value }) => value),
    faults: venv.diagnostics,
    digest: settingsDigest(target),
    graph: includeOverview(inputs, workspace.venvs),
  };
}

describe('a source gives a line', () => {
  test.each([
    [{ path: 'libs/lib' }, 'lib[x] @ ./libs/lib'],
    [{ path: 'libs/lib', editable: true }, '-e lib[x] @ ./libs/lib'],
    [{ git: 'https://h.invalid/r' }, 'lib[x] @ git+https://h.invalid/r'],
    [
      { git: 'ssh://git@h.invalid/r', tag: 'v1', subdirectory: 'd' },
      'lib[x] @ git+ssh://git@h.invalid/r@v1#subdirectory=d',
    ],
    [{ url: 'https://h.invalid/l.zip', subdirectory: 'd' }, 'lib[x] @ https://h.invalid/l.zip#subdirectory=d'],
  ])('%j', (source, line) => {
    const found = read({ dependencies: ['lib[x]>=5'], uv: { sources: { LIB: source } } });
    expect(found).toMatchObject({ lines: [line], published: ['lib[x]>=5'], faults: [] });
  });

  test('for each marker, and the line as written everywhere else', () => {
    const lib = [
      { path: 'libs/lib', marker: 'sys_platform == "linux"' },
      { index: 'own', marker: 'sys_platform == "win32"' },
    ];
    expect(read({ dependencies: ['lib>=5'], uv: { sources: { lib }, index: [OWN] } })).toMatchObject({
      lines: [
        'lib @ ./libs/lib ; sys_platform == "linux"',
        'lib>=5 ; sys_platform == "win32"',
        'lib>=5 ; sys_platform != "linux" and sys_platform != "win32"',
      ],
      indexes: ['lib https://own.invalid/simple ; sys_platform == "win32"'],
    });
  });

  test.each([
    ['pip-compile', { resolver: 'pip-compile' }, {}],
    ['`no-sources`', {}, { pip: { 'no-sources': true } }],
  ])('but not under %s', (_, settings, more) => {
    const uv = { sources: { lib: { path: 'libs/lib' } }, ...more };
    expect(read({ dependencies: ['lib'], uv }, LIB, settings).lines).toEqual(['lib']);
  });

  test('but not a line of an `.in` file', () => {
    const uv = { sources: { lib: { path: 'libs/lib' } } };
    expect(read({ uv }, { ...LIB, 'a.in': 'lib' }).lines).toEqual(['lib']);
  });
});

test.each([
  [{ members: ['libs/*'] }, true],
  [{ members: ['**/l?b'] }, true],
  [{ members: ['./libs/lib/'] }, true],
  [{ members: ['libs/*'], exclude: ['libs/lib'] }, false],
  [{ members: ['*'] }, false],
])('the workspace %j has the member: %s', (workspace, isMember) => {
  const { lines, faults } = read({ dependencies: ['lib'], uv: { workspace, sources: { lib: { workspace: true } } } });
  expect([lines, faults.length]).toEqual(isMember ? [['-e lib @ ./libs/lib'], 0] : [['lib'], 1]);
});

describe("a local package's own sources", () => {
  const packages = (sources, options = {}) => ({
    ...member('app', 'app', ['lib'], { extras: { ml: ['tensor'] }, uv: { sources, index: [OWN, GPU] }, ...options }),
    ...member('libs/lib', 'lib', ['app']),
  });
  const sources = { lib: { path: '../libs/lib' }, tensor: { index: 'own' } };
  const from = (line, ...given) => read({ target: null }, { ...packages(...given), 'a.in': line });

  test('count for the extras that are asked for', () => {
    expect(from('./app', sources)).toMatchObject({ lines: [' @ ./app', '-c lib @ ./libs/lib'], indexes: [] });
    expect(from('./app[ml] ; os_name == "nt"', sources).indexes).toEqual([`tensor ${OWN.url} ; os_name == "nt"`]);
  });

  test('all count when its dependencies are dynamic', () => {
    expect(from('./app', sources, { dynamic: true }).indexes).toEqual([`tensor ${OWN.url}`]);
  });

  test('change the digest with an index, and no project without them has another', () => {
    const digests = [sources, { ...sources, tensor: { index: 'gpu' } }, {}].map(
      (each) => from('./app[ml]', each).digest,
    );
    expect(new Set(digests).size).toBe(3);
    expect(digests[2]).toBe(read({ target: null }, { 'a.in': 'oak' }).digest);
  });
});

test.each([
  ['libs/lib', 'is not a table'],
  [{ editable: true }, 'does not say where it is'],
  [{ path: 'libs/lib', editble: true }, 'cannot have `editble` beside `path`'],
  [{ path: 'libs/lib', editable: 'yes' }, 'has a bad `editable`'],
  [{ path: 'nowhere' }, 'the path `nowhere` does not exist'],
  [{ git: 'git@h.invalid:r.git' }, 'has a `git` that is no URL'],
  [{ git: 'https://h.invalid/r', tag: 'a', rev: 'b' }, 'more than one of'],
  [{ path: 'libs/lib', marker: 'linux' }, 'has a bad `marker`'],
  [{ workspace: false }, '`workspace = false`'],
  [{ workspace: true }, 'no member has that name'],
  [[{ path: 'libs/lib' }, { index: 'own', marker: 'os_name == "nt"' }], 'can apply at once'],
])('the source %j is refused, with its line', (lib, words) => {
  const [{ message, sites, hints }] = read({ dependencies: ['lib'], uv: { sources: { lib } } }).faults;
  expect([message, sites[0].line > 1, hints.length > 0]).toEqual([expect.stringContaining(words), true, true]);
});

test('`graph` shows what a list includes, whether or not its lines have sources', () => {
  const project = { groups: { dev: ['lib', { 'include-group': 'lint' }], lint: ['oak'] }, target: { groups: ['dev'] } };
  const { graph } = read({ ...project, uv: { sources: { lib: { path: 'libs/lib' } } } });
  expect(graph.files.get('pyproject.toml (group dev)').edges).toEqual([
    { flag: '-r', to: 'pyproject.toml (group lint)' },
  ]);
  expect(graph).toEqual(read(project).graph);
});

test('a member with no source is refused, as by uv', () => {
  const { faults } = read({ dependencies: ['lib'], uv: { workspace: { members: ['libs/*'] } } });
  expect(faults[0].hints).toEqual(['write `lib = { workspace = true }` in that table, as uv requires']);
});

test('an override may not take a package off its index', () => {
  const settings = { overrides: ['o.txt'], package_indexes: { tensor: OWN.url } };
  const codesOf = (line) => read({}, { 'o.txt': line }, settings).faults.map(({ code }) => code);
  expect([codesOf('tensor>=2'), codesOf('tensor @ https://own.invalid/t.zip')]).toEqual([['option-conflict'], []]);
});

test('one venv cannot take a package from two indexes', () => {
  const tensor = [
    { index: 'own', extra: 'cpu' },
    { index: 'gpu', extra: 'gpu' },
  ];
  const project = { extras: { cpu: ['tensor'], gpu: ['tensor'] }, uv: { sources: { tensor }, index: [OWN, GPU] } };
  const codesOf = (extras, settings) =>
    read({ ...project, target: { extras } }, {}, settings).faults.map(({ code }) => code);
  expect(codesOf(['cpu'], { package_indexes: { tensor: `${OWN.url}/` } })).toEqual([]);
  expect(codesOf(['gpu'], { package_indexes: { tensor: OWN.url } })).toEqual(['option-conflict']);
  expect(codesOf('all')).toEqual(['option-conflict']);
});

test.each([
  'os_name == "nt" or (python_version < "3.10" and sys_platform != "linux")',
  'python_full_version ~= "3.9.2"',
  '"linux" in sys_platform and python_version > "3.9"',
])('exactly one of `%s` and its opposite holds', (text) => {
  const [marker, opposite] = [parseMarker(text), negateMarker(parseMarker(text))];
  expect([canHoldTogether(marker, opposite), markersImply([], combine('or', [marker, opposite]))]).toEqual([
    false,
    true,
  ]);
});
