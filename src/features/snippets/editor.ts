// Takes a snippet's text from the user's editor.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { diagnosticsOf, fail, ReqsError } from '../../support/diagnostics.ts';
import { decodeText } from '../../support/text-file.ts';
import type { Insert } from './edit.ts';

/** Lets the user type text in `$EDITOR`, and hands it to `use`. If that fails, the text is kept. */
export async function withEditedText(env: NodeJS.ProcessEnv, use: (insert: Insert) => Promise<unknown>): Promise<void> {
  const words = (env.EDITOR || env.VISUAL || '').match(/"[^"]*"|'[^']*'|\S+/g) ?? [];
  const [program, ...args] = words.map((word) => word.replace(/^(["'])(.*)\1$/, '$2'));
  if (!program) fail('usage', '`EDITOR` is not set', { hints: ['set it, or pipe the regions to standard input'] });
  const folder = mkdtempSync(join(tmpdir(), 'reqs-snippet-'));
  const path = join(folder, 'snippet.txt');
  writeFileSync(path, '');
  try {
    const { execaSync } = await import('execa');
    const options = { env, extendEnv: false, stdio: 'inherit', reject: false, windowsHide: false } as const;
    const { failed, code } = execaSync(program, [...args, path], options);
    if (failed)
      fail('invalid-region', `\`${program}\` ${code ? 'could not be started' : 'failed'}, so nothing was added`);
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
