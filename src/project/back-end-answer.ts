// Metadata that only a build back end can tell. `fix` asks for it, and gives the answer to the reader.
import { join } from 'node:path';
import type { ListName } from '../requirements/declared.ts';
import type { Reader } from '../requirements/reader.ts';
import { comparisonsIn, reduceMarker } from '../standards/markers.ts';
import { normalizeName } from '../standards/names.ts';
import { splitLines } from '../support/encoding.ts';
import { isFile, readBytes } from '../support/files.ts';
import { addRequirement, emptyContent, type ListContent } from './pyproject-lists.ts';

/** Where the reader keeps the text of a package's `METADATA`. No file can have this path. */
export const answerPath = (folder: string): string => join(folder, '\0METADATA');

export interface BackEndAnswer {
  name?: string;
  extras: string[];
  contentOf(list: ListName): ListContent;
}

/** The file in which a package most likely says what it requires. */
export const metadataFileIn = (folder: string): string =>
  ['setup.cfg', 'setup.py']
    .map((name) => join(folder, name))
    .find((path) => isFile(path) && (path.endsWith('.py') || /_require/.test(String(readBytes(path))))) ??
  join(folder, 'pyproject.toml');

export function backEndAnswer(folder: string, reader: Reader): BackEndAnswer | undefined {
  const text = reader.bytes(answerPath(folder))?.toString();
  if (text === undefined) return undefined;
  const headers = splitLines((text.split(/\r?\n\r?\n/)[0] ?? '').replace(/\r?\n[ \t]+/g, ' '));
  const valuesOf = (field: string): string[] =>
    headers.filter((line) => line.toLowerCase().startsWith(field)).map((line) => line.slice(field.length).trim());

  const source = metadataFileIn(folder);
  const wordsByLine = splitLines(readBytes(source)?.toString() ?? '').map((line) =>
    (line.split('#')[0]?.match(/[\w.-]+/g) ?? []).map(normalizeName),
  );
  const all = emptyContent();
  for (const written of valuesOf('requires-dist:')) {
    // The back end gives no positions, so the first line that names the package is the best there is.
    const name = normalizeName(/^[\w.-]*/.exec(written)?.[0] ?? '');
    const line = Math.max(1, wordsByLine.findIndex((words) => words.includes(name)) + 1);
    addRequirement(all, written, { file: reader.label(source), line, text: written });
  }

  function contentOf({ name: extra }: ListName): ListContent {
    const entries = all.entries.flatMap((entry) => {
      const { marker } = entry.requirement;
      if (!marker || !comparisonsIn(marker).some(({ variable }) => variable === 'extra')) return extra ? [] : entry;
      const rest = reduceMarker(marker, { extra });
      if (rest === false) return [];
      const requirement = { ...entry.requirement, marker: rest === true ? undefined : rest };
      return { ...entry, requirement, origin: { ...entry.origin } };
    });
    return { ...all, entries };
  }
  return { name: valuesOf('name:')[0], extras: valuesOf('provides-extra:'), contentOf };
}
