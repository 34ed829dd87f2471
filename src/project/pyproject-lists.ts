// The lists of requirements in a `pyproject.toml`: [project] (PEP 621), groups (PEP 735) and [build-system] (PEP 518).
import type { ListName } from '../requirements/declared.ts';
import type { Origin, RequirementEntry } from '../requirements/parse.ts';
import { ParseError } from '../standards/cursor.ts';
import { normalizeName } from '../standards/names.ts';
import { parseRequirement } from '../standards/requirement.ts';
import { tableAt } from '../support/collections.ts';
import { type Diagnostic, error } from '../support/diagnostics.ts';
import type { TomlFile } from './pyproject.ts';
import { originAt, siteAt, type TomlPath, valueAt } from './toml-positions.ts';

/** A group or a file that a list names. */
export interface Mention {
  written: string;
  origin: Origin;
}

export interface ListContent {
  entries: RequirementEntry[];
  groups: Mention[];
  files: Mention[];
  diagnostics: Diagnostic[];
}

export const emptyContent = (): ListContent => ({ entries: [], groups: [], files: [], diagnostics: [] });

export const DEPENDENCIES: ListName = { kind: 'dependencies', name: '' };

export const describeList = ({ kind, name }: ListName): string => `${kind} ${name}`.trim();

const FIELDS = { dependencies: 'dependencies', extra: 'optional-dependencies' } as const;
export const SETUPTOOLS_DYNAMIC = ['tool', 'setuptools', 'dynamic'];

/** Where a kind of list comes from: the file itself, files that it names, or the build back end. */
export function howGiven({ data }: TomlFile, kind: ListName['kind']): 'static' | 'files' | 'back-end' {
  if (kind === 'group' || kind === 'build') return 'static';
  if (data.project === undefined) return 'back-end';
  const { dynamic } = tableAt(data, 'project');
  if (!Array.isArray(dynamic) || !dynamic.includes(FIELDS[kind])) return 'static';
  return tableAt(data, ...SETUPTOOLS_DYNAMIC)[FIELDS[kind]] === undefined ? 'back-end' : 'files';
}

/** The keys of a list, or for extras and groups those of the table that holds them. */
function keysOfKind(file: TomlFile, kind: ListName['kind']): string[] {
  if (kind === 'group') return ['dependency-groups'];
  if (kind === 'build') return ['build-system', 'requires'];
  return [...(howGiven(file, kind) === 'files' ? SETUPTOOLS_DYNAMIC : ['project']), FIELDS[kind]];
}

/** The names of the extras or the groups, as written. */
export const namesOfKind = (file: TomlFile, kind: 'extra' | 'group'): string[] =>
  Object.keys(tableAt(file.data, ...keysOfKind(file, kind)));

/** The keys that lead to a list: once for each spelling of its name that the file has. */
export function keysOfList(file: TomlFile, { kind, name }: ListName): string[][] {
  const keys = keysOfKind(file, kind);
  if (kind !== 'extra' && kind !== 'group') return [keys];
  return namesOfKind(file, kind)
    .filter((written) => normalizeName(written) === name)
    .map((written) => [...keys, written]);
}

/** How Hatch and PDM spell the package's own folder. */
const OWN_FOLDER = /(?<=@\s*)(?:\{root:uri\}|file:\/\/\/\$\{PROJECT_ROOT\})/;

/** Adds a PEP 508 requirement to a list, or else what is wrong with it. */
export function addRequirement(content: ListContent, text: string, origin: Origin): void {
  try {
    const requirement = parseRequirement(text.replace(OWN_FOLDER, '.'));
    content.entries.push({ kind: 'requirement', requirement, editable: false, hashes: [], origin });
  } catch (cause) {
    if (!(cause instanceof ParseError)) throw cause;
    const hint = text.startsWith('-') ? "options and includes belong in the target's `.in` file" : cause.hint;
    const start = origin.text.indexOf(text);
    const site = { ...origin, comment: undefined, column: start < 0 ? undefined : start + cause.offset + 1 };
    content.diagnostics.push(error('malformed-line', cause.message, { sites: [site], hints: [hint] }));
  }
}

export function readList(file: TomlFile, list: ListName): ListContent {
  const content = emptyContent();
  const refuse = (message: string, hint: string, ...paths: TomlPath[]): void => {
    const sites = paths.map((path) => siteAt(file, path));
    content.diagnostics.push(error('bad-config', message, { sites, hints: [hint] }));
  };
  const spellings = keysOfList(file, list);
  const [keys] = spellings;
  if (spellings.length > 1) refuse(`the ${describeList(list)} is defined twice`, 'merge them', ...spellings);
  const value = keys && valueAt(file, keys);
  if (!keys || value === undefined) return content;

  if (howGiven(file, list.kind) === 'files') {
    for (const [index, written] of [tableAt(value).file].flat().entries()) {
      if (typeof written === 'string') content.files.push({ written, origin: siteAt(file, [...keys, 'file', index]) });
      else refuse(`\`${keys.at(-1)}\` names no file`, 'write it like `{ file = ["requirements.in"] }`', keys);
    }
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) {
      const origin = originAt(file, [...keys, index]);
      const group = list.kind === 'group' ? tableAt(item)['include-group'] : undefined;
      if (typeof item === 'string') addRequirement(content, item.trim(), { ...origin, text: item.trim() });
      else if (typeof group === 'string') content.groups.push({ written: group, origin });
      else {
        const hint = `write it in quotes${list.kind === 'group' ? ', or as `{ include-group = "name" }`' : ''}`;
        refuse(`an item of \`${keys.at(-1)}\` is not a requirement`, hint, [...keys, index]);
      }
    }
  } else refuse(`\`${keys.at(-1)}\` must be a list`, 'write it like `["requests>=2"]`', keys);
  return content;
}
