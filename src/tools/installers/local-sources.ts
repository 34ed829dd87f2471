// Tells when a local package must be built again. pip never notices, and uv notices only a changed build file.
import { basename, join, resolve } from 'node:path';
import { isFile, isFolder, namesIn, realPath, statOf } from '../../support/files.ts';
import { textAt } from '../lenient-reads.ts';
import { digestOf } from './installed-files.ts';

const BUILD_FILES = [
  'pyproject.toml',
  'setup.py',
  'setup.cfg',
  'MANIFEST.in',
  'hatch.toml',
  'hatch_build.py',
  'pdm_build.py',
];
/** Hidden names, caches, and what builds write. */
const NO_SOURCE = /^\.|^(?:__pycache__|node_modules)$|\.(?:egg-info|pyc)$/;
const BUILD_OUTPUT = ['build', 'dist', 'target'];
const MAY_HOLD_VERSION = /^(?:__init__|__about__|_{0,2}version_{0,2})\.py$/;
const VERSION_FROM_GIT = /setuptools[-_]scm|hatch-vcs|versioneer|versioningit|dynamic-versioning|"scm"/;
/** Deep enough for `src/namespace/package/__init__.py`. */
const EDITABLE_DEPTH = 4;
/** Reading a larger archive would slow every `sync`. */
const MAX_HASHED_BYTES = 20_000_000;

/** Paths from the package's folder. */
export function sourceFiles(root: string, maxDepth: number): string[] {
  const seen = new Set<string>();
  function walk(route: string, depth: number): string[] {
    const folder = realPath(join(root, route));
    const names = namesIn(folder).sort();
    const isEnvironment = route !== '' && (names.includes('pyvenv.cfg') || names.includes('conda-meta'));
    if (isEnvironment || seen.size === seen.add(folder).size) return [];
    return names.flatMap((name) => {
      if (NO_SOURCE.test(name) || (route === '' && BUILD_OUTPUT.includes(name))) return [];
      if (!isFolder(join(folder, name))) return route + name;
      return depth < maxDepth ? walk(`${route}${name}/`, depth + 1) : [];
    });
  }
  return walk('', 1);
}

function sizeAndTime(path: string): string {
  const stats = statOf(path);
  return `${stats?.size} ${stats?.mtimeMs}`;
}

/** A commit or a tag changes a version that is taken from git. The log of `HEAD` grows at each commit and checkout. */
function gitFacts(folder: string): string[] {
  const git = join(folder, '.git');
  if (!statOf(git)) return join(folder, '..') === folder ? [] : gitFacts(join(folder, '..'));
  const linked = isFile(git) ? /^gitdir: (.*)/.exec(textAt(git) ?? '')?.[1] : undefined;
  const own = linked ? resolve(folder, linked) : git;
  const common = resolve(own, textAt(join(own, 'commondir'))?.trim() ?? '.');
  return [sizeAndTime(join(own, 'logs/HEAD')), ...namesIn(join(common, 'refs/tags')).sort()];
}

/** An editable's code is read in place. Only its metadata, and the list of its top modules, are installed. */
function editableFacts(folder: string, buildText: string): string[] {
  const words = new Set(buildText.match(/[\w.-]+/g));
  const modulesNamed = new Set([...buildText.matchAll(/(\w+)\.\w*version/gi)].map(([, module]) => `${module}.py`));
  const ownBackEnd = /backend-path/.test(buildText) && /build-backend *= *["'](\w+)/.exec(buildText)?.[1];
  return sourceFiles(folder, EDITABLE_DEPTH).flatMap((route) => {
    const name = basename(route);
    const isTopModule = /^(?:src\/)?(?:[^/]+\/__init__|[^/]+)\.py$/.test(route);
    const facts = isTopModule ? [route] : [];
    if (name.endsWith('.py') ? name === `${ownBackEnd}.py` : words.has(name))
      return [route, textAt(join(folder, route)) ?? ''];
    if (!name.endsWith('.py')) return [];
    if (!isTopModule && !MAY_HOLD_VERSION.test(name) && !words.has(name) && !modulesNamed.has(name)) return [];
    return [...facts, ...(textAt(join(folder, route))?.match(/^_*version_*\b.*=.*/gim) ?? [])];
  });
}

/** What a build of this file or folder depends on. It is built again when any of it changes. */
export function buildInputs(path: string, isEditable: boolean): string[] {
  // A reproducible build gives an archive the same time, and a small edit may leave its size.
  if (!isFolder(path)) return [(statOf(path)?.size ?? 0) > MAX_HASHED_BYTES ? sizeAndTime(path) : digestOf(path)];
  const buildText = BUILD_FILES.map((name) => textAt(join(path, name)) ?? '').join('\n');
  const sources = isEditable
    ? editableFacts(path, buildText)
    : sourceFiles(path, Infinity).map((route) => `${route} ${sizeAndTime(join(path, route))}`);
  return [buildText, ...sources, ...(VERSION_FROM_GIT.test(buildText) ? gitFacts(path) : [])];
}
