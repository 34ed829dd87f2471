// An index that only a lock's command or its option lines name. It goes in a file that the target's table reads as
// constraints, so reqs looks there and the bare tool, which never reads that file, does what it did before.

import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type CommandOption, valuesOf } from '../../lockfile/formats/compiled/compile-command.ts';
import type { CompiledFile } from '../../lockfile/formats/compiled/compiled-file.ts';
import { isRemote, isUrl, resolvePath } from '../../requirements/locations.ts';
import { normalizeName } from '../../standards/names.ts';
import { groupBy, memoize, tableAt, unique, uniqueBy } from '../../support/collections.ts';
import { maskCredentials, withoutCredentials } from '../../support/credentials.ts';
import { warning } from '../../support/diagnostics.ts';
import { namesIn, type Output, statOf } from '../../support/files.ts';
import { isInside, relativePosix } from '../../support/paths.ts';
import { listOf, shellWord } from '../../support/words.ts';
import { readPipIndexes, wordsOf } from '../../tools/index/pip-config.ts';
import { readUvConfig } from '../../tools/uv/config.ts';
import type { Compilation, CompiledCandidate } from './candidate.ts';
import { type InitContext, notCarriedOver, optionText } from './context.ts';
import { filesRead, withIncludedFiles } from './lock-inputs.ts';
import { INDEX_OPTIONS, withPipArguments } from './lock-settings.ts';
import type { PlannedTarget } from './plan-targets.ts';
import { withoutSuffix } from './requirement-files.ts';
import { shortName } from './short-names.ts';

const SYNONYMS: Record<string, string> = {
  'default-index': 'index-url',
  index: 'extra-index-url',
  'allow-insecure-host': 'trusted-host',
};
const FIT_IN_FILE = ['no-index', 'index-url', 'extra-index-url', 'find-links', 'trusted-host'];
const PYPI = 'https://pypi.org/simple';
const UV_VARIABLES = ['UV_DEFAULT_INDEX', 'UV_INDEX_URL', 'UV_INDEX', 'UV_EXTRA_INDEX_URL', 'UV_FIND_LINKS'];
const COMMENT = '# Where reqs looks for packages. `constraints` in `[tool.wreck.targets]` names this file.\n';

/** One spelling for a place: a folder as an absolute path, and a URL without its name, credentials and last slash. */
function normalizedPlace(value: string, folder: string): string {
  const written = value.replace(/^[\w-]+=(?=\w+:\/\/)/, '');
  if (written.startsWith('file:///')) return resolvePath(folder, fileURLToPath(written));
  return isUrl(written) ? withoutCredentials(written).replace(/\/+$/, '') : resolvePath(folder, written);
}

function normalized({ name: written, value }: CommandOption, folder: string): CommandOption {
  const name = SYNONYMS[written] ?? written;
  return { name, value: value && /links|url/.test(name) ? normalizedPlace(value, folder) : value || undefined };
}

/** The places that reqs finds by itself, in the settings and the variables of pip and uv. */
export function knownPlaces({ reader: { base }, pyproject, env, mainVenv }: InitContext): Set<string> {
  const pip = Object.values(readPipIndexes(join(base, mainVenv), base, pyproject, env));
  const uv = readUvConfig({ root: base, pyproject, env });
  const configured = Object.values(uv).flatMap((value) => [value].flat().map((each) => tableAt(each).url ?? each));
  const written = [...pip, ...UV_VARIABLES.map((name) => env[name]?.replaceAll(',', ' '))].flatMap(wordsOf);
  return new Set([...written, ...configured.map(String)].flatMap((value) => [value, normalizedPlace(value, base)]));
}

/** With no links, `--no-index` could serve nothing. Some releases of pip-tools write it unasked, so there the links must have every pin. */
function meansNoIndex({ tool, lock }: Compilation, options: CommandOption[]): boolean {
  const links = valuesOf(options, 'find-links');
  if (links.length === 0 || tool === 'uv') return links.length > 0;
  if (valuesOf(options, 'index-url', 'extra-index-url').length > 0) return false;
  const nameOf = (file: string): string => normalizeName(file.replace(/-\d.*/, ''));
  const served = new Set(links.flatMap(namesIn).map(nameOf));
  return links.some(isRemote) || lock.pins.every(({ name, source }) => source || served.has(name));
}

/** uv keeps indexes out of its header, but `--emit-index-annotation` names the one that served each package. */
function annotatedIndexes({ indexes }: CompiledFile): CommandOption[] {
  const places = unique(indexes.values());
  return places.map((value) => {
    const isFlat =
      value.startsWith('file:') && namesIn(normalizedPlace(value, '')).some((name) => /\.(?:whl|zip|gz)$/.test(name));
    const isMain = places.length === 1 || normalizedPlace(value, '') === PYPI;
    return { name: isFlat ? 'find-links' : isMain ? 'index-url' : 'extra-index-url', value };
  });
}

/** The options that the lock needs and that nothing gives to reqs. Those that no file can hold get a warning. */
function missingOptions({ compiled, inputs }: CompiledCandidate, known: Set<string>, context: InitContext) {
  const { reader, warnings } = context;
  const { file, folder, lock } = compiled;
  const inInputs = withIncludedFiles(filesRead(inputs), reader)
    .filter(({ isCompiled }) => !isCompiled)
    .flatMap(({ path, entries }) =>
      entries.flatMap((entry) => (entry.kind === 'option' ? normalized(entry, dirname(path)) : [])),
    );
  const lines = file.entries
    .filter((entry) => entry.kind === 'option')
    .map(({ name, value }) => ({ name, value: value || undefined }));
  const isInInputs = ({ name }: CommandOption): boolean => inInputs.some((option) => option.name === name);
  const ownLines = lines.filter((option) => !isInInputs(option));
  for (const option of ownLines.filter(({ name }) => !INDEX_OPTIONS.includes(name)))
    warnings.push(notCarriedOver(option, lock.label));

  const ofCommand = withPipArguments(file.command?.options ?? []);
  const noted = lines.length + inInputs.length === 0 ? annotatedIndexes(file) : [];
  const wanted = [...ofCommand, ...ownLines, ...noted].filter(({ name }) => INDEX_OPTIONS.includes(name));
  const all = [...wanted.map((option) => normalized(option, folder)), ...inInputs];
  return wanted.flatMap((written): CommandOption[] => {
    const option = normalized(written, folder);
    const { name, value = '' } = option;
    if (name === 'no-index') {
      if (meansNoIndex(compiled, all)) return [option];
      const hint = 'uv keeps `--find-links` out of its header; put both options on lines of the `.in` file';
      if (compiled.tool === 'uv') warnings.push(notCarriedOver(written, lock.label, hint));
      return [];
    }
    const isDefault = name === 'index-url' && value === PYPI;
    // What a command names must not depend on the machine. An option line may only echo the machine's own settings.
    if (isDefault || (known.has(value) && !ofCommand.includes(written))) return [];
    if (inInputs.some((other) => other.name === name && (name === 'index-url' || other.value === value))) return [];
    const isGone = /links|url/.test(name) && !isUrl(value) && !statOf(value);
    if (!FIT_IN_FILE.includes(name) || isGone || maskCredentials(value) !== value) {
      warnings.push(
        notCarriedOver(written, lock.label, `give it in the settings of ${compiled.tool === 'uv' ? 'uv' : 'pip'}`),
      );
      return [];
    }
    if (withoutCredentials(written.value ?? '') !== (written.value ?? '')) {
      const [sites, hints] = [[{ file: lock.label }], ['give them through `~/.netrc` or a keyring']];
      warnings.push(
        warning('not-carried-over', `the credentials in \`--${written.name}\` were not carried over`, { sites, hints }),
      );
    }
    return [option];
  });
}

function lineOf({ name, value }: CommandOption, folder: string, root: string): string {
  if (value === undefined) return `--${name}\n`;
  const isPath = name !== 'trusted-host' && !isUrl(value);
  const text = isPath && isInside(root, value) ? relativePosix(folder, value) : value;
  return `--${name} ${shellWord(text)}\n`;
}

function freePath(first: Compilation, isOnly: boolean, taken: Set<string>): string {
  const short = shortName(withoutSuffix(first.lock.label));
  const stem = join(dirname(first.path), isOnly || !short ? 'indexes' : `indexes-${short}`);
  let path = `${stem}.txt`;
  for (let count = 2; taken.has(path) || statOf(path); count++) path = `${stem}-${count}.txt`;
  taken.add(path);
  return path;
}

/** One file for each set of options, with the candidates that need it. */
export function indexFiles(candidates: CompiledCandidate[], context: InitContext) {
  const { reader, found } = context;
  const known = memoize(knownPlaces);
  const needing = candidates.flatMap((candidate) => {
    const { file } = candidate.compiled;
    const namesAny =
      file.optionLines.length + file.indexes.size > 0 ||
      withPipArguments(file.command?.options ?? []).some(({ name }) => INDEX_OPTIONS.includes(name));
    const options = namesAny ? uniqueBy(missingOptions(candidate, known(context), context), optionText) : [];
    // uv lets `--no-index` win, and in a file the two would contradict each other.
    const hasNoIndex = options.some(({ name }) => name === 'no-index');
    const kept = options.filter(({ name }) => !hasNoIndex || !name.endsWith('index-url'));
    return kept.length > 0 ? { candidate, options: kept } : [];
  });
  const sets = [...groupBy(needing, ({ options }) => String(options.map(optionText).sort())).values()];
  const taken = new Set<string>();
  return sets.map((same): IndexFile => {
    const [{ candidate, options }] = same;
    const path = freePath(candidate.compiled, sets.length === 1, taken);
    const label = reader.label(path);
    const names = unique(options.map(({ name }) => `--${name}`));
    found.push(`${label}: gets ${listOf(names)}, which only the locks named, so that reqs looks there too`);
    return {
      output: {
        path,
        label,
        content: COMMENT + options.map((each) => lineOf(each, dirname(path), reader.base)).join(''),
      },
      locks: new Set(same.map((each) => each.candidate.compiled.path)),
      hasExtraIndex: options.some(({ name }) => name === 'extra-index-url'),
    };
  });
}

interface IndexFile {
  output: Output;
  /** The paths of the locks that need it. */
  locks: Set<string>;
  hasExtraIndex: boolean;
}

/** The target, reading the file that its lock needs. uv takes a package from the first index that has it. */
export function withIndexFile(target: PlannedTarget, files: IndexFile[]): PlannedTarget {
  const { compiled, inputs } = target.candidates[0];
  const file = compiled && files.find(({ locks }) => locks.has(compiled.path));
  if (!file) return target;
  const constraints = [
    ...(inputs.constraints.length > 0 ? (target.table.constraints as string[]) : []),
    file.output.label,
  ];
  const strategy = compiled.tool === 'uv' && file.hasExtraIndex ? { index_strategy: 'first' as const } : {};
  return { ...target, table: { ...target.table, constraints }, settings: { ...strategy, ...target.settings } };
}
