// pip and uv as installers. They are given every package by name, so neither resolves anything.
import type { Pin } from '../../model/pin.ts';
import { mayHaveModule, programOnPath } from '../../project/interpreter.ts';
import { unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { realPath } from '../../support/files.ts';
import { type FailedRequest, failOnRequest } from '../index/index-errors.ts';
import { pipToolsCandidates } from '../pip/candidates.ts';
import { scratchFolder } from '../process/scratch.ts';
import { type Finished, lastErrorLines } from '../process/subprocess.ts';
import { FirstWorking, type Program } from '../python/first-working.ts';
import { INPUT, inputFiles, pipFlags, pipOptionLines } from '../resolver/request-files.ts';
import type { ToolContext } from '../tool-context.ts';
import { failedRequest } from '../uv/complaint.ts';
import { whyUvIsBroken } from '../uv/programs.ts';
import { UvRunner } from '../uv/runner.ts';

export interface Installer {
  /** Either all the pins have hashes, or none has. */
  install(pins: Pin[]): Promise<void>;
  uninstall(names: string[]): Promise<void>;
}

function requireSuccess({ ok, stderr }: Finished, what: string): void {
  if (!ok)
    fail('install-failed', what, { details: lastErrorLines(stderr), hints: ['`--verbose` shows all that it said'] });
}

function uvInstaller(tools: ToolContext, python: string): Installer {
  // The venv's own interpreter decides which wheels fit.
  const settings = { ...tools.settings, python_version: undefined, python_platform: undefined };
  const runner = new UvRunner({ ...tools, settings });
  return {
    async install(installs) {
      const args = ['install', '--no-deps', '--reinstall', '--verify-hashes', '-r', INPUT];
      const finished = await runner.start(args, { demands: [], installs });
      // uv words a wrong hash as a failed download, but trying again would not help.
      const failed = !finished.ok && !finished.stderr.includes('Hash mismatch') && failedRequest(finished.stderr);
      if (failed) runner.failOn(failed);
      requireSuccess(finished, 'uv could not install the locks');
    },
    async uninstall(names) {
      const args = ['pip', 'uninstall', '--no-config', `--python=${python}`, ...names];
      const finished = await runner.programs.use(async (uv) => (await whyUvIsBroken(tools, uv)) ?? tools.run(uv, args));
      requireSuccess(finished, 'uv could not remove a package');
    },
  };
}

/** Pythons that may have a pip. From 22.3 on, one pip can work on any venv. */
async function* pipCandidates(tools: ToolContext, python: string): AsyncGenerator<Program> {
  const own = mayHaveModule(tools.folder, 'pip') ? python : undefined;
  for (const program of unique([own, realPath(python), programOnPath('python3', tools.env)])) {
    if (program) yield { program, description: `the pip of ${program}` };
  }
  yield* pipToolsCandidates(tools, []);
}

/** The request that pip's output says has failed. A page that is merely not there is no failure. */
function failedPipRequest(output: string): FailedRequest | undefined {
  const lines = output.match(/(?:Could not fetch URL|HTTP error|Retrying \(Retry\(total=0|.*Read timed out).*/g) ?? [];
  const line = lines.findLast((each) => !/\b404\b|Could not fetch URL file:/.test(each));
  if (!line) return undefined;
  const status = /(?:HTTP error|too many|:) ([45]\d\d) /.exec(line)?.[1];
  return { reason: line.replace(/ object at 0x\w+/g, ''), status: Number(status ?? 0) };
}

function pipInstaller(tools: ToolContext, python: string): Installer {
  const { run, timeoutSeconds } = tools;
  const programs = new FirstWorking(tools, 'python -m ensurepip', pipCandidates(tools, python), [], 'pip');
  async function findPip(program: string): Promise<[string, string[]] | string> {
    const pip = ['-m', 'pip', ...(program === python ? [] : ['--python', python])];
    const { ok, stdout, stderr } = await run(program, [...pip, 'config', 'list']);
    const [, key] = /^(?:global|install)\.(target|prefix|root)=/m.exec(stdout) ?? [];
    if (key) {
      fail('install-failed', `pip's configuration sets \`${key}\`, so it would install outside the venv`, {
        hints: ['`pip config debug` tells in which file; or use `--resolver uv`'],
      });
    }
    return ok ? [program, pip] : (lastErrorLines(stderr, 1)[0] ?? 'it does not start');
  }
  let found: Promise<[string, string[]]> | undefined;
  async function pip(args: string[], installs: Pin[] = []): Promise<Finished> {
    found ??= programs.use(findPip);
    const [program, start] = await found;
    const { files, env } = inputFiles({ demands: [], installs }, pipOptionLines(tools), tools);
    return run(program, [...start, ...args], { folder: scratchFolder(files), env });
  }
  return {
    async install(pins) {
      const args = ['install', '--no-deps', '--force-reinstall', '--no-warn-script-location', ...pipFlags(tools)];
      const start = (...more: string[]): Promise<Finished> =>
        pip([...args, ...more, '-r', INPUT], pins.map(withEggName));
      const finished = await start();
      let failed = finished.ok ? undefined : failedPipRequest(finished.stderr);
      if (!failed && !finished.ok && finished.stderr.includes('No matching distribution')) {
        // pip takes an index that answers with an error for one that lacks the package, and tells only its debug log.
        failed = failedPipRequest(tools.secrets.scrub((await start('--dry-run', '-vv')).stdout));
      }
      if (failed) failOnRequest(failed, timeoutSeconds);
      requireSuccess(finished, 'pip could not install the locks');
    },
    uninstall: async (names) =>
      requireSuccess(await pip(['uninstall', '--yes', ...names]), 'pip could not remove a package'),
  };
}

/** pip names the folder of an editable clone after the package. */
function withEggName(pin: Pin): Pin {
  const { source, name } = pin;
  if (source?.kind !== 'vcs' || !source.editable) return pin;
  return {
    ...pin,
    source: { ...source, location: `${source.location}${source.location.includes('#') ? '&' : '#'}egg=${name}` },
  };
}

export const openInstaller = (tools: ToolContext, python: string): Installer =>
  (tools.settings.resolver === 'uv' ? uvInstaller : pipInstaller)(tools, python);
