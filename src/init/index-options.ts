// `[tool.wreck]` has no key for an index: reqs reads the tools' own tables. So an index that only a lock's command or
// its option lines name is carried into such a table.
import { join } from 'node:path';
import type { CommandOption } from '../lockfiles/styles/compile-command.ts';
import { configuredOptions } from '../lockfiles/styles/compiled-file.ts';
import { isUrl, resolvePath } from '../requirements/locations.ts';
import { tableAt, unique } from '../support/collections.ts';
import { maskCredentials, withoutCredentials } from '../support/credentials.ts';
import { warning } from '../support/diagnostics.ts';
import { isFile } from '../support/files.ts';
import { type Candidate, notCarriedOver, type Survey } from './candidates.ts';
import { includedBy } from './lock-inputs.ts';
import { INDEX_OPTIONS } from './lock-settings.ts';

const HOMES = {
  'pip-compile': { table: 'tool.pip-tools', file: '.pip-tools.toml', lacks: ['keyring-provider'] },
  uv: { table: 'tool.uv.pip', file: 'uv.toml', lacks: ['trusted-host', 'allow-insecure-host', 'cert', 'client-cert'] },
};
const SYNONYMS: Record<string, string> = { 'default-index': 'index-url', index: 'extra-index-url' };
const LISTS = ['extra-index-url', 'find-links', 'trusted-host'];

/** The tables to add, by their headers. */
export function indexTables(candidates: Candidate[], survey: Survey): Map<string, Record<string, unknown>> {
  const { reader, pyproject, warnings, found } = survey;
  const tables = new Map<string, Record<string, unknown>>();
  for (const { compiled, inputs } of candidates) {
    if (!compiled) continue;
    const { file, options, folder, path } = compiled;
    const [tool, label] = [file.tool ?? 'pip-compile', reader.label(path)];
    const home = HOMES[tool];
    const read = [...inputs.files, ...includedBy(inputs.files, reader)].filter(
      (each) => !/\.(?:toml|py|cfg)$/.test(each),
    );
    const isWritten = (each: string): boolean => candidates.every((other) => other.compiled?.path !== each);
    const inInputs = read.filter(isWritten).flatMap((each) => reader.file(each)?.entries ?? []);
    const lines = file.entries
      .filter((entry) => entry.kind === 'option')
      .filter(({ name }) => !inInputs.some((entry) => entry.kind === 'option' && entry.name === name))
      .map(({ name, value }): CommandOption => ({ name, value: value || undefined }));
    for (const option of lines.filter(({ name }) => !INDEX_OPTIONS.includes(name)))
      warnings.push(notCarriedOver(option, label));
    const configured = configuredOptions(tool, reader.base, pyproject);
    const isOpen =
      !isFile(join(reader.base, home.file)) && !Object.keys(tableAt(pyproject, ...home.table.split('.'))).length;

    for (const option of [...options, ...lines].filter(({ name }) => INDEX_OPTIONS.includes(name))) {
      if (configured.some(({ name, value }) => name === option.name && value === option.value)) continue;
      const name = SYNONYMS[option.name] ?? option.name;
      const written = option.value?.replace(/^[\w-]+=(?=\w+:\/\/)/, '');
      if (name === 'index-url' && /^https:\/\/pypi\.org\/simple\/?$/.test(written ?? '')) continue;
      const isPath = written !== undefined && !isUrl(written) && /links|url|cert/.test(name);
      const value = isPath ? reader.label(resolvePath(folder, written)) || '.' : written && withoutCredentials(written);
      const table = tables.get(home.table) ?? {};
      const isTaken = !LISTS.includes(name) && name in table && table[name] !== (value ?? true);
      const isUnsafe = value !== undefined && (value.includes('${') || maskCredentials(value) !== value);
      if (!isOpen || isTaken || isUnsafe || home.lacks.includes(name)) {
        warnings.push(notCarriedOver(option, label, `put it in the \`.in\` file, or in the settings of ${tool}`));
        continue;
      }
      if (!isPath && value !== written) {
        const hints = ['give them through `~/.netrc` or a keyring'];
        const message = `the credentials in \`--${option.name}\` were not carried over`;
        warnings.push(warning('not-carried-over', message, { sites: [{ file: label }], hints }));
      }
      if (!(name in table)) found.push(`${label}: its --${option.name} goes to [${home.table}], where reqs reads it`);
      table[name] = LISTS.includes(name) ? unique([table[name] ?? [], value].flat()) : (value ?? true);
      tables.set(home.table, table);
    }
  }
  return tables;
}
