// uv fetches and builds all that it is given, then removes the old releases, and only then puts the new ones in.
import type { Pin } from '../../model/pin.ts';
import { scratchFolder } from '../process/scratch.ts';
import type { Finished } from '../process/subprocess.ts';
import { INPUT } from '../resolver/request-files.ts';
import type { ToolContext } from '../tool-context.ts';
import { failedRequest } from '../uv/complaint.ts';
import { whyUvIsBroken } from '../uv/programs.ts';
import { UvRunner } from '../uv/runner.ts';
import { batchesOf, type Installer, type InstallOptions, requireSuccess } from './installer.ts';

export function uvInstaller(tools: ToolContext, python: string): Installer {
  // The venv's own interpreter decides which wheels fit.
  const settings = { ...tools.settings, python_version: undefined, python_platform: undefined };
  const runner = new UvRunner({ ...tools, settings });
  async function start(installs: Pin[], flags: string[], options: InstallOptions = {}): Promise<Finished> {
    const { constraints = [], withoutCache } = options;
    const args = ['install', '--no-deps', '--reinstall', '--verify-hashes', ...flags, '-r', INPUT];
    // The installer's metadata is how the next `sync` knows a finished install, and where it came from.
    const env = { ...options.env, UV_NO_INSTALLER_METADATA: undefined, ...(withoutCache && withOwnCache()) };
    const finished = await runner.start(args, { demands: constraints, installs }, { env });
    // uv links a venv's files to its cache, so damage to a venv can spoil a wheel for every later install.
    if (!finished.ok && !withoutCache && finished.stderr.includes('The wheel is invalid'))
      return start(installs, flags, { ...options, withoutCache: true });
    // uv words a wrong hash as a failed download, but trying again would not help.
    const failed = !finished.ok && !finished.stderr.includes('Hash mismatch') && failedRequest(finished.stderr);
    return failed ? runner.failOn(failed) : finished;
  }
  async function uninstall(names: string[]): Promise<void> {
    const args = ['pip', 'uninstall', '--no-config', `--python=${python}`, ...names];
    const finished = await runner.programs.use(async (uv) => (await whyUvIsBroken(tools, uv)) ?? tools.run(uv, args));
    requireSuccess(finished, 'uv could not remove a package');
  }
  return {
    async install(pins, options = {}) {
      const { outgoing = [], prefix } = options;
      for (const batch of batchesOf(pins)) {
        const finished = await start(batch, prefix ? [`--prefix=${prefix}`] : [], options);
        requireSuccess(finished, 'uv could not install the locks');
      }
      const unreplaced = outgoing.filter((name) => !pins.some((pin) => pin.name === name));
      if (unreplaced.length > 0) await uninstall(unreplaced);
    },
    async complaintAboutWheels(pins) {
      const { ok, stderr } = await start(pins, ['--dry-run', '--only-binary=:all:']);
      return ok ? undefined : stderr;
    },
  };
}

/** Files are copied, since a link into a cache that ends with the run would dangle. */
const withOwnCache = (): NodeJS.ProcessEnv => ({ UV_CACHE_DIR: scratchFolder(), UV_LINK_MODE: 'copy' });
