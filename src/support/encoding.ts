export type UnicodeEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

// UTF-32LE comes before UTF-16LE, whose mark it starts with.
const BYTE_ORDER_MARKS: [UnicodeEncoding, number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

export function markedEncoding(bytes: Uint8Array): UnicodeEncoding | undefined {
  return BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))?.[0];
}

/** The text without its byte-order mark, or `undefined` when the encoding is unknown or the bytes are not in it. */
export function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    if (!encoding.startsWith('utf-32')) return new TextDecoder(encoding, { fatal: true }).decode(bytes);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let text = '';
    for (let at = 4; at < bytes.length; at += 4)
      text += String.fromCodePoint(view.getUint32(at, encoding.endsWith('le')));
    return text;
  } catch {
    return undefined;
  }
}

export const splitLines = (text: string): string[] => text.split(/\r\n|\n|\r/);
