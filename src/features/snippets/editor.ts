import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { diagnosticsOf, fail, ReqsError } from '../../support/diagnostics.ts';
import { decodeText } from '../../support/text-file.ts';
import type { Insert } from './edit.ts';

/** Names the file for cmd.exe, which would expand a `%` in a path that is written out. */
const FILE_VARIABLE = 'REQS_SNIPPET_FILE';

/** How to start the editor. On Windows only cmd.exe finds and runs a `.cmd` or a `.bat`, such as VS Code's `code`. */
export function editorLaunch(
  program: string,
  args: string[],
  path: string,
  env: NodeJS.ProcessEnv,
  platform = process.platform,
): [string, string[], SpawnSyncOptions] {
  if (platform !== 'win32' || /\.(?:exe|com)$/i.test(program)) return [program, [...args, path], { env }];
  // A script that is found on `PATH` by a quoted name cannot tell its own folder, so quotes go only where needed.
  const words = [program.replaceAll('/', '\\'), ...args].map((word) =>
    /^[\w.:\\/+-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`,
  );
  return [
    env.ComSpec ?? 'cmd.exe',
    ['/d', '/s', '/c', `"${words.join(' ')} "%${FILE_VARIABLE}%""`],
    { env: { ...env, [FILE_VARIABLE]: path }, windowsVerbatimArguments: true },
  ];
}

/** Lets the user type text in `$EDITOR`, and hands it to `use`. If that fails, the text is kept. */
export async function withEditedText(env: NodeJS.ProcessEnv, use: (insert: Insert) => Promise<unknown>): Promise<void> {
  const words = (env.EDITOR || env.VISUAL || '').match(/"[^"]*"|'[^']*'|\S+/g) ?? [];
  const [program, ...args] = words.map((word) => word.replace(/^(["'])(.*)\1$/, '$2'));
  if (!program) fail('usage', '`EDITOR` is not set', { hints: ['set it, or pipe the regions to standard input'] });
  const folder = mkdtempSync(join(tmpdir(), 'reqs-snippet-'));
  const path = join(folder, 'snippet.txt');
  writeFileSync(path, '');
  try {
    const [file, launchArgs, options] = editorLaunch(program, args, path, env);
    const { status, error } = spawnSync(file, launchArgs, { ...options, stdio: 'inherit' });
    if (status !== 0)
      fail('invalid-region', `\`${program}\` ${error ? 'could not be started' : 'failed'}, so nothing was added`);
    await use({ ...decodeText(readFileSync(path), path), label: path });
  } catch (cause) {
    if (readFileSync(path).length > 0) {
      throw new ReqsError(
        ...diagnosticsOf(cause).map((each) => ({
          ...each,
          hints: [...each.hints, `your text is kept in \`${path}\``],
        })),
      );
    }
    rmSync(folder, { recursive: true });
    throw cause;
  }
  rmSync(folder, { recursive: true });
}
