// Inputs that no requirements file holds: the lists of a `pyproject.toml`, and what a target's table names.
// Each list poses as a file and each reference to one as an include, so the rest of reqs needs no second kind of input.
import type { Marker } from '../standards/markers.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import type { IncludeEntry } from './parse.ts';
import type { RequirementsFile } from './reader.ts';

export interface ListName {
  kind: 'dependencies' | 'extra' | 'group' | 'build';
  /** The normalised name of an extra or a group. Otherwise empty. */
  name: string;
}

/** Its `path` is that of the real file, which other lists have too. Its `label` is its own. */
export interface ListFile extends RequirementsFile {
  list: ListName & {
    /** The name of the package whose list it is, as written. */
    packageName?: string;
    /** A build back end gave the lines, so a run that asks none does not have them. */
    fromBackEnd: boolean;
  };
}

export const listIn = (file: RequirementsFile): ListFile['list'] | undefined => (file as Partial<ListFile>).list;

/** A part of a package's metadata that only its build back end can tell. */
export interface UnreadMetadata {
  folder: string;
  /** Such as `dependencies` or `extra cli`. */
  wanted: string;
  /** Whether the answer has been provided, and its lines are there. */
  answered: boolean;
}

/** What an include that is not written as `-r` or `-c` adds to one that is. */
export interface LinkFacts {
  /** The included lines apply only where this holds: `all = ["me[cli] ; os_name == 'nt'"]`. */
  marker?: Marker;
  /** A loop through it is no fault: extras may name each other, and a package may publish a target's own lines. */
  mayLoop?: boolean;
  unread?: UnreadMetadata;
}

export interface Link extends LinkFacts {
  entry: IncludeEntry;
  /** The file that `entry.written` counts from. */
  from: Pick<RequirementsFile, 'path' | 'label'>;
  /** Set when `entry.written` is not what is read. For a list, `path` is only a key. */
  to?: { path: string; label: string; output?: 'lock' | 'unlock'; declared?: () => Declared };
}

export interface Declared {
  /** For a target, this stands in for an `.in` file that is not there. */
  file?: RequirementsFile;
  links: Link[];
  diagnostics: Diagnostic[];
}
