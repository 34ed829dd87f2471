// Gets the lines that are not on disk: those of remote includes, and those that only a build back end can tell.

import { mergedAnswers, type PythonAnswer } from '../project/back-end-answer.ts';
import type { TargetInputs } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import type { BackEndReply } from '../requirements/reader.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { requireVariables } from '../solve/venv/placeholders.ts';
import { venvContext } from '../solve/venv/venv-context.ts';
import { groupBy, unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf, orNothing, ReqsError } from '../support/diagnostics.ts';
import type { Tools, VenvContext } from '../tools/tools.ts';
import { advance, type GroupPlan } from './plan.ts';

async function downloadIncludes(snapshot: Snapshot, venv: Venv, tools: Tools): Promise<Snapshot> {
  const { targets, options } = snapshot.inputs.ofVenv(venv);
  const remote = uniqueBy(
    targets.flatMap(({ remoteIncludes }) => remoteIncludes),
    ({ path }) => path,
  );
  const missing = remote.filter(({ path }) => !snapshot.reader.bytes(path));
  if (missing.length === 0) return snapshot;
  requireVariables(
    missing.map(({ entry }) => entry.origin),
    tools.env,
  );
  const place = { folder: venv.folder, root: venv.project.root, pyproject: venv.project.pyproject.data, options };
  const files = await Promise.all(
    missing.map(async (include) => ({ path: include.path, content: await tools.downloadInclude(place, include) })),
  );
  return downloadIncludes(snapshot.with({ files }), venv, tools);
}

const unreadMetadataOf = ({ inputs }: Snapshot, venv: Venv): TargetInputs['unreadMetadata'] =>
  uniqueBy(
    inputs.ofVenv(venv).targets.flatMap(({ unreadMetadata }) => unreadMetadata),
    ({ folder }) => folder,
  );

/**
 * A `setup.py` may answer differently on each Python, and all venvs read one answer. So it is asked on the Python of
 * every venv that reads it, and the answers are merged under markers.
 */
async function askOnEachPython(snapshot: Snapshot, first: Venv, folder: string, tools: Tools): Promise<BackEndReply> {
  const readsIt = (venv: Venv): boolean =>
    orNothing(() => unreadMetadataOf(snapshot, venv)).some((unread) => unread.folder === folder);
  const readers = unique([first, ...snapshot.workspace.venvs.filter(readsIt)]);
  const context = venvContext(snapshot, { venv: first }, tools.env);
  const answers: PythonAnswer[] = [];
  const failures = new Map<string, Diagnostic[]>();
  async function ask(venvs: Venv[], on: VenvContext, python?: string): Promise<void> {
    try {
      answers.push({ python, metadata: await tools.askBackEnd(on, folder) });
    } catch (cause) {
      for (const { name } of venvs) failures.set(name, diagnosticsOf(cause));
    }
  }
  // One after the other, since the builds share the project's folder.
  for (const [python, venvs] of groupBy(readers, (venv) => snapshot.environmentOf(venv).python)) {
    const [venv] = venvs;
    const settings = { ...context.settings, python_version: venv.settings.python_version };
    const on = { ...context, venvName: venv.name, folder: venv.folder, settings };
    if ((python || venv === first) && (await tools.hasOwnPython(on))) await ask(venvs, on, python);
  }
  if (answers.length === 0 && !failures.has(first.name)) await ask([first], context);
  return { metadata: answers.length > 0 ? mergedAnswers(answers) : undefined, failures };
}

async function askBackEnds(start: Snapshot, venv: Venv, tools: Tools): Promise<Snapshot> {
  let snapshot = start;
  for (const { folder, origin, answered } of unreadMetadataOf(start, venv)) {
    const failureIn = ({ reader }: Snapshot): Diagnostic[] | undefined =>
      reader.backEnds.get(folder)?.failures.get(venv.name);
    if (!answered && !failureIn(snapshot)) {
      tools.log.step(
        `${venv.name}: asking the build back end of ${snapshot.reader.label(folder)} for its dependencies`,
      );
      snapshot = snapshot.with({ backEnds: [[folder, await askOnEachPython(snapshot, venv, folder, tools)]] });
    }
    const failure = failureIn(snapshot);
    if (failure) throw new ReqsError(...failure.map((each) => ({ ...each, sites: [origin, ...each.sites] })));
  }
  return snapshot;
}

/** The snapshot with all the lines of these venvs. */
export async function fetchInputs(start: Snapshot, venvs: Venv[], tools: Tools): Promise<Snapshot> {
  let snapshot = start;
  for (const venv of venvs) snapshot = await askBackEnds(await downloadIncludes(snapshot, venv, tools), venv, tools);
  return snapshot;
}

/** A failure stops only the group that needs the lines. */
export async function fetchForGroups(
  start: Snapshot,
  plans: GroupPlan[],
  tools: Tools,
): Promise<{ snapshot: Snapshot; groups: GroupPlan[] }> {
  let snapshot = start;
  async function fetchFor(plan: GroupPlan): Promise<GroupPlan> {
    snapshot = await fetchInputs(snapshot, plan.group.venvs, tools);
    return plan;
  }
  const groups: GroupPlan[] = [];
  for (const plan of plans) groups.push(await advance(plan, fetchFor));
  return { snapshot, groups };
}
