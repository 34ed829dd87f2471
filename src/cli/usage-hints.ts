// Our spelling of what people type out of habit from pip, pip-compile, uv and Poetry.
import { isValidName } from '../standards/names.ts';
import { unique } from '../support/collections.ts';
import { shellWord } from '../support/words.ts';

const setting = (text: string): string => `set \`${text}\` in \`[tool.wreck]\``;
const inFile = (line: string): string => `put \`${line}\` on a line of the \`.in\` file`;
const inTarget = (text: string): string => `set \`${text}\` in the target's table, \`[tool.wreck.targets."NAME"]\``;
const ALWAYS_SO = 'reqs always works that way: leave it out';

/** Flags with one meaning share a key. */
const FLAG_HINTS: Record<string, string> = {
  '-o --output-file': `a lock is written beside its \`.in\` file; to change that, ${setting('lock_suffix')}, or \`lock_path\``,
  '--generate-hashes': setting('hashes = true'),
  '--allow-unsafe': setting('exclude = []'),
  '--unsafe-package --no-emit-package': setting('exclude = ["NAME"]'),
  '--emit-index-url --emit-find-links --emit-trusted-host --emit-options': setting('emit_index = true'),
  '--uploaded-prior-to --exclude-newer': setting('exclude_newer = "7 days"'),
  '--no-build-isolation': setting('build_isolation = false'),
  '--universal': setting('universal = true'),
  '--python --python-version': setting('python_version = "3.12"'),
  '--python-platform': setting('python_platform = "linux"'),
  '--resolution': setting('resolution = "lowest-direct"'),
  '--override --overrides': setting('overrides = ["FILE"]'),
  '--extra': inTarget('extras = ["NAME"]'),
  '--all-extras': inTarget('extras = "all"'),
  '--group': inTarget('groups = ["NAME"]'),
  '--all-build-deps --build-deps-for --only-build-deps': inTarget('build = true'),
  '-i --index-url': inFile('--index-url URL'),
  '--extra-index-url': inFile('--extra-index-url URL'),
  '-f --find-links': inFile('--find-links FOLDER'),
  '--trusted-host': inFile('--trusted-host HOST'),
  '--no-index': inFile('--no-index'),
  '--pre': inFile('--pre'),
  '-c --constraint': inFile('-c FILE'),
  '--pip-args --cert --client-cert --cache-dir': "reqs follows pip's configuration and `PIP_*` variables: set it there",
  '--config --no-config': 'reqs is configured in `[tool.wreck]`, in the `pyproject.toml` that `--path` names',
  '-n': 'write `--dry-run`',
  '-r --rebuild': '`--force` resolves again',
  '--no-header --no-annotate --annotation-style': "a lock's comments are what `reqs check` verifies: leave it out",
  '--strip-extras --header --annotate --reuse-hashes --no-upgrade --resolver=backtracking': ALWAYS_SO,
  '--no-allow-unsafe --build-isolation --no-emit-index-url --no-emit-find-links --no-emit-trusted-host --no-emit-options':
    'that is the default: leave it out',
};

const FLAGS_OF_FIX_WITH_VALUE =
  /^(?:-[Ppet]|--(?:upgrade-package|path|venv-relpath|timeout|format|resolver|limit|python-version|python-platform))$/;
const LOCKING = ['lock', 'compile', 'freeze'];
const UPGRADING = ['upgrade', 'update'];

const LISTING_HINTS = [
  '`reqs tree` draws every locked package, with what it needs',
  '`reqs why NAME` shows how a package comes in, and `reqs outdated` which have a newer release',
];

const isFileName = (word: string): boolean => /\.(?:in|txt|lock|toml)$|^setup\.(?:py|cfg)$/.test(word);

function flagHint(word: string): string[] {
  const [flag = ''] = word.split('=');
  const found = Object.entries(FLAG_HINTS).find(([flags]) =>
    flags.split(' ').some((each) => each === flag || each === word),
  );
  return found ? [`\`${flag}\`: ${found[1]}`] : [];
}

/** The words that are no flag and no flag's value. */
function operandsOf(words: string[]): string[] {
  const takesValue = (word = ''): boolean =>
    FLAGS_OF_FIX_WITH_VALUE.test(word) || (!word.includes('=') && flagHint(word).length > 0);
  return words.filter((word, at) => !word.startsWith('-') && (word.endsWith('.in') || !takesValue(words[at - 1])));
}

function upgradeHint(packages: string[]): string {
  if (packages.length === 0) return '`reqs fix -U` upgrades everything, and `reqs fix -P NAME` one package';
  return `to upgrade only what you name, run \`reqs fix ${packages.map((each) => `-P ${shellWord(each)}`).join(' ')}\``;
}

const TARGET_FLAGS = ['--dev', '-D', '-d'];

function editingHints(command: 'add' | 'remove', words: string[]): string[] {
  const valueAfter = (...flags: string[]): string | undefined => {
    const at = words.findIndex((word) => flags.includes(word.split('=')[0] ?? ''));
    return at < 0 ? undefined : (/=(.*)/.exec(words[at] ?? '')?.[1] ?? words[at + 1] ?? '');
  };
  const [file, editable] = [valueAfter('-r', '--requirement', '--requirements'), valueAfter('--editable')];
  // `-e PATH` is taken for a venv, which leaves the command without its argument.
  const takesValue = (word = ''): boolean => word.startsWith('-') && !TARGET_FLAGS.includes(word);
  const hasArgument = words.some((word, at) => !word.startsWith('-') && !takesValue(words[at - 1]));
  const path = editable ?? (hasArgument ? undefined : valueAfter('-e'));
  const hints: string[] = [];
  if (words.some((word) => TARGET_FLAGS.includes(word)))
    hints.push(
      command === 'add' ? 'name the target or the group: `--to dev` or `--group dev`' : 'name the target: `--from dev`',
    );
  if (file !== undefined && command === 'add') hints.push(`${inFile(`-r ${file || 'FILE'}`)}, then run \`reqs fix\``);
  if (path !== undefined)
    hints.push(`\`-e\` picks a venv; for an editable, run \`reqs ${command} -- ${shellWord(`-e ${path || 'PATH'}`)}\``);
  return hints;
}

/** Hints for a command line that was refused. Empty when no habit explains it. */
export function habitHints(args: string[]): string[] {
  const [first = '', ...rest] = args;
  const hasNoCommand = first.startsWith('-') || isFileName(first);
  const [command, words] = hasNoCommand ? ['', args] : [first, rest];
  const operands = operandsOf(words);
  const packages = operands.filter((word) => !isFileName(word) && isValidName(word.split(/[<>=!~[]/)[0] ?? ''));
  const named = packages.map(shellWord).join(' ');
  if (command === 'install') {
    return ['`reqs sync` installs the locks', `\`reqs add ${named || 'NAME'}\` adds a requirement and locks it`];
  }
  if (command === 'uninstall') return [`run \`reqs remove ${named || 'NAME'}\`, then \`reqs sync\``];
  if (command === 'add' || command === 'remove') return editingHints(command, words);
  if (['list', 'ls', 'show'].includes(command)) return LISTING_HINTS;
  if (!['', 'fix', ...LOCKING, ...UPGRADING].includes(command)) return [];

  const asksUpgrade = words.includes('-U') || words.includes('--upgrade');
  const hints = words.filter((word) => command !== 'fix' || !word.startsWith('--python-')).flatMap(flagHint);
  if (operands.some(isFileName)) {
    hints.unshift(
      '`reqs fix` takes no file: it locks the targets in `pyproject.toml`, where `reqs init` lists them; `-e` picks a venv',
    );
  }
  if (UPGRADING.includes(command) || (asksUpgrade && (command !== 'fix' || packages.length > 0))) {
    hints.unshift(upgradeHint(packages));
  } else if (LOCKING.includes(command)) hints.unshift('`reqs fix` writes the locks');
  return unique(hints);
}
