import type { Pin } from '../../model/pin.ts';
import { anyVersionOf } from '../../model/pin.ts';
import type { Settings } from '../../project/settings.ts';
import type { Demand, Option } from '../../requirements/flatten.ts';
import type { Marker } from '../../standards/markers.ts';
import type { Requirement } from '../../standards/requirement.ts';
import type { Diagnostic, Site } from '../../support/diagnostics.ts';
import type { Log } from '../../support/log.ts';
import type { RunCaches } from '../run-caches.ts';

export interface Request {
  demands: Demand[];
  /** Pins to install, as a lock has them. */
  installs?: Pin[];
  /** Filled in from the context, for uv. */
  overrides?: Demand[];
  /** The packages whose cached index pages must be checked against the index. */
  refresh?: 'all' | string[];
  /** Pre-releases count like any other, for uv. */
  prereleases?: boolean;
  hashes?: boolean;
  /** The caller wants only the versions, or only to know whether there is a solution. */
  skipNeeds?: boolean;
}

/** Something to tell the user about a package of a solution. The caller adds the lines that bring the package in. */
export interface Remark {
  package: string;
  warning: Diagnostic;
  /** The release that uv took although its `Requires-Python` shuts the venv out. */
  forOtherPython?: Pin;
}

export interface Solution {
  solved: true;
  pins: Pin[];
  remarks?: Remark[];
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
  /** Those of its lines that end in a need on an overridden package. uv gives the override's range as that need. */
  overriddenLines?: string[];
  /** uv's proof rests on nothing that pip might judge otherwise. */
  holdsForPip?: boolean;
  /** For a cause that needs its own words. They replace the caller's. */
  message?: string;
  hints?: string[];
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
  solve(request: Request): Promise<Solution | Failure>;
  /** The checks that cost further calls, for a venv's final solution. `newPins` are those that no old lock had. */
  review(pins: Pin[], newPins: Pin[]): Promise<Remark[]>;
  /** Looks at the demanded packages alone, without their dependencies. */
  artifacts(demands: Demand[]): Promise<Artifact[]>;
  /** Every `Requires-Dist` line of each pin. */
  metadataOf(pins: Pin[]): Promise<Map<Pin, Requirement[]>>;
  /** The `METADATA` of the project in a folder, from its build back end. None of its dependencies is installed. */
  projectMetadata(folder: string): Promise<string>;
  /** The newest release of each name that this Python can take and the cooldown allows, with no look at its needs. */
  newestReleases(names: string[]): Promise<Pick<Pin, 'name' | 'version'>[]>;
  /** Whether each marker is true in the one environment that is resolved for. */
  holds(markers: Marker[]): Promise<boolean[]>;
  /** The minor version of the Python that resolves. */
  pythonVersion(): Promise<string>;
}

/** What a run of `reqs` allows its resolvers. */
export interface RunOptions {
  env: NodeJS.ProcessEnv;
  log: Log;
  timeoutSeconds: number;
  provision: boolean;
  /** Is called whenever a program has been started. */
  onSpawn?(): void;
}

export interface ResolverContext extends RunOptions {
  venvName: string;
  folder: string;
  root: string;
  pyproject: Record<string, unknown>;
  settings: Settings;
  /** The line of `pyproject.toml` that gives a key this value. */
  siteOfSetting?(key: keyof Settings, value: string): Site;
  options: Option[];
  /** Requirements that replace whatever packages ask of those names. Only uv has them. */
  overrides?: (Demand & { origin?: Site })[];
  /** The names of the `${VAR}` placeholders that the venv's files use. */
  placeholders: string[];
  /** Newer releases are being looked for, so cached index pages must be checked against the index. */
  revalidate: boolean;
  /** Without them, nothing is shared with other venvs. */
  caches?: RunCaches;
}

/** Retries of one request, so that a dead index is given up after three timeouts. */
export const RETRIES = 2;

/** The project in a folder, whose name is not known yet. */
export const folderDemand = (location: string): Demand => ({
  ...anyVersionOf(''),
  source: { kind: 'path', location, editable: false },
});
