import { dirname, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Diagnostic, error, fail, where } from '../support/diagnostics.ts';
import { MAX_DEPTH } from '../support/limits.ts';
import { listOf, quoted } from '../support/words.ts';
import type { Declared, Link, LinkFacts } from './declared.ts';
import { expandPlaceholders, isRemote, placeholdersIn, resolvePath } from './locations.ts';
import type { IncludeEntry } from './parse.ts';
import type { Reader, RequirementsFile } from './reader.ts';

export interface Include extends LinkFacts {
  entry: IncludeEntry;
  /** It stands for a line of `pyproject.toml`, not for a `-r` or `-c` that somebody wrote. */
  isDeclared?: boolean;
  /** The path or URL that is read, which for an output of reqs is its `.in` file. */
  path: string;
  label: string;
  /** Set when the line names a sibling's lock, or an unlock. */
  output?: 'lock' | 'unlock';
  /** Absent when the file is missing, is remote and not fetched, or adds nothing. */
  node?: FileNode;
}

export interface FileNode {
  file: RequirementsFile;
  includes: Include[];
  /** The longest run of includes below this file. */
  height: number;
}

/**
 * Tells what to read when a path names an output of reqs: its `.in` file, or the lock where it really is.
 * `candidates` are the locks of several cells, among which the name does not decide.
 * A path that `isDeclared` in `pyproject.toml` means what it says, so no other suffix is guessed for it.
 */
export type OutputLookup = (
  path: string,
  isDeclared: boolean,
) => (Pick<Include, 'path' | 'output'> & { candidates?: string[] }) | undefined;

export type IncludedFiles = Pick<IncludeGraph, 'nodes' | 'diagnostics'>;

/** The files that some targets reach by `-r` and `-c`. A file is expanded once, however many routes lead to it. */
export class IncludeGraph {
  readonly diagnostics: Diagnostic[] = [];
  readonly nodes = new Map<string, FileNode>();
  private readonly trail: { path: string; node: FileNode; include: Include }[] = [];

  constructor(
    private readonly reader: Reader,
    private readonly outputAt: OutputLookup,
    private readonly env: NodeJS.ProcessEnv,
    /** Whether `fix` writes the file, in which case a fault in it is for the checks of locks to report. */
    private readonly isLock: (path: string) => boolean,
    /** What `pyproject.toml` adds to a target's `.in` file. */
    private readonly declaredAt: (path: string) => Declared | undefined = () => undefined,
  ) {}

  /** Adds a file and all it reaches. Returns `undefined` when the file is not there. */
  add(path: string, label?: string, readList?: () => Declared): FileNode | undefined {
    const known = this.nodes.get(path);
    if (known) return known;
    const declared = readList ? readList() : this.declaredAt(path);
    const file = (readList ? undefined : this.reader.file(path, label)) ?? declared?.file;
    if (!file) return undefined;
    if (!this.isLock(path)) for (const diagnostic of file.diagnostics) this.diagnostics.push(diagnostic);
    for (const diagnostic of declared?.diagnostics ?? []) this.diagnostics.push(diagnostic);
    const node: FileNode = { file, includes: [], height: 0 };
    const written = file.entries.flatMap((entry): Link[] => (entry.kind === 'include' ? [{ entry, from: file }] : []));
    for (const link of [...written, ...(declared?.links ?? [])]) {
      const include = this.follow(path, node, link);
      node.includes.push(include);
      node.height = Math.max(node.height, include.node ? include.node.height + 1 : 0);
    }
    this.nodes.set(path, node);
    return node;
  }

  private locate({ from, entry: { written } }: Link): { path: string; label: string } {
    const expanded = expandPlaceholders(written, this.env);
    if (isRemote(written)) return { path: written, label: written };
    if (isRemote(from.path)) {
      return { path: joinUrl(from.path, written), label: joinUrl(from.label, written) };
    }
    const path = isRemote(expanded) ? expanded : localPath(dirname(from.path), expanded);
    // A placeholder's value must not show, so such a file goes by the name it was given.
    const asWritten = written.startsWith('${') ? written : posix.join(posix.dirname(from.label), written);
    return { path, label: placeholdersIn(asWritten).length > 0 ? asWritten : this.reader.label(path) };
  }

  private follow(path: string, node: FileNode, link: Link): Include {
    const { entry, from, to, ...facts } = link;
    const named = to ?? this.locate(link);
    const isDeclared = from !== node.file;
    const made = to ? undefined : this.outputAt(named.path, isDeclared);
    const include: Include = {
      ...facts,
      entry,
      isDeclared,
      path: made?.path ?? named.path,
      label: made ? this.reader.label(made.path) : named.label,
      output: made?.output ?? to?.output,
    };
    if (made?.candidates) {
      this.reportAmbiguous(include, made.candidates);
      return include;
    }
    // A sibling's pins come out of the same resolution, so they constrain nothing.
    if (include.output === 'lock' && entry.flag === '-c') return include;
    this.trail.push({ path, node, include });
    if (this.trail.length + (this.nodes.get(include.path)?.height ?? 0) > MAX_DEPTH) {
      const hints = ['include the files directly'];
      fail('limit-exceeded', `includes are nested more than ${MAX_DEPTH} levels deep`, {
        sites: [entry.origin],
        hints,
      });
    }
    const loopStart = this.trail.findIndex((step) => step.path === include.path);
    if (loopStart < 0) {
      include.node = this.add(include.path, include.label, to?.declared);
      if (!include.node && !isRemote(include.path) && !this.isLock(include.path)) this.reportMissing(include);
    } else if (this.trail.slice(loopStart).some((step) => step.include.mayLoop))
      include.node = this.trail[loopStart]?.node;
    else this.reportCycle(loopStart, include);
    this.trail.pop();
    return include;
  }

  private reportCycle(loopStart: number, closing: Include): void {
    const loop = this.trail.slice(loopStart);
    const names = [...loop.map(({ node }) => node.file.label), loop[0]?.node.file.label];
    this.diagnostics.push(
      error('include-cycle', `the includes form a loop: ${names.join(' -> ')}`, {
        sites: loop.map(({ include }) => include.entry.origin),
        hints: [`remove one of these lines, such as ${where(closing.entry.origin)}`],
      }),
    );
  }

  private reportAmbiguous({ entry, label }: Include, candidates: string[]): void {
    const names = candidates.map((path) => quoted(this.reader.label(path)));
    this.diagnostics.push(
      error('missing-input', `\`${label}\` has a lock for each cell of a matrix, and this line does not say which`, {
        sites: [entry.origin],
        hints: [
          `name ${listOf(names, 'or')}`,
          'or give this venv the `python_version` and `python_platform` of one cell',
        ],
      }),
    );
  }

  private reportMissing({ entry, label }: Include): void {
    this.diagnostics.push(
      error('missing-input', `the included file \`${label}\` does not exist`, {
        sites: [entry.origin],
        hints: ['create the file or correct the path, which counts from the including file'],
      }),
    );
  }
}

function localPath(folder: string, written: string): string {
  try {
    if (written.startsWith('file://')) return fileURLToPath(written);
  } catch {
    // A malformed URL names no file, and is reported as missing.
  }
  return resolvePath(folder, written);
}

/** Joins by hand, since `URL` would percent-encode placeholders. A remote file never reaches a local one. */
function joinUrl(base: string, relative: string): string {
  const [, origin = '', path = ''] = /^((?:[^/]*\/\/)?[^/]*)([^?#]*)/.exec(base) ?? [];
  const segments = relative.startsWith('/') ? [] : path.split('/').slice(1, -1);
  for (const segment of relative.split('/')) {
    if (segment === '..') segments.pop();
    else if (segment !== '.' && segment !== '') segments.push(segment);
  }
  return `${origin}/${segments.join('/')}`;
}
