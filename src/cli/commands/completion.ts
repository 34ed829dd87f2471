import addCompletion from '@bomb.sh/tab/commander';
import type { Command } from 'commander';
import { COMPLETION_SCRIPTS } from '../completion-scripts.ts';
import { print } from '../report/terminal.ts';
import { examples } from './options.ts';

/** The answer that has no suggestions and lets the shell offer files. The library's own answers never do. */
const OFFER_FILES = ':0';

/** `--flag=value` as two words. bash gives it as three, or as two while there is no value yet. */
function withValuesApart(typed: string[]): string[] {
  const words = typed.flatMap((word) => /^(--[^=]+)=(.*)$/s.exec(word)?.slice(1) ?? word);
  return words.flatMap((word, at) => (word !== '=' ? word : at === words.length - 1 ? '' : []));
}

const subcommandOf = (command: Command, name?: string): Command | undefined =>
  command.commands.find((each) => each.name() === name);

function wantsPath(program: Command, words: string[]): boolean {
  const previous = words.at(-2) ?? '';
  const { options } = words.reduce((command, word) => subcommandOf(command, word) ?? command, program);
  const option = options.find(({ short, long }) => [short, long].includes(previous));
  const isRedirection = /^[<>&|]*[<>]\|?$/.test(previous);
  return isRedirection || /<(?:path|file|folder)>/.test(option?.flags ?? '');
}

/** Adds `completion`, and the hidden `complete` that its scripts call. All other commands must be registered. */
export function register(program: Command): void {
  const completions = addCompletion(program, { completionCommandName: 'completion' });
  // The library's own scripts evaluate the typed line.
  subcommandOf(program, 'completion')
    ?.description('print the script that completes reqs in a shell')
    .addHelpText('after', examples('source <(reqs completion bash)', 'reqs completion fish | source'))
    .action((shell: string) => print('stdout', [COMPLETION_SCRIPTS[shell] ?? '']));
  subcommandOf(program, 'complete')?.action((given: string[]) => {
    const words = withValuesApart(given.length > 0 ? given : JSON.parse(process.env.REQS_COMPLETE_WORDS ?? '[]'));
    return wantsPath(program, words) ? print('stdout', [OFFER_FILES]) : completions.parse(words);
  });
}
