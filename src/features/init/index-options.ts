// `[tool.wreck]` has no key for an index: reqs reads the tools' own tables. So an index that only a lock's command or
// its option lines name is carried into such a table.

import { join } from 'node:path';
import type { CommandOption, Tool } from '../../lockfile/formats/compiled/compile-command.ts';
import { configuredOptions } from '../../lockfile/formats/compiled/compiled-file.ts';
import { isUrl, resolvePath } from '../../requirements/locations.ts';
import { groupBy, tableAt, unique } from '../../support/collections.ts';
import { maskCredentials, withoutCredentials } from '../../support/credentials.ts';
import { type Diagnostic, warning } from '../../support/diagnostics.ts';
import { isFile } from '../../support/files.ts';
import { listOf, quoted } from '../../support/words.ts';
import { type Candidate, type InitContext, notCarriedOver } from './candidates.ts';
import { includedBy, isPackageFile } from './lock-inputs.ts';
import { INDEX_OPTIONS } from './lock-settings.ts';

const TOOL_SETTINGS = {
  'pip-compile': { table: 'tool.pip-tools', file: '.pip-tools.toml', lacks: ['keyring-provider'] },
  uv: { table: 'tool.uv.pip', file: 'uv.toml', lacks: ['trusted-host', 'allow-insecure-host', 'cert', 'client-cert'] },
};
const SYNONYMS: Record<string, string> = { 'default-index': 'index-url', index: 'extra-index-url' };
const LISTS = ['extra-index-url', 'find-links', 'trusted-host'];

/** An option that goes to a tool's table, and the lock that it comes from. */
interface CopiedOption {
  tool: Tool;
  name: string;
  value?: string;
  path: string;
}

/** The tool reads its table on every run, also for the locks that were made without the option. */
function widerEffectWarnings(carried: CopiedOption[], candidates: Candidate[]): Diagnostic[] {
  return [...groupBy(carried, ({ tool, name, value }) => `${tool} ${name} ${value}`).values()].flatMap((same) => {
    const [{ tool, name }] = same;
    const others = candidates
      .flatMap(({ compiled }) => compiled ?? [])
      .filter(({ file, path }) => file.tool === tool && same.every((each) => each.path !== path))
      .map(({ lock }) => quoted(lock.label));
    if (others.length === 0) return [];
    const message = `\`--${name}\` in \`[${TOOL_SETTINGS[tool].table}]\` also applies to the command of ${listOf(others)}`;
    return warning('not-carried-over', message, {
      details: [`${tool} will use it there too, and may add it to the header and the option lines`],
      hints: ['to avoid that, move it from the table to a line of each `.in` file that needs it'],
    });
  });
}

/** The tables to add, by their headers. */
export function indexTables(candidates: Candidate[], context: InitContext): Map<string, Record<string, unknown>> {
  const { reader, pyproject, warnings, found } = context;
  const tables = new Map<string, Record<string, unknown>>();
  const carried: CopiedOption[] = [];
  for (const { compiled, inputs } of candidates) {
    if (!compiled) continue;
    const { file, options, folder, path } = compiled;
    const [tool, label] = [file.tool ?? 'pip-compile', reader.label(path)];
    const destination = TOOL_SETTINGS[tool];
    const read = [...inputs.files, ...includedBy(inputs.files, reader)].filter((each) => !isPackageFile(each));
    const isWritten = (each: string): boolean => candidates.every((other) => other.compiled?.path !== each);
    const inInputs = read.filter(isWritten).flatMap((each) => reader.file(each)?.entries ?? []);
    const lines = file.entries
      .filter((entry) => entry.kind === 'option')
      .filter(({ name }) => !inInputs.some((entry) => entry.kind === 'option' && entry.name === name))
      .map(({ name, value }): CommandOption => ({ name, value: value || undefined }));
    for (const option of lines.filter(({ name }) => !INDEX_OPTIONS.includes(name)))
      warnings.push(notCarriedOver(option, label));
    const configured = configuredOptions(tool, reader.base, pyproject);
    const canAddTable =
      !isFile(join(reader.base, destination.file)) &&
      !Object.keys(tableAt(pyproject, ...destination.table.split('.'))).length;

    for (const option of [...options, ...lines].filter(({ name }) => INDEX_OPTIONS.includes(name))) {
      if (configured.some(({ name, value }) => name === option.name && value === option.value)) continue;
      const name = SYNONYMS[option.name] ?? option.name;
      const written = option.value?.replace(/^[\w-]+=(?=\w+:\/\/)/, '');
      if (name === 'index-url' && /^https:\/\/pypi\.org\/simple\/?$/.test(written ?? '')) continue;
      const isPath = written !== undefined && !isUrl(written) && /links|url|cert/.test(name);
      const value = isPath ? reader.label(resolvePath(folder, written)) || '.' : written && withoutCredentials(written);
      const table = tables.get(destination.table) ?? {};
      const isTaken = !LISTS.includes(name) && name in table && table[name] !== (value ?? true);
      const isUnsafe = value !== undefined && (value.includes('${') || maskCredentials(value) !== value);
      if (!canAddTable || isTaken || isUnsafe || destination.lacks.includes(name)) {
        warnings.push(notCarriedOver(option, label, `put it in the \`.in\` file, or in the settings of ${tool}`));
        continue;
      }
      if (!isPath && value !== written) {
        const hints = ['give them through `~/.netrc` or a keyring'];
        const message = `the credentials in \`--${option.name}\` were not carried over`;
        warnings.push(warning('not-carried-over', message, { sites: [{ file: label }], hints }));
      }
      if (!(name in table))
        found.push(`${label}: its --${option.name} goes to [${destination.table}], where reqs reads it`);
      table[name] = LISTS.includes(name) ? unique([table[name] ?? [], value].flat()) : (value ?? true);
      tables.set(destination.table, table);
      carried.push({ tool, name, value, path });
    }
  }
  warnings.push(...widerEffectWarnings(carried, candidates));
  return tables;
}
