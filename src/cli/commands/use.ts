import { Argument, type Command, Option } from 'commander';
import { readSwitchSettings } from '../../features/settings/build-settings.ts';
import type { Document } from '../../features/snippets/edit.ts';
import { readDocument, updateDocument } from '../../features/snippets/store.ts';
import { stylesFor } from '../../features/snippets/styles.ts';
import {
  chooseRegion,
  findMentions,
  type NamedFile,
  type Side,
  stateOf,
  switched,
} from '../../features/use/lock-switch.ts';
import { loadWorkspace } from '../../project/workspace.ts';
import { Reader } from '../../requirements/reader.ts';
import { fail } from '../../support/diagnostics.ts';
import { print, safe } from '../report/terminal.ts';
import { examples } from './options.ts';

async function runUse(
  given: Side | undefined,
  flags: { path: string; snippet?: string; fromSettings?: boolean },
): Promise<void> {
  if (given && flags.fromSettings)
    fail('usage', `\`${given}\` and \`--from-settings\` exclude each other`, { hints: ['give one'] });
  const { side, snippet } = flags.fromSettings
    ? readSwitchSettings(process.env)
    : { side: given, snippet: flags.snippet };
  const { base, projects, targets } = loadWorkspace([flags.path]);
  const styles = stylesFor({}).filter(({ name }) => name === 'editable');
  for (const project of projects) {
    const mentionsIn = (document: Document): NamedFile[] =>
      findMentions(document, side || snippet ? chooseRegion(document, snippet) : undefined, project.root, targets);
    if (side)
      await updateDocument(project.pyproject, styles, (document) =>
        switched(document, mentionsIn(document), side, project, new Reader(base)),
      );
    const mentions = mentionsIn(readDocument(project.pyproject, styles));
    print('stdout', [stateOf(mentions), ...mentions.map(({ written }) => `  ${safe(written)}`)]);
  }
}

export function register(program: Command): void {
  program
    .command('use')
    .description('point [tool.setuptools.dynamic] at the locks or the unlocks, or show which it is')
    .addArgument(new Argument('[files]', 'which files to use').choices(['lock', 'unlock']))
    .option('-p, --path <path>', 'a project folder or its pyproject.toml, searched upward', '.')
    .option('--snippet <id>', 'the editable region to change')
    .addOption(
      new Option('--from-settings', 'take set-lock and snip-co from the file in DS_CONFIG_SETTINGS').conflicts(
        'snippet',
      ),
    )
    .addHelpText('after', examples('reqs use', 'reqs use lock'))
    .action(runUse);
}
