// Everything that reqs asks of other programs and of the network. The pipeline gets it as an argument, so tests can
// run it in memory. Each tool is loaded at its first use, which keeps them all out of `check` and of an idle `fix`.

import type { PublishedOutput } from '../lockfile/published-outputs.ts';
import type { Include } from '../requirements/include-graph.ts';
import type { Log } from '../support/log.ts';
import type { NeedsCache } from './cache/needs-cache.ts';
import type { OriginsCache } from './cache/origins-cache.ts';
import type { IncludingVenv } from './index/remote-include.ts';
import type { OpenResolver } from './resolver/open.ts';
import type { ResolverContext, RunOptions } from './resolver/resolver.ts';
import { createRunCaches } from './run-caches.ts';
import type { ToolContext } from './tool-context.ts';

/** What a tool needs to know of one venv. */
export type VenvContext = Omit<ResolverContext, keyof RunOptions | 'caches'>;

export interface Tools {
  log: Log;
  env: NodeJS.ProcessEnv;
  /** Local packages are built with the stand-ins in place of the outputs that they read. */
  openResolver(venv: VenvContext, standIns?: PublishedOutput[]): Promise<OpenResolver>;
  openNeedsCache(venv: VenvContext): Promise<NeedsCache>;
  openOriginsCache(root: string): Promise<OriginsCache>;
  /** For starting any other program, such as an installer, with the venv's indexes and secrets. */
  openToolContext(venv: VenvContext): Promise<ToolContext>;
  /** The `METADATA` of the project in a folder, from its build back end. */
  askBackEnd(venv: VenvContext, folder: string): Promise<string>;
  /** Whether a build would run on the Python that the venv is resolved for. */
  hasOwnPython(venv: VenvContext): Promise<boolean>;
  downloadInclude(venv: IncludingVenv, include: Include): Promise<Buffer>;
  /** A file with a merge conflict, as the common ancestor had it. */
  ancestorText(path: string): Promise<string | undefined>;
  /** Whether a commit is in the history of the branch that a repository's URL names. */
  isOnBranch(venv: VenvContext, url: string, commit: string): Promise<boolean>;
  /** git's diffs of recent changes to these files, newest first. */
  recentDiffs(folder: string, paths: string[]): Promise<string[]>;
}

export function createTools(run: RunOptions): Tools {
  const { log, env } = run;
  const caches = createRunCaches();
  const contextOf = (venv: VenvContext): ResolverContext => ({ ...run, ...venv, caches });
  return {
    log,
    env,
    openResolver: async (venv, standIns) =>
      (await import('./resolver/open.ts')).openResolver(contextOf(venv), standIns),
    openNeedsCache: async (venv) => (await import('./cache/needs-cache.ts')).openNeedsCache(contextOf(venv)),
    openOriginsCache: async (root) => (await import('./cache/origins-cache.ts')).openOriginsCache(root, env),
    openToolContext: async (venv) => (await import('./tool-context.ts')).openToolContext(contextOf(venv)),
    askBackEnd: async (venv, folder) => (await import('./resolver/back-end.ts')).askBackEnd(contextOf(venv), folder),
    hasOwnPython: async (venv) => (await import('./resolver/back-end.ts')).hasOwnPython(contextOf(venv)),
    downloadInclude: async (venv, include) =>
      (await import('./index/remote-include.ts')).downloadInclude({ ...run, ...venv }, include),
    ancestorText: async (path) => (await import('./git/history.ts')).ancestorText(path, env),
    isOnBranch: async (venv, url, commit) =>
      (await import('./git/branch-history.ts')).isOnBranch(contextOf(venv), url, commit),
    recentDiffs: async (folder, paths) => (await import('./git/history.ts')).recentDiffs(folder, paths, env),
  };
}
