import { type StoredLocks, storedLocks } from '../lockfile/stored-locks.ts';
import { answerPath } from '../project/back-end-answer.ts';
import { type Inputs, loadInputs } from '../project/inputs.ts';
import type { ResolverName } from '../project/settings.ts';
import type { Venv, Workspace } from '../project/workspace.ts';
import type { Include } from '../requirements/include-graph.ts';
import { Reader } from '../requirements/reader.ts';
import { NO_UPGRADE } from '../solve/upgrade/request.ts';
import type { RunsOn } from '../solve/venv/open-resolver.ts';
import { requireVariables } from '../solve/venv/placeholders.ts';
import type { VenvSolver } from '../solve/venv/solver.ts';
import { uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, orNothing, ReqsError } from '../support/diagnostics.ts';
import { isFolder, type Output } from '../support/files.ts';
import { relativePosix } from '../support/paths.ts';
import { shellWord } from '../support/words.ts';
import type { OpenResolver } from '../tools/resolver/open.ts';
import type { ResolverContext, RunOptions } from '../tools/resolver/resolver.ts';

export interface SessionOptions extends RunOptions {
  resolver?: ResolverName;
}

/** With a declared Python, the folder has nothing to tell. */
export function missingFolder({ name, folder, settings }: Venv): Diagnostic[] {
  if (settings.python_version || isFolder(folder)) return [];
  const python = process.platform === 'win32' ? 'py' : 'python3';
  const path = relativePosix(process.cwd(), folder).replace(/^-/, './-');
  const hints = [`create it: \`${python} -m venv ${shellWord(path)}\``];
  return [error('missing-venv', `the folder of the venv \`${name}\` does not exist`, { venv: name, hints })];
}

/** One run's view of the workspace's files. What needs Python or the network is loaded only when it is used. */
export class Session {
  readonly reader: Reader;
  inputs: Inputs;
  locks: StoredLocks;
  /** By a project's folder, the venvs on whose Python its back end failed. */
  private readonly failedBuilds = new Map<string, Map<Venv, Diagnostic[]>>();

  constructor(
    readonly workspace: Workspace,
    readonly options: SessionOptions,
  ) {
    this.reader = new Reader(workspace.base);
    this.inputs = loadInputs(workspace, this.reader, options.env);
    this.locks = storedLocks(this.reader);
  }

  /** From now on, these files have these contents, whatever is on disk. */
  assume(files: Pick<Output, 'path' | 'content'>[]): void {
    if (files.length === 0) return;
    for (const { path, content } of files) this.reader.provide(path, Buffer.from(content));
    this.inputs = loadInputs(this.workspace, this.reader, this.options.env);
    this.locks = storedLocks(this.reader);
  }

  /** Like `assume`, for new locks. The lines are read again only if one of them includes such a lock. */
  assumeLocks(files: Pick<Output, 'path' | 'content'>[]): void {
    const { inputs } = this;
    const isIncluded = files.some(({ path }) => this.reader.hasParsed(path));
    this.assume(files);
    if (!isIncluded) this.inputs = inputs;
  }

  /** Gets the lines that are not on disk: those of remote includes, and those that a build back end must tell. */
  async fetchIncludes(venv: Venv): Promise<void> {
    await this.downloadIncludes(venv);
    await this.askBackEnds(venv);
  }

  private async askBackEnds(venv: Venv): Promise<void> {
    const unreadOf = (each: Venv) => this.inputs.ofVenv(each).targets.flatMap(({ unreadMetadata }) => unreadMetadata);
    for (const { folder, origin, answered } of uniqueBy(unreadOf(venv), (unread) => unread.folder)) {
      if (!answered && !this.failedBuilds.get(folder)?.has(venv)) {
        this.options.log.step(
          `${venv.name}: asking the build back end of ${this.reader.label(folder)} for its dependencies`,
        );
        const { askOnEachPython } = await import('./back-end-answers.ts');
        const others = this.workspace.venvs.filter(
          (other) => other !== venv && orNothing(() => unreadOf(other)).some((unread) => unread.folder === folder),
        );
        const { metadata, failures } = await askOnEachPython(
          folder,
          [venv, ...others],
          await this.resolverContext(venv),
        );
        this.failedBuilds.set(folder, failures);
        if (metadata) this.assume([{ path: answerPath(folder), content: metadata }]);
      }
      const failure = this.failedBuilds.get(folder)?.get(venv);
      if (failure) throw new ReqsError(...failure.map((each) => ({ ...each, sites: [origin, ...each.sites] })));
    }
  }

  private async downloadIncludes(venv: Venv): Promise<void> {
    for (;;) {
      const remote = this.inputs.ofVenv(venv).targets.flatMap(({ remoteIncludes }) => remoteIncludes);
      const missing = uniqueBy(remote, ({ path }) => path).filter(({ path }) => !this.reader.bytes(path));
      if (missing.length === 0) return;
      const { env } = this.options;
      requireVariables(
        missing.map(({ entry }) => entry.origin),
        env,
      );
      const { downloadInclude } = await import('../tools/index/remote-include.ts');
      const { readPipIndexes } = await import('../tools/index/pip-config.ts');
      const pip = readPipIndexes(venv.folder, venv.project.root, venv.project.pyproject.data, env);
      const download = async (include: Include) => ({
        path: include.path,
        content: await downloadInclude(include, pip, this.options, this.inputs.ofVenv(venv).options),
      });
      this.assume(await Promise.all(missing.map(download)));
    }
  }

  runsOn({ folder, settings }: Venv): RunsOn {
    return { folder, settings: { ...settings, resolver: this.options.resolver ?? settings.resolver } };
  }

  /** What a program needs to look for packages as the venv's resolver would. */
  async resolverContext(venv: Venv): Promise<ResolverContext> {
    const { resolverContextOf } = await import('../solve/venv/open-resolver.ts');
    return resolverContextOf(this.inputs, venv, this.runsOn(venv), this.options, false);
  }

  /** The venv's lines and resolver, for a command that asks it something outside a `fix`. */
  async solver(venv: Venv): Promise<Omit<VenvSolver, 'resolver'> & OpenResolver> {
    const missing = missingFolder(venv);
    if (missing.length > 0) throw new ReqsError(...missing);
    const { createSolver } = await import('../solve/venv/solver.ts');
    const { inputs, locks, options: run } = this;
    const setup = {
      inputs,
      locks,
      run,
      runsOn: this.runsOn(venv),
      upgrade: NO_UPGRADE,
      force: false,
      lookedUp: new Map(),
    };
    const solver = await createSolver(venv, setup);
    return { ...solver, ...(await solver.open()) };
  }
}
