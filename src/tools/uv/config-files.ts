// Finds the files that uv would take its settings from, were it run in the project.

import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { readToml } from '../../project/pyproject.ts';
import { andAbove, workspaceRootOf } from '../../project/uv-workspace.ts';
import { isRecord, tableAt } from '../../support/collections.ts';
import { fail, orUndefined } from '../../support/diagnostics.ts';
import { isFile } from '../../support/files.ts';
import { isEnabled } from '../index/pip-config.ts';
import type { ResolverContext } from '../resolver/resolver.ts';

export type UvProject = Pick<ResolverContext, 'root' | 'pyproject' | 'env'>;

export interface UvConfigFile {
  path: string;
  table: Record<string, unknown>;
}

/** Like uv, ignores a `pyproject.toml` that cannot be read: one in a parent folder may be another project's. */
export const pyprojectIn = (folder: string): Record<string, unknown> => {
  const path = join(folder, 'pyproject.toml');
  return (isFile(path) && orUndefined(() => readToml(path, path).data)) || {};
};

const ownFile = (path: string): UvConfigFile | undefined =>
  isFile(path) ? { path, table: readToml(path, path).data } : undefined;

/** A member of a workspace has the settings of the workspace's root, and not its own. */
function projectFile(project: UvProject): UvConfigFile | undefined {
  for (const folder of andAbove(workspaceRootOf(project.root, project.pyproject, pyprojectIn))) {
    const own = ownFile(join(folder, 'uv.toml'));
    if (own) return own;
    const table = tableAt(folder === project.root ? project.pyproject : pyprojectIn(folder), 'tool').uv;
    if (isRecord(table)) return { path: join(folder, 'pyproject.toml'), table };
  }
  return undefined;
}

/** The project's, the user's and the system's settings, strongest first. */
export function uvConfigFiles(project: UvProject): UvConfigFile[] {
  const { env } = project;
  if (env.UV_CONFIG_FILE) {
    const hints = ['correct the variable, or unset it'];
    return [
      ownFile(resolve(env.UV_CONFIG_FILE)) ??
        fail('bad-config', `\`UV_CONFIG_FILE\` names \`${env.UV_CONFIG_FILE}\`, which does not exist`, { hints }),
    ];
  }
  if (isEnabled(env.UV_NO_CONFIG)) return [];
  const [user = '', ...system] = (
    process.platform === 'win32'
      ? [env.APPDATA ?? homedir(), env.ProgramData ?? 'C:\\ProgramData']
      : [env.XDG_CONFIG_HOME || join(homedir(), '.config'), ...(env.XDG_CONFIG_DIRS || '/etc/xdg').split(':'), '/etc']
  ).map((folder) => join(folder, 'uv', 'uv.toml'));
  const systemFile = isEnabled(env.UV_NO_SYSTEM_CONFIG) ? undefined : system.find(isFile);
  return [projectFile(project) ?? [], ownFile(user) ?? [], (systemFile && ownFile(systemFile)) || []].flat();
}
