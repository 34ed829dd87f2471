// A package at one version or from one source, and what it needs.
import type { Demand } from '../requirements/flatten.ts';
import type { DirectUrl } from '../requirements/locations.ts';
import type { Origin } from '../requirements/parse.ts';
import type { Marker } from '../standards/markers.ts';
import { formatRequirement, type Requirement } from '../standards/requirement.ts';
import { versionKey } from '../standards/versions.ts';

/** What a release needs by itself, or for one of its extras. Needs whose markers are false are left out. */
export interface Needs {
  /** Empty for the release itself. */
  extra: string;
  /** Where the list is known to be whole. Absent when that is everywhere the venv resolves for. */
  where?: Marker;
  requirements: Requirement[];
}

/** A package at one version, or from one source. */
export interface Pin {
  name: string;
  version?: string;
  /** The version is pinned with `===`, which shuts out its local versions, such as `1.0+gpu`. */
  isExact?: boolean;
  source?: DirectUrl;
  marker?: Marker;
  hashes: string[];
  /** The packages that a `# via` note names. */
  parents: string[];
  /** Absent when they are not known, as in a lock that another tool wrote. */
  needs?: Needs[];
}

export function demandOf({ name, version, isExact, source, marker }: Pin, role: Demand['role']): Demand {
  const operator = isExact ? '===' : '==';
  return { name, extras: [], specifiers: version ? [{ operator, version }] : [], source, marker, role };
}

/** The pin's release, whatever its marker says. */
export const releaseDemand = (pin: Pin, role: Demand['role'] = 'requirement'): Demand =>
  demandOf({ ...pin, marker: undefined }, role);

export const anyVersionOf = (name: string): Demand => ({ name, extras: [], specifiers: [], role: 'requirement' });

export interface LocatedPin extends Pin {
  hasExtras?: boolean;
  origin: Origin;
}

/** What makes two pins of one package the same. */
export const identityOf = ({ version, source }: Pin): string => source?.location ?? versionKey(version ?? '');

export const pinKey = (pin: Pin): string => `${pin.name} ${identityOf(pin)}`;

export const requirementsOf = ({ needs = [] }: Pin): readonly Requirement[] =>
  needs.length === 1 ? (needs[0] as Needs).requirements : needs.flatMap(({ requirements }) => requirements);

export const releaseName = ({ name, version }: Pin): string => (version ? `${name} ${version}` : name);

export const describeNeed = (parent: Pin, need: Requirement): string =>
  `${releaseName(parent)} needs ${formatRequirement(need)}`;
