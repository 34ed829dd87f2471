// The contract that pip-compile and uv both meet: a request goes in, and a solution or a failure comes out.
import { anyVersionOf, type Pin } from '../../model/pin.ts';
import type { Settings } from '../../project/settings.ts';
import type { Demand, Option } from '../../requirements/flatten.ts';
import type { Marker } from '../../standards/markers.ts';
import type { Requirement } from '../../standards/requirement.ts';
import type { Diagnostic, Site } from '../../support/diagnostics.ts';
import type { Log } from '../../support/log.ts';
import type { RunCaches } from '../run-caches.ts';

export interface ResolveRequest {
  demands: Demand[];
  /** Pins to install, as a lock has them. */
  installs?: Pin[];
  /** The venv's overrides. The uv resolver fills them in; callers need not. */
  overrides?: Demand[];
  /** The packages whose cached index pages must be checked against the index. */
  refresh?: 'all' | string[];
  /** Lets uv choose any pre-release. */
  prereleases?: boolean;
  /** Asks for the required releases alone, with their hashes. Their dependencies are not looked at. */
  hashes?: boolean;
  /** The caller wants only the versions, or only to know whether there is a solution. */
  skipNeeds?: boolean;
}

/** Something to tell the user about a package of a solution. The caller adds the lines that bring the package in. */
export interface Remark {
  package: string;
  warning: Diagnostic;
  /** The release that uv chose although its `Requires-Python` excludes the venv's Python. */
  forOtherPython?: Pin;
}

export interface Solution {
  solved: true;
  pins: Pin[];
  remarks?: Remark[];
  /** A pin's `Requires-Dist` lines, where the resolution has left them at hand. */
  requiresDistOf?(pin: Pin): string[] | undefined;
}

export interface Failure {
  solved: false;
  kind: 'conflict' | 'unknown-package' | 'no-matching-version' | 'compile-failed';
  /** The packages that no version could be found for. */
  contested: string[];
  /** The contested packages, and those that depend on them, nearest first. */
  involved: string[];
  /** The contested packages that another package needs by a repository's URL. */
  askedByUrl?: string[];
  explanation: string[];
  /** Those of its lines that end in a need on an overridden package. uv gives the override's range as that need. */
  overriddenLines?: string[];
  /** Its line that gives the available releases only as a range. */
  availableRangeLine?: string;
  /** pip would fail too: uv's failure involves nothing on which the two differ. */
  holdsForPip?: boolean;
  /** Set when the cause is known, and then shown in place of the caller's general message. */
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
  solve(request: ResolveRequest): Promise<Solution | Failure>;
  /** The checks that cost further calls, for those pins of a venv's final solution that no old lock had. */
  review(newPins: Pin[]): Promise<Remark[]>;
  /** Looks at the demanded packages alone, without their dependencies. */
  artifacts(demands: Demand[]): Promise<Artifact[]>;
  /** Every `Requires-Dist` line of each pin. */
  metadataOf(pins: Pin[]): Promise<Map<Pin, Requirement[]>>;
  /** The `METADATA` of the project in a folder, from its build back end. None of its dependencies is installed. */
  projectMetadata(folder: string): Promise<string>;
  /** The newest release of each name that suits this Python and `exclude_newer`. Dependencies are ignored. */
  newestReleases(names: string[]): Promise<Pick<Pin, 'name' | 'version'>[]>;
  /** Up to `limit` usable versions of a package, newest first. Absent where a failure lists them itself. It is slow. */
  releasesOf?(name: string, limit: number): Promise<string[]>;
  /** Whether each marker is true in the one environment that is resolved for. */
  holds(markers: Marker[]): Promise<boolean[]>;
  /** The minor version of the Python that resolves. */
  pythonVersion(): Promise<string>;
}

/** The settings of one run of `reqs`, which apply to all its venvs. */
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
  /** The line of `pyproject.toml` that gives a key this value. */
  siteOfSetting?(key: keyof Settings, value: string): Site;
  options: Option[];
  /** Requirements that replace whatever packages ask of those names. Only uv has them. */
  overrides?: (Demand & { origin?: Site })[];
  /** The names of the `${VAR}` placeholders that the venv's files use. */
  placeholders: string[];
  /** Newer releases are being looked for, so cached index pages must be checked against the index. */
  revalidate: boolean;
  /** uv stands in for pip, which does not read `[tool.uv.sources]`. */
  ignoresUvSources?: boolean;
  /** What the venvs of a run share. */
  caches: RunCaches;
}

/** Retries of one request, so that a dead index is given up after three timeouts. */
export const RETRIES = 2;

/** What is left of a request when only the required releases count. */
export function withoutDependencies(request: ResolveRequest): ResolveRequest {
  const required = new Set(request.demands.filter(({ role }) => role === 'requirement').map(({ name }) => name));
  return { ...request, demands: request.demands.filter(({ name }) => required.has(name)), skipNeeds: true };
}

/** The project in a folder, whose name is not known yet. */
export const folderDemand = (location: string): Demand => ({
  ...anyVersionOf(''),
  source: { kind: 'path', location, editable: false },
});
