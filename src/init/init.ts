import { dirname, join, resolve } from 'node:path';
import { parse } from 'smol-toml';
import { readToml } from '../project/pyproject.ts';
import { tableAt } from '../support/collections.ts';
import { fail } from '../support/diagnostics.ts';
import { isFolder, type Output, readBytes, realPath, statOf } from '../support/files.ts';
import { asLines, decodeText, encodeText, lineEndOf, terminated } from '../support/text-file.ts';
import { adopt } from './adopt.ts';
import { type Layout, renderTables } from './tables.ts';

const LABEL = 'pyproject.toml';

const STARTER_FILES = {
  'requirements/prod.in': '# What the project needs to run, one requirement a line.\n',
  'requirements/dev.in': '-r prod.in\n\n# What is needed to work on it.\n',
};
const STARTER: Layout = {
  settings: {},
  venvs: [{ name: '.venv', targets: ['requirements/prod', 'requirements/dev'] }],
};

export interface InitPlan {
  layout: Layout;
  tables: string;
  outputs: Output[];
}

/** `init` makes a project, so it does not search upward for one. */
export function initRoot(path: string): string {
  const root = realPath(resolve(path.endsWith('.toml') ? dirname(path) : path));
  return isFolder(root)
    ? root
    : fail('no-project', `\`${path}\` does not exist`, { hints: ['give `--path` a folder'] });
}

/** What `init` would write, or `undefined` when the project has its venvs already. */
export function planInit(root: string): InitPlan | undefined {
  const path = join(root, LABEL);
  const tool = tableAt(readToml(path, LABEL).data, 'tool');
  if (tableAt(tool, 'wreck').venvs ?? tool.venvs) return undefined;
  const adopted = adopt(root);
  const layout = adopted ?? STARTER;
  const tables = renderTables(layout, tool.wreck === undefined);
  const file = decodeText(readBytes(path, LABEL) ?? Buffer.alloc(0), LABEL);
  const text = terminated(file.text) + asLines(file.text.trim() ? `\n${tables}` : tables, lineEndOf(file.text));
  try {
    parse(text);
  } catch {
    fail('bad-config', `\`${LABEL}\` writes \`tool\` or \`tool.wreck\` as an inline table, which cannot be added to`, {
      details: tables.trimEnd().split('\n'),
      hints: ['give it a header of its own, or add the above by hand'],
    });
  }
  const starters = Object.entries(adopted ? {} : STARTER_FILES).map(([label, content]) => ({
    path: join(root, label),
    label,
    content,
  }));
  return {
    layout,
    tables,
    outputs: [
      { path, label: LABEL, content: encodeText(file, text) },
      ...starters.filter((each) => !statOf(each.path)),
    ],
  };
}
