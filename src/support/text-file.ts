// Reads and writes a user's text file so that its encoding, byte-order mark and line ends survive an edit.
import { fail } from './diagnostics.ts';
import { decodeStrictly, markedEncoding } from './encoding.ts';

/** A file's text, in a form that turns back into the very same bytes. */
export interface TextFile {
  text: string;
  /** `bytes` is an unknown code page, held one character to a byte. */
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be' | 'bytes';
  mark: Buffer;
}

export function decodeText(bytes: Buffer, label: string): TextFile {
  const marked = markedEncoding(bytes);
  const mark = bytes.subarray(0, marked === undefined ? 0 : marked === 'utf-8' ? 3 : 2);
  const body = Buffer.from(bytes.subarray(mark.length));
  if ((marked === 'utf-16le' || marked === 'utf-16be') && body.length % 2 === 0) {
    return { text: (marked === 'utf-16be' ? body.swap16() : body).toString('utf16le'), encoding: marked, mark };
  }
  if (bytes.includes(0) || (marked && marked !== 'utf-8')) {
    fail('unreadable-file', `\`${label}\` is binary, UTF-32, or UTF-16 with no byte-order mark`, {
      sites: [{ file: label }],
      hints: ['save it as UTF-8'],
    });
  }
  const isUtf8 = decodeStrictly(body, 'utf-8') !== undefined;
  return { text: body.toString(isUtf8 ? 'utf8' : 'latin1'), encoding: isUtf8 ? 'utf-8' : 'bytes', mark };
}

/** `text` in the encoding of `file`, with its byte-order mark. */
export function encodeText({ encoding, mark }: TextFile, text: string): Buffer {
  const body = Buffer.from(text, encoding === 'bytes' ? 'latin1' : encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return Buffer.concat([mark, encoding === 'utf-16be' ? body.swap16() : body]);
}

export const lineEndOf = (text: string): string => /\r\n|\n|\r/.exec(text)?.[0] ?? '\n';

/** Whole lines, each ended by `lineEnd`. */
export const asLines = (text: string, lineEnd: string): string =>
  text === '' ? '' : text.replace(/(?:\r\n|\n|\r)$/, '').replace(/\r\n|\n|\r/g, lineEnd) + lineEnd;

/** `text` with its last line ended, ready to be added to. */
export const terminated = (text: string): string =>
  text === '' || /[\r\n]$/.test(text) ? text : text + lineEndOf(text);
