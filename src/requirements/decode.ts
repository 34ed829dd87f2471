import { fail } from '../support/diagnostics.ts';
import { decodeStrictly, markedEncoding } from '../support/encoding.ts';

interface Decoded {
  text: string;
  /** The bytes are in an undeclared code page, so only their ASCII can be trusted. */
  guessed: boolean;
}

const CODING_COMMENT = /^(?:[^\r\n]*(?:\r\n|\r|\n))??#[^\r\n]*?coding[:=][ \t]*([-\w.]+)/;

/** Python's names for encodings that the Encoding Standard spells differently. */
function standardLabel(pythonName: string): string {
  const name = pythonName.toLowerCase().replaceAll('_', '-');
  const aliases: Record<string, string> = { cp932: 'shift-jis', cp936: 'gbk', cp949: 'euc-kr', cp950: 'big5' };
  return aliases[name] ?? name.replace(/^latin-/, 'latin');
}

/** A byte-order mark decides; then a coding comment; then UTF-8; then Windows-1252, as a guess. */
export function decodeRequirements(bytes: Buffer, label: string): Decoded {
  const marked = markedEncoding(bytes);
  const context = { sites: [{ file: label, line: 1 }], hints: ['save the file as UTF-8'] };
  if (marked && marked !== 'utf-8') {
    const text = decodeStrictly(bytes, marked);
    if (text === undefined) fail('unreadable-file', `\`${label}\` is marked as ${marked} but is not`, context);
    return { text, guessed: false };
  }
  if (bytes.includes(0)) {
    const message = `\`${label}\` holds NUL bytes: it is binary, or wholly or partly UTF-16 with no byte-order mark`;
    fail('unreadable-file', message, context);
  }
  const declared =
    marked || !bytes.includes('coding') ? undefined : CODING_COMMENT.exec(bytes.toString('latin1', 0, 1024))?.[1];
  // A comment that was readable as ASCII cannot be in UTF-16, whatever it says.
  const usable = declared && !/^utf.?(16|32)/i.test(declared) ? standardLabel(declared) : 'utf-8';
  const text = decodeStrictly(bytes, usable) ?? decodeStrictly(bytes, 'utf-8');
  if (text !== undefined) return { text, guessed: false };
  const body = bytes.subarray(marked ? 3 : 0);
  return { text: decodeStrictly(body, 'windows-1252') ?? body.toString('latin1'), guessed: true };
}
