import { basename, dirname, join, resolve } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import type { Reader } from '../requirements/reader.ts';
import { fail } from '../support/diagnostics.ts';
import { decodeStrictly, markedEncoding, splitLines } from '../support/encoding.ts';
import { isFile, isFolder, readBytes, realPath } from '../support/files.ts';
import { isInside } from '../support/paths.ts';

export interface TomlFile {
  path: string;
  label: string;
  text: string;
  data: Record<string, unknown>;
}

/** The `pyproject.toml` that `--path` means: the file itself, or the nearest one at or above a folder. */
export function findPyproject(start: string): string {
  const path = resolve(start);
  if (isFile(path) && path.endsWith('.toml')) return join(realPath(dirname(path)), basename(path));
  if (!isFile(path) && !isFolder(path)) {
    fail('no-project', `\`${start}\` does not exist`, { hints: ['give `--path` a folder or a `pyproject.toml`'] });
  }
  for (let folder = realPath(isFile(path) ? dirname(path) : path); ; folder = dirname(folder)) {
    if (isFile(join(folder, 'pyproject.toml'))) return join(folder, 'pyproject.toml');
    if (dirname(folder) === folder) break;
  }
  return fail('no-project', `there is no \`pyproject.toml\` in \`${start}\` or above it`, {
    hints: ['run `reqs init` in the project, or name the project with `--path`'],
  });
}

/** Those of setuptools' own files that the folder has. */
export const setupFilesIn = (folder: string): string[] =>
  ['setup.cfg', 'setup.py'].map((name) => join(folder, name)).filter(isFile);

/** Points out CR line ends and invisible spaces, which an editor does not show. */
function syntaxHint(text: string, line = ''): string {
  if (/\r(?!\n)/.test(text)) return 'the file has CR line ends: save it with LF or CRLF';
  return /[^\S \t]|[\u200b\u2060]/.test(line)
    ? 'the line has a non-breaking or invisible space: type a plain one'
    : 'correct this line';
}

export function readToml(path: string, label: string, content?: Buffer): TomlFile {
  const real = realPath(path);
  if (!isInside(realPath(dirname(path)), real) && !real.endsWith('.toml')) {
    fail('bad-config', `\`${label}\` is a link to something that is not a TOML file`, { sites: [{ file: label }] });
  }
  const bytes = content ?? readBytes(path, label) ?? Buffer.alloc(0);
  const text = decodeStrictly(bytes, markedEncoding(bytes) ?? 'utf-8');
  if (text === undefined || text.includes('\0')) {
    const line = splitLines(bytes.toString()).findIndex((each) => /[\0\ufffd]/.test(each)) + 1;
    fail('bad-config', `\`${label}\` is not UTF-8`, { sites: [{ file: label, line }], hints: ['save it as UTF-8'] });
  }
  try {
    return { path, label, text, data: parse(text, { integersAsBigInt: 'asNeeded' }) };
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    const reason = cause.message.split('\n')[0]?.replace('Invalid TOML document: ', '');
    const site = { file: label, line: cause.line, column: cause.column, text: splitLines(text)[cause.line - 1] };
    return fail('bad-config', `\`${label}\` is not valid TOML: ${reason}`, {
      sites: [site],
      hints: [syntaxHint(text, site.text)],
    });
  }
}

/** A TOML file with the edits that this run has planned but not yet written. */
export function currentToml(path: string, reader: Reader, loaded: { pyproject: TomlFile }[]): TomlFile {
  const known = loaded.find(({ pyproject }) => pyproject.path === path)?.pyproject;
  let bytes: Buffer | undefined;
  try {
    bytes = reader.bytes(path);
  } catch (cause) {
    // The reader refuses files that are hidden or outside the project, but a local package may be either.
    if (!known && basename(path) !== 'pyproject.toml') throw cause;
  }
  return known && (!bytes || bytes.toString() === known.text) ? known : readToml(path, reader.label(path), bytes);
}
