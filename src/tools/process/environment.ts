// The one place that decides what a child process inherits. Children run in a scratch folder, on files of our making.
import { devNull } from 'node:os';
import { posix, win32 } from 'node:path';
import { type PipIndexes, pipVariable } from '../index/pip-config.ts';
import type { Secrets } from '../index/secrets.ts';
import { scratchFolder } from './scratch.ts';

const anyOf = (...patterns: string[]): RegExp => new RegExp(`^(?:${patterns.join('|')})$`);

const REMOVED = anyOf(
  // git gives these to a hook. A clone that inherits them overwrites the user's own index and objects.
  // `GIT_CONFIG_COUNT` and `GIT_CONFIG_PARAMETERS` stay, as for git's submodules: they may carry credentials.
  'GIT_(?:DIR|COMMON_DIR|INDEX_FILE|(?:IMPLICIT_)?WORK_TREE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|CONFIG)',
  'GIT_(?:(?:INTERNAL_SUPER_)?PREFIX|GRAFT_FILE|SHALLOW_FILE|NO_REPLACE_OBJECTS|REPLACE_REF_BASE|NAMESPACE|QUARANTINE_PATH)',
  // What changes the output that is read here.
  'RUST_(?:LOG|BACKTRACE)|UV_(?:LOG_CONTEXT|SHOW_RESOLUTION)|PIP_(?:LOG|LOG_FILE|LOCAL_LOG|QUIET|VERBOSE|REPORT)|PYTHONINSPECT',
  // What moves a program out of the scratch folder, or gives it another Python or other settings.
  'UV_(?:WORKING_DIR(?:ECTORY)?|PROJECT|CONFIG_FILE|NO_CONFIG|PYTHON|PYTHON_PREFERENCE|(?:NO_)?MANAGED_PYTHON|SYSTEM_PYTHON)',
  'PIP_(?:EDITABLE|TARGET|PREFIX|ROOT|PYTHON|DRY_RUN|SRC|GROUP)|PIP_TOOLS_(?!CACHE_DIR).*',
  // What would change a lock without `reqs check` knowing.
  'UV_(?:CONSTRAINT|OVERRIDE|EXCLUDE|EXCLUDE_NEWER|RESOLUTION|PRERELEASE|REQUIRE_HASHES|TORCH_BACKEND|FORK_STRATEGY)',
  'UV_NO_SOURCES(?:_PACKAGE)?',
  // `PIP_ONLY_BINARY` and `PIP_NO_BINARY` stay: they say what this machine may build or run.
  'PIP_(?:PRE|ALL_RELEASES|ONLY_FINAL|PREFER_BINARY|UPLOADED_PRIOR_TO|IGNORE_REQUIRES_PYTHON)',
  'PIP_(?:PYTHON_VERSION|PLATFORM|IMPLEMENTATION|ABI|ONLY_DEPS|REQUIREMENTS_FROM_SCRIPT)',
);

const ONE_PATH = anyOf(
  'HOME|NETRC|VIRTUAL_ENV|XDG_(?:CACHE|CONFIG|DATA)_HOME',
  '(?:UV|PIP|PIP_TOOLS)_CACHE_DIR|UV_CREDENTIALS_DIR|PIP_CONFIG_FILE',
  'SSL_CERT_FILE|SSL_CLIENT_CERT|(?:REQUESTS|CURL)_CA_BUNDLE|GIT_SSL_(?:CAINFO|CAPATH|CERT|KEY)|GIT_CONFIG_(?:GLOBAL|SYSTEM)',
);
const SEARCH_PATH = anyOf('PATH|PYTHONPATH|SSL_CERT_DIR');
const SPACED_LIST = anyOf('UV_(?:INDEX|DEFAULT_INDEX|INDEX_URL|EXTRA_INDEX_URL)|(?:UV|PIP)_BUILD_CONSTRAINT');

/** The user's environment as a child gets it. A relative path counts from `userFolder`, as for the bare tool. */
export function childEnvironment(
  env: NodeJS.ProcessEnv,
  userFolder: string,
  platform = process.platform,
): NodeJS.ProcessEnv {
  const isWindows = platform === 'win32';
  const paths = isWindows ? win32 : posix;
  const nowhere = isWindows ? 'nul' : '/dev/null';
  const absolute = (path: string): string =>
    /^(?:$|[~"]|[a-z][a-z0-9+.-]+:)/i.test(path) || path === nowhere || paths.isAbsolute(path)
      ? path
      : paths.resolve(userFolder, path);

  function valueFor(name: string, value: string): string {
    if (ONE_PATH.test(name)) return absolute(value);
    if (SEARCH_PATH.test(name)) return value.split(paths.delimiter).map(absolute).join(paths.delimiter);
    if (name === 'UV_FIND_LINKS') return value.split(',').map(absolute).join(',');
    if (!SPACED_LIST.test(name)) return value;
    // An index may have a name, as in `private=./simple`.
    return value.replace(/(?<=^|\s)([\w.-]+=)?(\S+)/g, (_, label = '', path) => label + absolute(path));
  }

  const kept = Object.entries(env).flatMap(([written, value]) => {
    // Windows takes `Path` for `PATH`.
    const name = isWindows ? written.toUpperCase() : written;
    return value === undefined || REMOVED.test(name) ? [] : [[name, valueFor(name, value)]];
  });
  return {
    ...Object.fromEntries(kept),
    // The user's values are meant for installing. Setting them, unlike removing them, also overrides `pip.conf`.
    PIP_CONSTRAINT: nowhere,
    PIP_REQUIREMENT: nowhere,
    PIP_NO_DEPS: '0',
    PIP_REQUIRE_HASHES: '0',
    PIP_REQUIRE_VIRTUALENV: '0',
    PIP_USER: '0',
    PIP_NO_INPUT: '1',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    GIT_TERMINAL_PROMPT: '0',
    GIT_OPTIONAL_LOCKS: '0',
    PYTHONIOENCODING: 'utf-8',
    // In UTF-8 mode pip cannot read a `pip.ini` that is in the ANSI code page.
    ...(!isWindows && { PYTHONUTF8: '1' }),
  };
}

/** What every program that works for one venv gets: `childEnvironment`, and the venv's indexes. */
export function venvEnvironment(env: NodeJS.ProcessEnv, pipIndexes: PipIndexes, secrets: Secrets): NodeJS.ProcessEnv {
  return {
    ...childEnvironment(env, process.cwd()),
    ...Object.fromEntries(Object.entries(pipIndexes).map(([key, value]) => [pipVariable(key), value])),
    // Resolvers write whole URLs to their caches and logs, so with a token in a URL those last only for the run.
    ...(secrets.inUrlPaths && {
      PIP_NO_CACHE_DIR: '1',
      PIP_TOOLS_CACHE_DIR: scratchFolder(),
      UV_CACHE_DIR: scratchFolder(),
      PIP_LOG: devNull,
    }),
  };
}

/** The environment of one start. `own` holds what the caller tells this program, as flags would. */
export function launchEnvironment(
  ofVenv: NodeJS.ProcessEnv,
  own: NodeJS.ProcessEnv | undefined,
  scratch: string,
): NodeJS.ProcessEnv {
  return { ...ofVenv, ...own, TMPDIR: scratch, TEMP: scratch, TMP: scratch, NO_COLOR: '1', FORCE_COLOR: undefined };
}
