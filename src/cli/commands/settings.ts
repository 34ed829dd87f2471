import { resolve } from 'node:path';
import type { Command } from 'commander';
import {
  announceToActions,
  defaultSettingsPath,
  parseBuildSettings,
  refuseForeignFile,
  renderBuildSettings,
} from '../../features/settings/build-settings.ts';
import { fail } from '../../support/diagnostics.ts';
import { writeAll } from '../../support/files.ts';
import { guardingReads } from '../../support/first-reads.ts';
import { print } from '../report/terminal.ts';
import { examples } from './options.ts';

export function register(program: Command): void {
  program
    .command('settings')
    .description('write build settings to a TOML file for DS_CONFIG_SETTINGS, and print its path')
    .argument('<json>', 'an object of settings')
    .option('-o, --output <file>', 'the file to write (default: setuptools-build.toml in the temporary folder)')
    .option('--force', 'overwrite a file that holds anything but build settings')
    .addHelpText('after', examples(`reqs settings '{"set-lock": "1", "kind": "current"}'`))
    .action(async (json: string, { output, force }: { output?: string; force?: boolean }) => {
      const content = renderBuildSettings(parseBuildSettings(json));
      const path = resolve(output ?? defaultSettingsPath());
      // The path goes on one line of standard output and of GitHub's files.
      if (/\p{Cc}/u.test(path))
        fail('usage', 'the output path holds a control character', { hints: ['choose another name'] });
      await guardingReads(() => {
        if (!force) refuseForeignFile(path, output ?? path);
        writeAll([{ path, label: path, content }]);
      });
      announceToActions(path, process.env);
      print('stdout', [path]);
    });
}
