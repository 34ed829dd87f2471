// The two `.in` files of a project that has no requirements that reqs can read: empty, or with a Pipfile's lines.

import { join } from 'node:path';
import { readToml } from '../../project/pyproject.ts';
import { SETTING_RULES } from '../../project/settings.ts';
import { asList, isRecord, type Table, tableAt } from '../../support/collections.ts';
import { withoutCredentials } from '../../support/credentials.ts';
import { fail } from '../../support/diagnostics.ts';
import { isFile, type Output, statOf } from '../../support/files.ts';
import type { InitContext } from './context.ts';
import { usesUv } from './lock-tool.ts';
import { projectPython } from './project-python.ts';
import type { InitConfig } from './render-tables.ts';

const MARKER_KEY = /^(?:os_name|sys_platform|platform_\w+|python_(?:full_)?version|implementation_name)$/;

function pipfileLine(name: string, given: unknown): string {
  const table = isRecord(given) ? given : { version: given };
  const { version = '*', extras, git, ref, subdirectory, path, file, editable, markers } = table;
  const brackets = Array.isArray(extras) && extras.length > 0 ? `[${extras.join(',')}]` : '';
  if (path) return `${editable ? '-e ' : ''}${/^[./]/.test(String(path)) ? '' : './'}${path}${brackets}`;
  const conditions = Object.entries(table).flatMap(([key, value]) => (MARKER_KEY.test(key) ? `${key} ${value}` : []));
  if (markers) conditions.push(conditions.length > 0 ? `(${markers})` : String(markers));
  const repository =
    git &&
    `git+${String(git).replace(/^git\+/, '')}${ref ? `@${ref}` : ''}${subdirectory ? `#subdirectory=${subdirectory}` : ''}`;
  const url = repository || file;
  const tail = url ? ` @ ${url}` : version === '*' ? '' : String(version);
  return `${name}${brackets}${tail}${conditions.length > 0 ? ` ; ${conditions.join(' and ')}` : ''}`;
}

const pipfileLines = (section: Table): string[] =>
  Object.entries(section).map(([name, given]) => pipfileLine(name, given));

function indexLines({ source }: Table): string[] {
  const urls = asList(source).map((each) => String(tableAt(each).url));
  return urls.flatMap((url, at) => {
    if (at === 0 && /^https:\/\/pypi\.(?:python\.)?org\/simple\/?$/.test(url)) return [];
    return `--${at === 0 ? '' : 'extra-'}index-url ${url.includes('${') ? url : withoutCredentials(url)}`;
  });
}

function readPipfile({ reader, found }: InitContext): Table {
  const path = join(reader.base, 'Pipfile');
  if (!isFile(path)) return {};
  found.push('Pipfile: its packages go to requirements/prod.in and requirements/dev.in');
  return readToml(path, 'Pipfile').data;
}

export function starter(context: InitContext): { config: InitConfig; files: Output[] } {
  const { reader, pyproject, mainVenv } = context;
  if ('dependencies' in tableAt(pyproject, 'tool', 'poetry')) {
    fail('left-out', 'the requirements are in `[tool.poetry]`, which only a build back end can read', {
      sites: [{ file: 'pyproject.toml' }],
      hints: ['move them to `[project]`, or add a `[build-system]` table'],
    });
  }
  const pipfile = readPipfile(context);
  const lines = {
    prod: [
      '# What the project needs to run, one requirement a line.',
      ...indexLines(pipfile),
      ...pipfileLines(tableAt(pipfile, 'packages')),
    ],
    dev: ['-r prod.in', '', '# What is needed to work on it.', ...pipfileLines(tableAt(pipfile, 'dev-packages'))],
  };
  const files = Object.entries(lines).map(([name, own]) => {
    const label = `requirements/${name}.in`;
    return { path: join(reader.base, label), label, content: `${own.join('\n')}\n` };
  });
  const given = tableAt(pyproject, 'tool', 'wreck');
  const required = SETTING_RULES.python_version.read(tableAt(pipfile, 'requires').python_version);
  const settings = {
    ...(usesUv(context) && { resolver: 'uv' as const }),
    ...(required && !context.pinnedPython ? { python_version: required } : projectPython(context, false)),
    ...(tableAt(pyproject, 'tool').wreck === undefined && { create_pins_unlock: false }),
  };
  return {
    config: {
      settings: Object.fromEntries(Object.entries(settings).filter(([key]) => !(key in given))),
      venvs: [{ name: mainVenv, targets: ['requirements/prod', 'requirements/dev'] }],
    },
    files: files.filter(({ path }) => !statOf(path)),
  };
}
