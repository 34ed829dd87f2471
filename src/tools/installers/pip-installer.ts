// pip replaces one package at a time, so removing an old release can take along files that a new one has just brought.
// Here it fetches all the wheels first, then removes the old releases, and only then puts the new ones in.
import { pathToFileURL } from 'node:url';
import type { Pin } from '../../model/pin.ts';
import { mayHaveModule, programOnPath } from '../../project/interpreter.ts';
import { unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { realPath } from '../../support/files.ts';
import { type FailedRequest, failOnRequest, withoutAddresses } from '../index/index-errors.ts';
import { pipToolsCandidates } from '../pip/candidates.ts';
import { scratchFolder } from '../process/scratch.ts';
import { type Finished, type LaunchOptions, lastErrorLines } from '../process/subprocess.ts';
import { FirstWorking, type Program } from '../python/first-working.ts';
import { INPUT, inputFiles, pipFlags, pipOptionLines } from '../resolver/request-files.ts';
import type { ToolContext } from '../tool-context.ts';
import { batchesOf, type Installer, type InstallOptions, requireSuccess } from './installer.ts';

const INSTALL = ['install', '--force-reinstall', '--no-warn-script-location'];
const NOT_INSTALLED = 'pip could not install the locks';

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
  return { reason: withoutAddresses(line), status: Number(status ?? 0) };
}

export function pipInstaller(tools: ToolContext, python: string): Installer {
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
  async function pip(args: string[], launch: LaunchOptions): Promise<Finished> {
    found ??= programs.use(findPip);
    const [program, start] = await found;
    return run(program, [...start, ...args], launch);
  }
  async function fromSources(args: string[], pins: Pin[], options: InstallOptions = {}): Promise<Finished> {
    const request = { demands: options.constraints ?? [], installs: pins.map(withEggName) };
    const { files, env: urls } = inputFiles(request, pipOptionLines(tools), tools);
    const env = { ...urls, ...options.env };
    const start = (...more: string[]): Promise<Finished> =>
      pip([...args, ...more, '--no-deps', ...pipFlags(tools), '-r', INPUT], { folder: scratchFolder(files), env });
    let finished = await start();
    // pip's cache goes by the URL, and may hold the file as it was before it was built again.
    if (!finished.ok && finished.stderr.includes('DO NOT MATCH THE HASHES')) finished = await start('--no-cache-dir');
    let failed = finished.ok ? undefined : failedPipRequest(finished.stderr);
    if (!failed && !finished.ok && finished.stderr.includes('No matching distribution')) {
      // pip takes an index that answers with an error for one that lacks the package, and tells only its debug log.
      failed = failedPipRequest(tools.secrets.scrub((await start('-vv')).stdout));
    }
    return failed ? failOnRequest(failed, timeoutSeconds) : finished;
  }
  async function requireFromSources(args: string[], pins: Pin[], options: InstallOptions): Promise<void> {
    for (const batch of batchesOf(pins)) requireSuccess(await fromSources(args, batch, options), NOT_INSTALLED);
  }
  async function uninstall(names: string[]): Promise<void> {
    // pip would take a namesake on `PYTHONPATH` for the installed package, and leave both alone.
    const finished = await pip(['uninstall', '--yes', ...names], { env: { PYTHONPATH: undefined } });
    requireSuccess(finished, 'pip could not remove a package');
  }
  /** A wheel that pip has built has no hash in the lock, so they are installed by name, from this folder alone. */
  async function installFetched(pins: Pin[], wheels: string): Promise<void> {
    const { files } = inputFiles({ demands: [], installs: pins.map((pin) => ({ ...pin, hashes: [] })) }, [], tools);
    const args = [...INSTALL, '--no-deps', '--no-index', '--no-binary=:none:', '-r', INPUT];
    const env = { PIP_FIND_LINKS: pathToFileURL(wheels).href };
    requireSuccess(await pip(args, { folder: scratchFolder(files), env }), NOT_INSTALLED);
  }
  return {
    async install(pins, options = {}) {
      const { outgoing = [], prefix, withoutCache, refresh } = options;
      const cache = withoutCache || refresh ? ['--no-cache-dir'] : [];
      const install = [...(prefix ? ['install', '--ignore-installed', `--prefix=${prefix}`] : INSTALL), ...cache];
      // A URL or a path must be installed as such, for pip to record it. pip itself is needed to the end.
      const inPlace = pins.filter(({ name, source }) => source || name === 'pip');
      const going = outgoing.filter((name) => !inPlace.some((pin) => pin.name === name));
      if (going.length === 0) return requireFromSources(install, pins, options);
      const fetched = pins.filter((pin) => !inPlace.includes(pin));
      const wheels = scratchFolder();
      await requireFromSources(['wheel', `--wheel-dir=${wheels}`, ...cache], fetched, options);
      await requireFromSources(install, inPlace, options);
      await uninstall(going);
      if (fetched.length > 0) await installFetched(fetched, wheels);
    },
    async complaintAboutWheels(pins) {
      const { ok, stderr } = await fromSources(['download', `--dest=${scratchFolder()}`, '--only-binary=:all:'], pins);
      return ok ? undefined : stderr;
    },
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
