// Converts the options of a compiled file's command to settings, and lists the options that have no setting.
import {
  type CommandOption,
  readArguments,
  splitWords,
  switchOf,
  type Tool,
  valuesOf,
} from '../../lockfile/formats/compiled/compile-command.ts';
import { SETTING_RULES, type Settings } from '../../project/settings.ts';
import { normalizeName } from '../../standards/names.ts';
import type { Compilation } from './candidate.ts';
import type { FoundLock } from './requirement-files.ts';

export const INDEX_OPTIONS = `index-url default-index extra-index-url index find-links no-index trusted-host
  allow-insecure-host cert client-cert keyring-provider`.split(/\s+/);

/** Read as inputs, kept by the lock's own layout, or of no consequence to a lock. `no-` may come before each. */
const NEEDS_NO_KEY = new Set(
  `all-extras allow-unsafe annotate annotation-style cache cache-dir color constraint custom-compile-command dry-run
  emit-build-options emit-find-links emit-index-annotation emit-index-url emit-marker-expression
  emit-options emit-package emit-trusted-host extra generate-hashes header link-mode max-rounds newline
  only-build-deps output-file override progress quiet rebuild refresh refresh-package reuse-hashes managed-python
  src-files strip-extras strip-markers system universal unsafe-package upgrade upgrade-package verbose build-isolation
  native-tls system-certs offline python-downloads strict break-system-packages compile-bytecode require-hashes
  verify-hashes reinstall reinstall-package allow-empty-requirements`.split(/\s+/),
);

/** `--pip-args` holds further options. */
export const withPipArguments = (options: CommandOption[]): CommandOption[] =>
  options.flatMap((option) =>
    option.name === 'pip-args' ? readArguments(splitWords(option.value ?? ''), 'pip-compile').options : option,
  );

function cooldownOf({ name, value = '' }: CommandOption): string | undefined {
  const [, weeks = 0, days = 0, hours] = /^P(?=.)(?:(\d+)W)?(?:(\d+)D)?(?:T(\d+)H)?$/i.exec(value) ?? [];
  const allDays = 7 * Number(weeks) + Number(days);
  if (hours) return `${24 * allDays + Number(hours)} hours`;
  if (allDays > 0) return `${allDays} days`;
  const [, count, letter] = /^(\d+) ?([hdw])$/.exec(value) ?? [];
  if (letter) return `${count} ${{ h: 'hours', d: 'days', w: 'weeks' }[letter]}`;
  // To pip a bare date is the start of that day.
  const moment = name === 'uploaded-prior-to' && /^[\d-]{10}$/.test(value) ? `${value}T00:00:00` : value;
  return SETTING_RULES.exclude_newer.read(/T[\d:]{8}$/.test(moment) ? `${moment}Z` : moment);
}

/** The keys that one option stands for, or `undefined` when there are none. */
function keysOf(option: CommandOption, earlier: Partial<Settings>): Partial<Settings> | undefined {
  const { name, value = '' } = option;
  const given = <Key extends keyof Settings>(key: Key, text: unknown): Partial<Settings> | undefined => {
    const read = SETTING_RULES[key].read(text);
    return read === undefined ? undefined : { [key]: read };
  };
  switch (name) {
    case 'uploaded-prior-to':
    case 'exclude-newer':
      return given('exclude_newer', cooldownOf(option));
    case 'exclude-newer-package': {
      const exempt = /^(.+)=(?:false|P0D|0 days)$/.exec(value)?.[1];
      return given('exclude_newer_except', exempt && [...(earlier.exclude_newer_except ?? []), exempt]);
    }
    case 'python':
      return given('python_version', /3\.\d+/.exec(value)?.[0]);
    case 'python-version':
      return given('python_version', value);
    case 'python-platform':
      return given('python_platform', value);
    case 'resolution':
      return given('resolution', value);
    case 'index-strategy':
      return given('index_strategy', { 'first-index': 'first', 'unsafe-best-match': 'best' }[value]);
    case 'build-deps-for':
    case 'all-build-deps':
      // `build = true` covers `[build-system] requires`, and not what the back end then asks for.
      return undefined;
    case 'config':
      // pip-compile names the file that it found by itself.
      return /^(?:\.\/)?(?:pyproject|\.pip-tools)\.toml$/.test(value) ? {} : undefined;
    case 'config-file':
      return /^(?:\.\/)?uv\.toml$/.test(value) ? {} : undefined;
    case 'format':
      return value === 'requirements.txt' ? {} : undefined;
    case 'resolver':
      return value === 'backtracking' ? {} : undefined;
    case 'group':
      return /^(?:(?:\.\/)?pyproject\.toml:)?[^:]+$/.test(value) ? {} : undefined;
    default:
      return NEEDS_NO_KEY.has(name.replace(/^no-/, '')) || INDEX_OPTIONS.includes(name) ? {} : undefined;
  }
}

interface ConvertedOptions {
  settings: Partial<Settings>;
  lost: CommandOption[];
}

export function settingsOfOptions(options: CommandOption[]): ConvertedOptions {
  const settings: Partial<Settings> = {};
  const lost: CommandOption[] = [];
  for (const option of options) {
    const keys = keysOf(option, settings);
    if (keys) Object.assign(settings, keys);
    else lost.push(option);
  }
  if (switchOf(options, 'universal')) settings.universal = true;
  if (switchOf(options, 'generate-hashes')) settings.hashes = true;
  if (switchOf(options, 'build-isolation') === false) settings.build_isolation = false;
  return { settings, lost };
}

export function settingsOf(
  { file, lock }: FoundLock,
  style: Tool | undefined,
  options: CommandOption[],
): ConvertedOptions {
  const { python } = file;
  const converted = settingsOfOptions(options);
  const settings: Partial<Settings> = {
    ...(style && { lock_style: style }),
    ...(style === 'uv' && { resolver: 'uv' }),
    ...(python && { python_version: python }),
    ...converted.settings,
  };
  if (lock.pins.some(({ hashes }) => hashes.length > 0)) settings.hashes = true;
  else if (lock.pins.length > 0) delete settings.hashes;
  return { settings, lost: converted.lost };
}

/** The packages that the lock leaves out, or would. `unsafe` are those that pip-compile leaves out by default. */
export function omittedBy({ file, lock, tool, options }: Compilation, unsafe: string[]): string[] {
  const listed = valuesOf(options, 'unsafe-package', 'no-emit-package').map(normalizeName);
  if (tool === 'uv') return [...listed, ...file.omitted];
  const pinsUnsafe = file.tool && lock.pins.some(({ name }) => unsafe.includes(name));
  // A bot may have pinned one of them, while the footer still omits the others.
  if (switchOf(options, 'allow-unsafe') ?? pinsUnsafe) return file.omitted;
  return [...(listed.length > 0 ? listed : unsafe), ...file.omitted];
}
