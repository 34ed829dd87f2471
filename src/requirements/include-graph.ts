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
  /** Set when the line names a lock of the same venv, or an unlock. */
  output?: 'lock' | 'unlock';
  /** Absent when the file is missing, is remote and not fetched, or adds nothing. */
  node?: FileNode;
}

export interface FileNode {
  file: RequirementsFile;
  includes: Include[];
  /** The longest chain of includes below this file. */
  height: number;
}

/**
 * Tells what to read when a path names an output of reqs: its `.in` file, or the lock where it really is.
 * `candidates` is set when the name fits the locks of several cells.
 * A path that `isDeclared` in `pyproject.toml` is taken literally: no other lock suffix is tried for it.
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
    private readonly env: NodeJS.ProcessEnv,
    private readonly outputAt: OutputLookup = () => undefined,
    /** Whether the file is a lock. Its errors are reported when locks are verified, not here. */
    private readonly isLock: (path: string) => boolean = () => false,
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
    if (isRemote(from.path)) return { path: joinUrl(from.path, written), label: joinUrl(from.label, written) };
    const path = isRemote(expanded) ? expanded : localPath(dirname(from.path), expanded);
    // A `${VARIABLE}` may hold a secret, so the label keeps it unexpanded.
    const asWritten = written.startsWith('${') ? written : posix.join(posix.dirname(from.label), written);
    return { path, label: placeholdersIn(asWritten).length > 0 ? asWritten : this.reader.label(path) };
  }

  private follow(path: string, node: FileNode, link: Link): Include {
    const { entry, from, to, ...facts } = link;
    const named = to ?? this.locate(link);
    const isDeclared = from !== node.file;
    const generated = to ? undefined : this.outputAt(named.path, isDeclared);
    const include: Include = {
      ...facts,
      entry,
      isDeclared,
      path: generated?.path ?? named.path,
      label: generated ? this.reader.label(generated.path) : named.label,
      output: generated?.output ?? to?.output,
    };
    if (generated?.candidates) {
      this.reportAmbiguous(include, generated.candidates);
      return include;
    }
    // A lock of the same venv comes out of the same resolution, so it constrains nothing.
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
