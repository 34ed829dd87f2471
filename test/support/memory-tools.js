import { evaluateMarker } from '../../src/standards/markers.ts';
import { formatRequirement } from '../../src/standards/requirement.ts';
import { candidatesOf, releasesIn, solveInMemory, unsupported } from './memory-resolver.js';

/** The Python of a venv that declares none. */
export const MEMORY_PYTHON = '3.11';

const environmentOf = (python) => ({
  python_version: python,
  python_full_version: `${python}.0`,
  implementation_name: 'cpython',
  platform_python_implementation: 'CPython',
  os_name: process.platform === 'win32' ? 'nt' : 'posix',
  sys_platform: process.platform,
  platform_system: { darwin: 'Darwin', win32: 'Windows' }[process.platform] ?? 'Linux',
});

const demandText = (demand) => `${demand.role === 'constraint' ? '-c ' : ''}${formatRequirement(demand)}`;

/**
 * The pipeline's `Tools`, with no program and no network, outside any git repository.
 *   opened   the name of each venv whose resolver was opened
 *   calls    each call to a resolver, as `{ venv, method }`; a `solve` also has `demands`, such as `['a', '-c x==1']`
 */
export class MemoryTools {
  log = { step() {}, progress() {}, info() {}, debug() {} };
  env = {};
  opened = [];
  calls = [];
  #index = {};
  #releases = [];

  release(index) {
    this.#releases = releasesIn(Object.assign(this.#index, index));
  }

  forgetCalls() {
    this.opened = [];
    this.calls = [];
  }

  /** The calls that resolved. */
  get solves() {
    return this.calls.filter(({ method }) => method === 'solve');
  }

  openResolver = async ({ venvName, settings, options, overrides = [] }) => {
    for (const key of ['universal', 'python_platform', 'hashes', 'exclude_newer'])
      if (settings[key]) unsupported(`\`${key}\``);
    if (settings.resolution?.startsWith('lowest')) unsupported('`resolution`');
    if (options.length + overrides.length > 0) unsupported('an option line or an override');
    this.opened.push(venvName);
    const environment = environmentOf(settings.python_version ?? MEMORY_PYTHON);
    const newest = (name) => candidatesOf(this.#releases, name, [], environment).slice(0, 1);
    const releaseOf = (pin) => this.#releases.find(({ name, version }) => name === pin.name && version === pin.version);
    const answers = {
      solve: ({ demands }) => solveInMemory(this.#releases, demands, environment),
      review: () => [],
      artifacts: () => unsupported('an artifact'),
      projectMetadata: () => unsupported('a build'),
      metadataOf: (pins) => new Map(pins.map((pin) => [pin, releaseOf(pin).metadata])),
      newestReleases: (names) => names.flatMap(newest).map(({ name, version }) => ({ name, version })),
      holds: (markers) => markers.map((marker) => evaluateMarker(marker, environment)),
      pythonVersion: () => environment.python_version,
    };
    const recorded = Object.entries(answers).map(([method, answer]) => [
      method,
      async (argument) => {
        this.calls.push({
          venv: venvName,
          method,
          ...(method === 'solve' && { demands: argument.demands.map(demandText) }),
        });
        return answer(argument);
      },
    ]);
    return { resolver: Object.fromEntries(recorded), secrets: { scrub: (text) => text }, warnings: [] };
  };

  /** Stands in for the user's cache, which has tests of its own on disk. */
  cachedNeeds = new Map();
  openNeedsCache = async () => ({
    needsOf: (key) => this.cachedNeeds.get(key),
    versionsOf: (name) =>
      [...this.cachedNeeds.keys()].flatMap((key) => (key.startsWith(`${name} `) ? key.split(' ')[1] : [])).reverse(),
    truthOf: () => undefined,
    store: ({ needs = [] }) => {
      for (const [key, lists] of needs) this.cachedNeeds.set(key, lists);
    },
  });

  openOriginsCache = async () => unsupported('a commit or a hash');
  openToolContext = async () => unsupported('a program');
  askBackEnd = async () => unsupported('a build');
  hasOwnPython = async () => true;
  downloadInclude = async () => unsupported('a remote include');
  ancestorText = async () => undefined;
  recentDiffs = async () => [];
}
