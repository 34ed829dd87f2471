import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { fail } from '../../support/diagnostics.ts';
import { isFile, type Output, readBytes, realPath, writeAll, writeFailure } from '../../support/files.ts';
import { withFolderLock } from '../../support/mutex.ts';
import { decodeText, encodeText } from '../../support/text-file.ts';
import type { Document } from './edit.ts';
import { parseRegions } from './regions.ts';
import type { Style } from './styles.ts';

export interface LibraryPlace {
  path: string;
  label: string;
  /** A file that is not there counts as empty. */
  mayBeMissing?: boolean;
}

/** The user's library: the first `reqs/snippets` or else `gsnip/snippets` in an XDG data folder, or a new one. */
export function libraryPlace(env: NodeJS.ProcessEnv): LibraryPlace {
  const home =
    env.XDG_DATA_HOME && isAbsolute(env.XDG_DATA_HOME) ? env.XDG_DATA_HOME : join(homedir(), '.local', 'share');
  const folders = [home, ...(env.XDG_DATA_DIRS || '/usr/local/share:/usr/share').split(':').filter(isAbsolute)];
  const candidates = ['reqs', 'gsnip'].flatMap((owner) => folders.map((folder) => join(folder, owner, 'snippets')));
  const path = candidates.find(isFile) ?? join(home, 'reqs', 'snippets');
  return { path, label: path, mayBeMissing: true };
}

export function readDocument({ path, label, mayBeMissing }: LibraryPlace, styles: Style[]): Document {
  const bytes = readBytes(path, label);
  if (!bytes && !mayBeMissing) fail('unreadable-file', `\`${label}\` does not exist`, { hints: ['check the path'] });
  const file = decodeText(bytes ?? Buffer.alloc(0), label);
  return { ...file, ...parseRegions(file.text, label, styles), path, label };
}

export const outputOf = (document: Document, text: string): Output => ({
  path: document.path,
  label: document.label,
  content: encodeText(document, text),
});

/** Reads, edits and writes with no other writer in between. Returns whether the file changed. */
export async function updateDocument(
  place: LibraryPlace,
  styles: Style[],
  edit: (document: Document) => string,
): Promise<boolean> {
  // A bad edit must leave nothing behind, not even a new folder.
  edit(readDocument(place, styles));
  const folder = dirname(realPath(place.path));
  try {
    mkdirSync(folder, { recursive: true });
  } catch (cause) {
    throw writeFailure(place.label, cause);
  }
  return withFolderLock(folder, () => {
    const document = readDocument(place, styles);
    const text = edit(document);
    if (text !== document.text) writeAll([outputOf(document, text)]);
    return text !== document.text;
  });
}
