// Loads a configuration that is not written yet, so that it can be tested with the code that will later run on it.
import { join } from 'node:path';
import { parse, stringify } from 'smol-toml';
import { loadProject } from '../../project/config.ts';
import { workspaceOf } from '../../project/workspace.ts';
import { type Snapshot, takeSnapshot } from '../../snapshot/snapshot.ts';
import { tableAt } from '../../support/collections.ts';
import type { Output } from '../../support/files.ts';
import type { InitContext } from './context.ts';
import { type InitConfig, renderTables } from './render-tables.ts';

/** The project as it would be with these tables, and with `files` written. */
export function trialSnapshot(config: InitConfig, files: Output[], { reader, pyproject, env }: InitContext): Snapshot {
  const text = renderTables(config, true);
  const [given, added] = [tableAt(pyproject, 'tool', 'wreck'), tableAt(parse(text), 'tool', 'wreck')];
  const data = { ...pyproject, tool: { ...tableAt(pyproject, 'tool'), wreck: { ...added, ...given } } };
  const path = join(reader.base, 'pyproject.toml');
  const whole = stringify(data);
  const project = loadProject({ path, label: 'pyproject.toml', text: whole, data });
  const withFiles = reader.with({ files: [...files, { path, content: whole }] });
  return takeSnapshot(workspaceOf(reader.base, [project]), env, { reader: withFiles });
}
