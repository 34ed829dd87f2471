// What a lock holds, whichever format or tool it is from.
import type { Entry } from '../requirements/parse.ts';
import type { Diagnostic, Site } from '../support/diagnostics.ts';
import type { LocatedPin, Pin } from './pin.ts';

export const LOCK_FORMAT = 2;

/** The Python and the platform that a venv was resolved for. */
export interface LockEnvironment {
  python: string;
  platform: string;
}

export interface Header extends LockEnvironment {
  format: number;
  /** The venvs of a shared lock that were resolved for something else. */
  otherEnvironments: Map<string, LockEnvironment>;
  /** `settings` and `options` in format 2; `inputs` and `pins` in format 1. */
  digests: Record<string, string | undefined>;
}

/** What a lock says of a package beyond its pin. */
export interface EntryNotes {
  /** It is resolved, but is only a comment in the lock. */
  isExcluded?: boolean;
  /** The venvs that have this version, where those of a shared lock differ on an excluded package. */
  onlyFor?: string[];
  /** Under a lowest resolution, the target's own bounds that the pin follows. */
  floor?: string;
  /** For a local package with static metadata, a digest of what that declared. */
  declared?: string;
  /** No line of the project gives its URL: a package's metadata or another project does. */
  isSourceIndirect?: boolean;
  /** The files that ask for it or constrain it, as `-r path` and `-c path`. */
  files: string[];
}

export interface LockEntry extends Pin, EntryNotes {}

export interface StoredEntry extends LocatedPin, EntryNotes {
  /** It is not as reqs wrote it, so neither its needs nor its hashes are believed. */
  isEdited: boolean;
}

/** How a line's marker came out, where the Python and the platform alone do not decide it. */
export interface MarkerFact {
  marker: string;
  holds: boolean;
  onlyFor?: string[];
}

export interface Lock {
  label: string;
  header?: Header;
  /** The Python that the header of pip-compile or uv names. */
  foreignPython?: string;
  /** It has the header of pip-compile or uv. */
  isByAnotherTool?: boolean;
  entries: StoredEntry[];
  /** The entries that pip sees. */
  pins: StoredEntry[];
  /** Options, includes, and requirements that are not pinned. */
  others: Entry[];
  markerFacts: MarkerFact[];
  /** Format 1 only: its one digest of all lines still matches. */
  isIntact?: boolean;
  /** With a merge conflict, `entries` has those of both sides. */
  mergeMarker?: Site;
  malformed: Diagnostic[];
}

export const isFor = ({ onlyFor }: { onlyFor?: string[] }, venvName: string): boolean =>
  onlyFor?.includes(venvName) ?? true;

export const isSameEnvironment = (a: Partial<LockEnvironment>, b: Partial<LockEnvironment>): boolean =>
  a.python === b.python && a.platform === b.platform;

/** A venv's name as one word of a comment. */
export const venvWord = (name: string): string => name.replace(/[\s,%=#\\\p{Cc}]/gu, encodeURIComponent);
