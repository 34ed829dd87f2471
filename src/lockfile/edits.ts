import type { FileEdit } from '../model/outcome.ts';
import type { Reader } from '../requirements/reader.ts';
import { renderUnlock } from './unlock/unlock-format.ts';
import type { Unlock } from './unlock/unlocks.ts';

/** The edit that gives a file this text, or none when it has it. A file that uses CRLF keeps it. */
export function editFor(reader: Reader, path: string, text: string): FileEdit[] {
  const before = reader.bytes(path)?.toString();
  const content = before?.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
  return content === before ? [] : [{ path, label: reader.label(path), content, before }];
}

export const unlockEdits = (reader: Reader, unlocks: Unlock[]): FileEdit[] =>
  unlocks.flatMap(({ path, requirements }) => editFor(reader, path, renderUnlock(requirements)));
