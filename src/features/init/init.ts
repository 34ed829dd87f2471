import { dirname, join, resolve } from 'node:path';
import { parse } from 'smol-toml';
import { venvsPath } from '../../project/config.ts';
import { uniqueDiagnostics } from '../../project/inputs.ts';
import { readToml } from '../../project/pyproject.ts';
import { valueAt } from '../../project/toml-positions.ts';
import { Reader } from '../../requirements/reader.ts';
import { tableAt } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { isFolder, type Output, readBytes, realPath, statOf } from '../../support/files.ts';
import { asLines, decodeText, encodeText, lineEndOf, terminated } from '../../support/text-file.ts';
import { adopt } from './adopt.ts';
import { candidatesOf, type InitContext } from './candidates.ts';
import { offerNewTargets } from './new-targets.ts';
import { mainVenvName } from './plan-venvs.ts';
import { type InitConfig, renderTables } from './render-tables.ts';
import { findRequirementFiles } from './requirement-files.ts';

const LABEL = 'pyproject.toml';

const STARTER_FILES = {
  'requirements/prod.in': '# What the project needs to run, one requirement a line.\n',
  'requirements/dev.in': '-r prod.in\n\n# What is needed to work on it.\n',
};
const starter = (root: string, ownTable: boolean): InitConfig => ({
  settings: ownTable ? { create_pins_unlock: false } : {},
  venvs: [{ name: mainVenvName(root), targets: ['requirements/prod', 'requirements/dev'] }],
});

export interface InitPlan extends Pick<InitContext, 'found' | 'warnings'> {
  /** Absent when the project has its venvs already. `tables` is then only an offer. */
  layout?: InitConfig;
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

export function planInit(root: string): InitPlan {
  const path = join(root, LABEL);
  const toml = readToml(path, LABEL);
  const pyproject = toml.data;
  const tool = tableAt(pyproject, 'tool');
  const reader = new Reader(root);
  const context: InitContext = { reader, pyproject, files: findRequirementFiles(reader), found: [], warnings: [] };
  const findings = () => ({ found: context.found, warnings: uniqueDiagnostics(context.warnings) });
  if (valueAt(toml, venvsPath(toml))) {
    const tables = offerNewTargets(context);
    return { tables, outputs: [], ...(tables ? findings() : { found: [], warnings: [] }) };
  }
  const candidates = candidatesOf(context, true);
  const adopted = candidates.length > 0 ? adopt(candidates, context) : undefined;
  const layout = adopted ?? starter(root, tool.wreck === undefined);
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
    ...findings(),
    layout,
    tables,
    outputs: [
      { path, label: LABEL, content: encodeText(file, text) },
      ...starters.filter((each) => !statOf(each.path)),
    ],
  };
}
