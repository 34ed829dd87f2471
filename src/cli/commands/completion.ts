import addCompletion from '@bomb.sh/tab/commander';
import type { Command } from 'commander';
import { print } from '../report/terminal.ts';
import { examples } from './options.ts';

/** The library's script needs one function of the bash-completion package, which macOS and containers lack. */
const BASH_ENTRY = `__reqs_start() {
    if declare -F _get_comp_words_by_ref >/dev/null; then __reqs_complete; return; fi
    _get_comp_words_by_ref() { words=("\${COMP_WORDS[@]:0:COMP_CWORD+1}"); cur=\${COMP_WORDS[COMP_CWORD]}; }
    __reqs_complete
    unset -f _get_comp_words_by_ref
}
complete -o default -F __reqs_start reqs`;

/** The answer that has no suggestions and lets the shell offer files. The library's own answers never do. */
const OFFER_FILES = ':0';

function wantsPath(program: Command, words: string[]): boolean {
  const { options = [] } = program.commands.find((command) => command.name() === words[0]) ?? {};
  const option = options.find(({ short, long }) => [short, long].some((flag) => flag && flag === words.at(-2)));
  return /<(?:path|file|folder)>/.test(option?.flags ?? '');
}

/** Adds `completion`, and the hidden `complete` that its scripts call. All other commands must be registered. */
export function register(program: Command): void {
  const completions = addCompletion(program, { completionCommandName: 'completion' });
  const named = (name: string): Command | undefined => program.commands.find((command) => command.name() === name);
  named('completion')
    ?.description('print the script that completes reqs in a shell')
    .addHelpText('after', examples('source <(reqs completion bash)', 'reqs completion fish | source'))
    .hook('postAction', ({ args }) => print('stdout', args[0] === 'bash' ? [BASH_ENTRY] : []));
  named('complete')?.action((words: string[]) =>
    wantsPath(program, words) ? print('stdout', [OFFER_FILES]) : completions.parse(words),
  );
}
