// What one call to uv takes and gives.
import type { Finished } from '../process/subprocess.ts';
import type { ResolveRequest } from '../resolver/resolver.ts';

export type UvResult = Finished & { folder: string };

/** An empty value means the interpreter's own. */
export interface UvTarget {
  python?: string;
  platform?: string;
}

export interface UvCall {
  /** What to resolve or install for, in place of the venv's settings. */
  target?: UvTarget;
  /** The Python that builds, in place of the venv's. */
  interpreter?: string;
  /** Which lines of uv's debug log are wanted beside its warnings, in the form of `RUST_LOG`. */
  logFilter?: string;
  /** Changes to the variables and settings that say where packages come from. */
  env?: NodeJS.ProcessEnv;
  withoutSettings?: string[];
  /** Further files for the folder that uv runs in. */
  files?: Record<string, string>;
  /** Reads packages as pip would, with no `[tool.uv.sources]`. No package has its own index then, so it must be offline. */
  withoutSources?: boolean;
}

export type StartUv = (args: string[], request: ResolveRequest, call?: UvCall) => Promise<UvResult>;
