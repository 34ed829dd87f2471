// The command in a compiled file's header. It is parsed, and never run.

export type Tool = 'pip-compile' | 'uv';

export interface CommandOption {
  /** The long name, without its dashes. */
  name: string;
  value?: string;
}

export interface CompileCommand {
  tool: Tool;
  inputs: string[];
  options: CommandOption[];
}

/** The options of either tool that take a value. */
const TAKES_VALUE = new Set(
  `annotation-style allow-insecure-host build-constraint build-deps-for cache-dir cert client-cert color config
  config-file config-setting config-settings-package constraint custom-compile-command default-index directory
  exclude exclude-newer exclude-newer-package extra extra-index-url find-links fork-strategy format group index
  index-strategy index-url keyring-provider link-mode max-rounds newline no-binary no-build-isolation-package
  no-emit-package no-sources-package only-binary output-file override pip-args prerelease project python python-platform python-version
  refresh-package resolution resolver torch-backend trusted-host unsafe-package upgrade-package uploaded-prior-to`.split(
    /\s+/,
  ),
);

const ALIASES = new Map(
  Object.entries({
    b: 'build-constraint',
    c: 'constraint',
    C: 'config-setting',
    f: 'find-links',
    i: 'index-url',
    n: 'no-cache',
    o: 'output-file',
    P: 'upgrade-package',
    q: 'quiet',
    r: 'rebuild',
    U: 'upgrade',
    v: 'verbose',
    'build-constraints': 'build-constraint',
    'config-settings': 'config-setting',
    constraints: 'constraint',
    excludes: 'exclude',
    overrides: 'override',
  }),
);

const PROGRAMS: [Tool, RegExp][] = [
  ['uv', /^(?:\S*[/\\])?uv(?:\.exe)? pip compile(?= |$)/],
  ['pip-compile', /^(?:(?:\S*[/\\])?pip-compile(?:\.exe)?|\S*python\S* -m piptools compile)(?= |$)/],
];

/** A header that went through a web page or a chat may have non-breaking spaces. */
export const withPlainSpaces = (text: string): string => text.replace(/[\u00a0\u2007\u202f]/g, ' ');

/** word = ( "'" text "'" | '"' text '"' | other )+. A backslash is kept, since it is Windows' separator. */
export const WORD = /(?:'[^']*'|"[^"]*"|\S)+/g;

export const splitWords = (text: string): string[] =>
  (text.match(WORD) ?? []).map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));

export function readArguments(words: string[], tool: Tool): Omit<CompileCommand, 'tool'> {
  const [inputs, options]: [string[], CommandOption[]] = [[], []];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, flag, attached] = /^--([^=]+)(?:=(.*))?$/.exec(word) ?? /^-([a-zA-Z])=?(.+)?$/.exec(word) ?? [];
    if (word === '--') inputs.push(...rest.splice(0));
    else if (!flag) inputs.push(word);
    else {
      const name = flag === 'p' ? (tool === 'uv' ? 'python' : 'pre') : (ALIASES.get(flag) ?? flag);
      let value = attached ?? (TAKES_VALUE.has(name) ? rest.shift() : undefined);
      // uv writes its arguments with no quotes, so `7 days` comes as two words.
      if (name.startsWith('exclude-newer') && /^(?:hour|day|week|minute)s?$/.test(rest[0] ?? ''))
        value += ` ${rest.shift()}`;
      options.push({ name, value });
    }
  }
  return { inputs, options };
}

/** `undefined` for a custom command, such as `make upgrade`, and for one that only a shell could read. */
export function parseCommand(written: string): CompileCommand | undefined {
  const text = withPlainSpaces(written);
  for (const [tool, program] of PROGRAMS) {
    const start = program.exec(text)?.[0];
    if (!start) continue;
    const words = splitWords(text.slice(start.length));
    if (words.some((word) => /^(?:&&|\|\|?|>+)$|;$|\$\(|`/.test(word))) return undefined;
    const { inputs, options } = readArguments(words, tool);
    // Some releases of pip-tools write the options that were not given, as `--cert=None`.
    return { tool, inputs, options: options.filter(({ value }) => tool === 'uv' || value !== 'None') };
  }
  return undefined;
}

export const valuesOf = (options: CommandOption[], ...names: string[]): string[] =>
  options.flatMap(({ name, value }) => (names.includes(name) && value !== undefined ? value : []));

/** Whether `--name` or `--no-name` comes last. `undefined` when neither is there. */
export function switchOf(options: CommandOption[], name: string): boolean | undefined {
  const last = options.findLast((option) => option.name === name || option.name === `no-${name}`);
  return last && last.name === name;
}

/** A table of `[tool.pip-tools]` or `[tool.uv.pip]`, as the options that it stands for. */
export function optionsOfTable(table: Record<string, unknown>): CommandOption[] {
  return Object.entries(table).flatMap(([key, given]) =>
    [given].flat().flatMap((value): CommandOption[] => {
      const name = ALIASES.get(key) ?? key;
      if (value === true) return [{ name }];
      if (value === false) return [{ name: name.startsWith('no-') ? name.slice('no-'.length) : `no-${name}` }];
      if (value instanceof Date) return [{ name, value: value.toISOString() }];
      if (typeof value !== 'object' || value === null) return [{ name, value: String(value) }];
      return key === 'compile' ? [] : Object.entries(value).map((pair) => ({ name, value: pair.join('=') }));
    }),
  );
}
