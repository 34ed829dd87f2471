import { resolve } from 'node:path';
import toposort from 'toposort';
import { dynamicFiles } from '../project/dynamic-files.ts';
import { uniqueDiagnostics } from '../project/inputs.ts';
import { sharingGroups, type Venv } from '../project/workspace.ts';
import { groupBy, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf, isError, warning } from '../support/diagnostics.ts';
import { writeAll } from '../support/files.ts';
import { didYouMean } from '../support/words.ts';
import { type FixRequest, fixGroup } from './fix-group.ts';
import { type Outcome, unchanged } from './outcome.ts';
import type { Session } from './session.ts';

/** The groups in waves. One that includes another's lock as an ordinary file comes in a later wave. */
function inWaves({ inputs }: Session, groups: Venv[][]): Venv[][][] {
  if (groups.length < 2) return [groups];
  const makerOf = new Map(
    groups.flatMap((group) => group.flatMap(({ targets }) => targets.map(({ lock }) => [lock, group] as const))),
  );
  const edges = groups.flatMap((reader) =>
    reader
      .flatMap((venv) => inputs.ofVenv(venv).targets)
      .flatMap(({ files, graph }) => [...files].flatMap(({ path }) => graph.nodes.get(path)?.includes ?? []))
      .flatMap(({ path }): [Venv[], Venv[]][] => {
        const maker = makerOf.get(path);
        return maker && maker !== reader ? [[maker, reader]] : [];
      }),
  );
  let ordered: Venv[][];
  try {
    ordered = toposort.array(groups, edges);
  } catch {
    // Groups that read each other's locks have no right order.
    return groups.map((group) => [group]);
  }
  const depth = new Map<Venv[], number>();
  for (const group of ordered) {
    depth.set(
      group,
      edges.reduce(
        (deepest, [maker, reader]) => (reader === group ? Math.max(deepest, (depth.get(maker) ?? 0) + 1) : deepest),
        0,
      ),
    );
  }
  return [...groupBy(groups, (group) => depth.get(group) ?? 0)].sort(([a], [b]) => a - b).map(([, wave]) => wave);
}

function notLocked({ locks }: Session, { asked, packages }: FixRequest): Diagnostic[] {
  if (packages.length === 0) return [];
  const names = asked
    .flatMap(({ targets }) => targets.flatMap((target) => locks.startingPoint(target)?.pins ?? []))
    .map(({ name }) => name);
  return packages
    .filter(({ name }) => !names.includes(name))
    .map(({ name }) =>
      warning('not-locked', `no lock has \`${name}\`, so \`-P\` has nothing to move`, {
        package: name,
        hints: [...didYouMean(name, names), 'to add a package, put it in an `.in` file'],
      }),
    );
}

async function fixOnce(session: Session, request: FixRequest, write: boolean): Promise<Outcome> {
  const { workspace, reader } = session;
  const groups = sharingGroups(workspace.venvs).filter((group) => group.some((venv) => request.asked.includes(venv)));
  const failure = (group: Venv[], cause: unknown): Outcome => ({
    venvs: group.filter((venv) => request.asked.includes(venv)).map((venv) => unchanged(venv, 'failed')),
    diagnostics: diagnosticsOf(cause),
  });
  const outcomes: Outcome[] = [{ venvs: [], diagnostics: workspace.warnings }];
  const loaded: Venv[][] = [];
  for (const group of groups) {
    try {
      for (const venv of group) await session.fetchIncludes(venv);
      loaded.push(group);
    } catch (cause) {
      outcomes.push(failure(group, cause));
    }
  }

  const run = async (group: Venv[]): Promise<Outcome> => {
    const outcome = await fixGroup(session, group, request);
    if (outcome.diagnostics.some(isError))
      return { ...outcome, venvs: outcome.venvs.map((venv) => unchanged(venv, 'failed')) };
    try {
      if (write)
        writeAll(
          uniqueBy(
            outcome.venvs.flatMap(({ edits }) => edits),
            ({ path }) => path,
          ),
        );
      return outcome;
    } catch (cause) {
      return failure(group, cause);
    }
  };
  for (const wave of inWaves(session, loaded)) {
    const results = await Promise.all(wave.map(run));
    outcomes.push(...results);
    const edits = results.flatMap(({ venvs }) => venvs.flatMap((venv) => venv.edits));
    for (const { path, content } of edits) reader.provide(path, Buffer.from(content));
    if (edits.length > 0) session.reload();
  }
  if (!outcomes.some(({ diagnostics }) => diagnostics.some(isError)))
    outcomes.push({ venvs: [], diagnostics: notLocked(session, request) });
  const order = workspace.venvs.map(({ name }) => name);
  return {
    venvs: outcomes.flatMap(({ venvs }) => venvs).sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name)),
    diagnostics: uniqueDiagnostics(outcomes.flatMap(({ diagnostics }) => diagnostics)),
  };
}

/** Whether a venv asks for a project, as `-e .` does, whose dependencies are in a file that was just written. */
function feedsBack({ workspace, inputs }: Session, { asked }: FixRequest, { venvs }: Outcome): boolean {
  const written = venvs.flatMap(({ edits }) => edits.map(({ path }) => path));
  return workspace.projects.some(
    ({ root, pyproject }) =>
      dynamicFiles(pyproject.data).some((file) => written.includes(resolve(root, file))) &&
      asked.some((venv) => inputs.ofVenv(venv).lines.some(({ source }) => source?.location === root)),
  );
}

/** Brings the asked venvs' files up to date. With `write` off, only the session learns of the new contents. */
export async function fix(session: Session, request: FixRequest, write: boolean): Promise<Outcome> {
  const first = await fixOnce(session, request, write);
  if (!write || first.diagnostics.some(isError) || !feedsBack(session, request, first)) return first;
  const second = await fixOnce(session, { ...request, packages: [], upgradeAll: false, force: false }, write);
  const passes = [...groupBy([...first.venvs, ...second.venvs], ({ name }) => name).values()];
  return {
    venvs: passes.map((both) => ({
      name: both[0].name,
      status: both.findLast(({ status }) => status !== 'current')?.status ?? 'current',
      changes: both.flatMap(({ changes }) => changes),
      edits: uniqueBy(
        both.flatMap(({ edits }) => edits),
        ({ path }) => path,
      ),
    })),
    diagnostics: uniqueDiagnostics([...first.diagnostics, ...second.diagnostics]),
  };
}
