import { lstatSync } from 'node:fs';
import { basename } from 'node:path';
import { type Diagnostic, diagnosticsOf, fail, ReqsError } from '../support/diagnostics.ts';
import { type Output, readBytes, realPath, statOf } from '../support/files.ts';
import { MAX_ENTRIES, MAX_FILES } from '../support/limits.ts';
import { isInside, relativePosix } from '../support/paths.ts';
import { isRemote } from './locations.ts';
import { type ParsedFile, parseRequirementsFile, tooManyEntries } from './parse.ts';

export interface RequirementsFile extends ParsedFile {
  /** An absolute path, or a URL. */
  path: string;
  label: string;
}

/** A file with no entries, such as `pyproject.toml` where a line or an option needs a file to belong to. */
export function emptyFile({ path, label }: Pick<RequirementsFile, 'path' | 'label'>): RequirementsFile {
  return { path, label, entries: [], diagnostics: [], isCompiled: false };
}

const REQUIREMENTS_NAME = /\.(?:in|txt|pip|lock|unlock)$|(?:^|[/\\])pyproject\.toml$/;

/** Outputs repeat their inputs, and a project within the limit must be able to read its own. */
const inputEntriesOf = (file: RequirementsFile | undefined): number =>
  !file || file.isCompiled || file.path.endsWith('.unlock') ? 0 : file.entries.length;

/** What a package's build back end said. */
export interface BackEndReply {
  /** Absent when no Python gave an answer. */
  metadata?: string;
  /** By venv. A build that fails on one Python stops only the venvs of that Python. */
  failures: ReadonlyMap<string, Diagnostic[]>;
}

/** What is not on disk: downloads, edits that are only planned, and what back ends said of their folders. */
export interface Overlay {
  files?: Pick<Output, 'path' | 'content'>[];
  backEnds?: [folder: string, BackEndReply][];
}

/** Reads and parses each file once, so a path's content never changes. `with` gives a reader of other contents. */
export class Reader {
  private parsed = new Map<string, RequirementsFile | undefined>();
  private onDisk = new Map<string, Buffer | undefined>();
  private provided: ReadonlyMap<string, Buffer> = new Map();
  backEnds: ReadonlyMap<string, BackEndReply> = new Map();
  private inputEntries = 0;

  /** Labels are relative to `base`, the folder that holds all the projects. */
  constructor(readonly base: string) {}

  label(path: string): string {
    return isRemote(path) ? path : relativePosix(this.base, path);
  }

  with({ files = [], backEnds = [] }: Overlay): Reader {
    const next = new Reader(this.base);
    next.onDisk = this.onDisk;
    next.provided = new Map([
      ...this.provided,
      ...files.map(({ path, content }) => [path, Buffer.from(content)] as const),
    ]);
    next.backEnds = new Map([...this.backEnds, ...backEnds]);
    next.parsed = new Map(this.parsed);
    for (const { path } of files) next.parsed.delete(path);
    for (const file of next.parsed.values()) next.inputEntries += inputEntriesOf(file);
    return next;
  }

  bytes(path: string, label = this.label(path)): Buffer | undefined {
    if (this.provided.has(path) || isRemote(path)) return this.provided.get(path);
    if (!this.onDisk.has(path)) this.onDisk.set(path, this.readFromDisk(path, label));
    return this.onDisk.get(path);
  }

  private readFromDisk(path: string, label: string): Buffer | undefined {
    const stats = statOf(path, lstatSync);
    if (stats?.isFile() && REQUIREMENTS_NAME.test(path)) return readBytes(path, label, stats);
    if (!stats || !statOf(path)) return undefined;
    // Messages quote lines, so a pull request must not be able to point at `.git/config` or `/proc/self/environ`.
    const real = realPath(path);
    const isPrivate = !isInside(this.base, real) || /(?:^|\/)\./.test(relativePosix(this.base, real));
    if (isPrivate && !REQUIREMENTS_NAME.test(basename(real))) {
      fail(
        'unreadable-file',
        `\`${label}\` is hidden or outside the project, and is not named like a requirements file`,
        {
          sites: [{ file: label }],
          hints: ['give it a name that ends in `.in` or `.txt`'],
        },
      );
    }
    return readBytes(path, label);
  }

  /** The parsed file, or `undefined` when it is not there. */
  file(path: string, label = this.label(path)): RequirementsFile | undefined {
    if (!this.parsed.has(path)) {
      if (this.parsed.size >= MAX_FILES) {
        fail('limit-exceeded', `more than ${MAX_FILES} files are included`, {
          sites: [{ file: label }],
          hints: ['merge some'],
        });
      }
      const file = this.parse(path, label);
      const total = this.inputEntries + inputEntriesOf(file);
      if (total > MAX_ENTRIES) throw new ReqsError(tooManyEntries('the files together have', label));
      this.inputEntries = total;
      this.parsed.set(path, file);
    }
    return this.parsed.get(path);
  }

  private parse(path: string, label: string): RequirementsFile | undefined {
    try {
      const bytes = this.bytes(path, label);
      return bytes && { path, label, ...parseRequirementsFile(bytes, label) };
    } catch (cause) {
      return { ...emptyFile({ path, label }), diagnostics: diagnosticsOf(cause) };
    }
  }
}
