// Reads a local wheel's `METADATA` and little else. fflate needs the whole archive in memory, and wheels can be huge.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';

const END_OF_DIRECTORY = Buffer.from('PK\x05\x06', 'latin1');
const MAX_END_BYTES = 65_557;
const DIRECTORY_ENTRY_BYTES = 46;
const FILE_HEADER_BYTES = 30;

function metadataIn(descriptor: number): string | undefined {
  const { size } = fstatSync(descriptor);
  const fromFile = (start: number, length: number): Buffer => {
    const bytes = Buffer.allocUnsafe(Math.min(length, size - start));
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
  };
  const tailStart = Math.max(0, size - MAX_END_BYTES);
  const tail = fromFile(tailStart, MAX_END_BYTES);
  // The metadata is mostly among the last files, and so has been read already.
  const read = (start: number, length: number): Buffer =>
    start >= tailStart ? tail.subarray(start - tailStart, start - tailStart + length) : fromFile(start, length);
  const end = tail.subarray(tail.lastIndexOf(END_OF_DIRECTORY));
  const directory = read(end.readUInt32LE(16), end.readUInt32LE(12));
  for (let at = 0; at < directory.length; ) {
    const nameEnd = at + DIRECTORY_ENTRY_BYTES + directory.readUInt16LE(at + 28);
    if (/^[^/]+\.dist-info\/METADATA$/.test(directory.toString('latin1', at + DIRECTORY_ENTRY_BYTES, nameEnd))) {
      const start = directory.readUInt32LE(at + 42);
      const header = read(start, FILE_HEADER_BYTES);
      const dataStart = start + FILE_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
      const data = read(dataStart, directory.readUInt32LE(at + 20));
      const isStored = directory.readUInt16LE(at + 10) === 0;
      return (isStored ? data : inflateRawSync(data, { chunkSize: 2048 })).toString();
    }
    at = nameEnd + directory.readUInt16LE(at + 30) + directory.readUInt16LE(at + 32);
  }
  return undefined;
}

/** `undefined` for an archive that is not plain, such as one over 4 GB. */
export function wheelMetadata(path: string): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    return metadataIn(descriptor);
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
