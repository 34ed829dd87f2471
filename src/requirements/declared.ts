// Inputs that no requirements file holds: the lists of a `pyproject.toml`, and what a target's table names.
// Each list is modelled as a file, and each reference to one as an include, so that there is only one kind of input.
import type { Marker } from '../standards/markers.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import type { IncludeEntry } from './parse.ts';
import type { RequirementsFile } from './reader.ts';

export interface ListName {
  kind: 'dependencies' | 'extra' | 'group' | 'build';
  /** The normalised name of an extra or a group. Otherwise empty. */
  name: string;
}

/** All the lists of one `pyproject.toml` have its `path`. Each has a `label` of its own. */
export interface ListFile extends RequirementsFile {
  list: ListName & {
    /** The name of the package whose list it is, as written. */
    packageName?: string;
    /** A build back end gave the lines, so an offline command such as `check` does not see them. */
    fromBackEnd: boolean;
  };
}

export const listIn = (file: RequirementsFile): ListFile['list'] | undefined => (file as Partial<ListFile>).list;

/** A part of a package's metadata that only its build back end can tell. */
export interface UnreadMetadata {
  folder: string;
  /** Such as `dependencies` or `extra cli`. */
  wanted: string;
  /** Whether the back end has been run, so that the lines are known. */
  answered: boolean;
}

/** What an include from `pyproject.toml` can have, and a `-r` or `-c` line cannot. */
export interface LinkFacts {
  /** The included lines apply only where this holds: `all = ["me[cli] ; os_name == 'nt'"]`. */
  marker?: Marker;
  /** A cycle through it is no error: extras may name each other, and a package may publish a target's own lines. */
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
