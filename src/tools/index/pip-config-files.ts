// Where pip looks for its configuration files on each platform.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { venvConfig } from '../../project/interpreter.ts';
import { isFile, isFolder } from '../../support/files.ts';

interface Folders {
  global: string[];
  user: string[];
}

function macFolders(venvFolder: string, env: NodeJS.ProcessEnv, home: string): Folders {
  const homebrew = /^(.+?)\/(?:opt|Cellar)\/python[^/]*\//.exec(`${venvConfig(venvFolder).home}/`)?.[1];
  const shared = [...(homebrew ? [join(homebrew, 'share')] : []), '/Library/Application Support'];
  const native = join(env.XDG_DATA_HOME || join(home, 'Library/Application Support'), 'pip');
  return {
    global: (env.XDG_DATA_DIRS ? env.XDG_DATA_DIRS.split(':') : shared).map((folder) => join(folder, 'pip')),
    // pip reads one of the two, by whether the first folder exists.
    user: [join(home, '.pip'), isFolder(native) ? native : join(home, '.config', 'pip')],
  };
}

function foldersOn(platform: string, venvFolder: string, env: NodeJS.ProcessEnv, home: string): Folders {
  if (platform === 'darwin') return macFolders(venvFolder, env, home);
  if (platform === 'win32') {
    return {
      global: [join(env.ProgramData ?? 'C:\\ProgramData', 'pip')],
      user: [join(home, 'pip'), join(env.APPDATA ?? home, 'pip')],
    };
  }
  return {
    global: [...(env.XDG_CONFIG_DIRS || '/etc/xdg').split(':').map((folder) => join(folder, 'pip')), '/etc'],
    user: [join(home, '.pip'), join(env.XDG_CONFIG_HOME || join(home, '.config'), 'pip')],
  };
}

/** pip's configuration files, weakest first. */
export function pipConfigFiles(
  venvFolder: string,
  env: NodeJS.ProcessEnv,
  platform = process.platform,
  home = homedir(),
): string[] {
  const chosen = env.PIP_CONFIG_FILE;
  if (chosen === (platform === 'win32' ? 'nul' : '/dev/null')) return [];
  const folders = foldersOn(platform, venvFolder, env, home);
  const user = chosen && isFile(chosen) ? [] : folders.user;
  const name = platform === 'win32' ? 'pip.ini' : 'pip.conf';
  return [...[...folders.global, ...user, venvFolder].map((folder) => join(folder, name)), ...(chosen ? [chosen] : [])];
}
