import type { Settings } from '../project/settings.ts';
import type { Demand, Option } from '../requirements/flatten.ts';
import type { DirectUrl } from '../requirements/locations.ts';
import type { Environment, Marker } from '../standards/markers.ts';
import type { Requirement } from '../standards/requirement.ts';
import type { Log } from '../support/log.ts';

/** A package at one version, or from one source. */
export interface Pin {
  name: string;
  version?: string;
  source?: DirectUrl;
  marker?: Marker;
  hashes: string[];
  /** The packages that need it. */
  parents: string[];
}

export interface Request {
  demands: Demand[];
  /** Versions to keep. uv drops them when it must; pip-compile may fail instead. */
  preferences?: Pin[];
  hashes?: boolean;
  /** All that it needs was in a solution of this run, so the resolver's cache can serve. */
  isSubset?: boolean;
}

export interface Metadata {
  environment: Environment;
  requires: Map<string, Requirement[]>;
}

export interface Solution {
  solved: true;
  pins: Pin[];
  /** Without it, the pins' markers and parents are exact for the request. */
  metadata?: Metadata;
}

export interface Failure {
  solved: false;
  kind: 'conflict' | 'unknown-package' | 'no-matching-version' | 'compile-failed';
  /** The packages that no version could be found for. */
  contested: string[];
  /** Those, and the packages that lead to them, nearest first. */
  involved: string[];
  /** Those of the contested that a package asks for by a repository's URL. */
  askedByUrl?: string[];
  explanation: string[];
}

export interface Download {
  url: string;
  hashes: Record<string, string>;
}

/** Where a package's code comes from. */
export interface Artifact {
  name: string;
  version?: string;
  commit?: string;
  downloads: Download[];
}

/** An unreachable index and a broken resolver are thrown; what the request itself causes is returned. */
export interface Resolver {
  readonly dropsPreferences: boolean;
  solve(request: Request): Promise<Solution | Failure>;
  /** Looks at the demanded packages alone, without their dependencies. */
  artifacts(demands: Demand[]): Promise<Artifact[]>;
  requirementsOf(pins: Pin[]): Promise<Map<string, Requirement[]>>;
  /** The minor version of the Python that resolves. */
  pythonVersion(): Promise<string>;
}

/** What a run of `reqs` allows its resolvers. */
export interface RunOptions {
  env: NodeJS.ProcessEnv;
  log: Log;
  timeoutSeconds: number;
  provision: boolean;
}

export interface ResolverContext extends RunOptions {
  venvName: string;
  folder: string;
  root: string;
  pyproject: Record<string, unknown>;
  settings: Settings;
  options: Option[];
  /** The names of the `${VAR}` placeholders that the venv's files use. */
  placeholders: string[];
}

/** Retries of one request, so that a dead index is given up after three timeouts. */
export const RETRIES = 2;

export function demandOf({ name, version, source, marker }: Pin, role: Demand['role']): Demand {
  return { name, extras: [], specifiers: version ? [{ operator: '==', version }] : [], source, marker, role };
}

export const anyVersionOf = (name: string): Demand => ({ name, extras: [], specifiers: [], role: 'requirement' });
