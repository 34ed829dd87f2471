// What a lock holds, whichever format or tool it is from.
import type { Entry } from '../requirements/parse.ts';
import type { Diagnostic, Site } from '../support/diagnostics.ts';
import type { LocatedPin, Pin } from './pin.ts';

/** The Python and the platform that a venv was resolved for. */
export interface LockEnvironment {
  python: string;
  platform: string;
  /** Its `platform_machine`, where the platform is one of several. A lock for one has `markerFacts` instead. */
  processor?: string;
}

/** An environment as a lock names it. pip-compile's header gives only the Python. */
export interface RecordedEnvironment extends Partial<LockEnvironment> {
  /** In a lock that venvs share, the one that it is for. Without this, it is for those that are not named. */
  venv?: string;
  /** It says nothing of the other venvs that share the lock. */
  isForFirstVenvOnly?: boolean;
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
  /** It has changed since reqs wrote it, so its needs and hashes are not trusted. */
  isEdited: boolean;
}

/** Whether a line's marker was true, where the Python and the platform alone do not decide it. */
export interface MarkerFact {
  marker: string;
  holds: boolean;
  onlyFor?: string[];
}

/** A lock of any format or style. What its format cannot tell is absent. */
export interface Lock {
  label: string;
  text: string;
  /** The tool that its header names. */
  writer?: 'reqs' | 'pip-compile' | 'uv';

  /** What it was resolved for, with one item for each platform. A venv that differs from the rest has its own. */
  environments: RecordedEnvironment[];
  entries: StoredEntry[];
  /** The entries that pip sees. */
  pins: StoredEntry[];
  /** Options, includes, and requirements that are not pinned. */
  others: Entry[];
  markerFacts: MarkerFact[];
  /** Each entry has its needs, unless it was edited. */
  recordsNeeds: boolean;
  /** It says what asks for its entries. Without this, their `parents` are unknown. */
  hasViaNotes?: boolean;
  /** Of the options and settings that it was made under. */
  settingsDigest?: string;
  /** Of all its inputs, in a lock that records no needs to compare them with. */
  inputsDigest?: string;
  /** It was edited, and its checksums cannot tell in which line. */
  hasUntracedEdit?: boolean;
  /** Its format's number, when a newer reqs wrote it. */
  newerFormat?: number;
  /** With a merge conflict, `entries` has those of both sides. */
  mergeMarker?: Site;
  malformed: Diagnostic[];
}

export const emptyLock = (label: string, text = ''): Lock => ({
  label,
  text,
  environments: [],
  entries: [],
  pins: [],
  others: [],
  markerFacts: [],
  recordsNeeds: false,
  malformed: [],
});

export const isComplete = <E extends Partial<LockEnvironment>>(
  environment: E | undefined,
): environment is E & LockEnvironment => environment?.python !== undefined && environment.platform !== undefined;

export const isFor = ({ onlyFor }: { onlyFor?: string[] }, venvName: string): boolean =>
  onlyFor?.includes(venvName) ?? true;

export const isSameEnvironment = (a: Partial<LockEnvironment>, b: Partial<LockEnvironment>): boolean =>
  a.python === b.python && a.platform === b.platform;

/** Of a lock's environments, those of one venv. */
export function environmentsFor(all: RecordedEnvironment[], venvName: string): RecordedEnvironment[] {
  const named = all.filter(({ venv }) => venv === venvName);
  return named.length > 0 ? named : all.filter(({ venv }) => venv === undefined);
}
