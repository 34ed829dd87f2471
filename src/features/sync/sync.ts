// `reqs sync`: after it succeeds, a venv's packages are file for file those of a fresh install of its locks.

import { unchanged, type VenvOutcome } from '../../model/outcome.ts';
import type { Summarized } from '../../pipeline/current-locks.ts';
import type { Venv } from '../../project/workspace.ts';
import { placeholdersIn } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { requireVariables } from '../../solve/venv/placeholders.ts';
import { venvContext } from '../../solve/venv/venv-context.ts';
import { memoize, unique } from '../../support/collections.ts';
import { type Diagnostic, diagnosticsOf, fail, isError, warning } from '../../support/diagnostics.ts';
import { statOf } from '../../support/files.ts';
import { didYouMean, plural } from '../../support/words.ts';
import { readInstalled } from '../../tools/installers/installed-packages.ts';
import { createVenv, openVenv } from '../../tools/installers/venv.ts';
import type { ToolContext } from '../../tools/tool-context.ts';
import type { Tools } from '../../tools/tools.ts';
import { fixCommand } from '../../verify/hints.ts';
import { unlistedMachine } from '../../verify/platform-findings.ts';
import { narrowed, requireInstallableLocks } from './check-locks.ts';
import { type ChosenCell, chooseCell, describeEnvironment } from './choose-cell.ts';
import { type Cells, chooseVenvs, requireOwnFolder } from './choose-venvs.ts';
import { isReleaseOf } from './pin-sources.ts';
import { changesOf } from './sync-changes.ts';
import { cacheWarnings, damageNotes, unfinishedErrors, unmetNeeds, unownedWarnings } from './sync-report.ts';
import { hasWork, VenvSync } from './venv-sync.ts';
import { type SyncRequest, type Wanted, wantedIn } from './wanted.ts';

/** A venv whose locks can be installed. Nothing has been changed yet. */
interface Prepared extends ChosenCell {
  snapshot: Snapshot;
  tools: ToolContext;
  wanted: Wanted;
  madeFor: string;
}

interface Synced {
  outcome: VenvOutcome;
  summary: string;
  diagnostics: Diagnostic[];
}

/** An index that one target names holds for the whole venv, so the other targets give theirs if they are there. */
function toolsFor(snapshot: Snapshot, whole: Venv, venv: Venv, programs: Tools): Promise<ToolContext> {
  const context = { ...venvContext(snapshot, { venv }, programs.env), venvName: venv.ownName };
  if (whole === venv) return programs.openToolContext(context);
  const options = snapshot.inputs.ofVenv(whole).options.filter(({ source }) => !source || statOf(source.location));
  const origins = options.map(({ origin }) => origin);
  requireVariables(origins, programs.env);
  const placeholders = unique([...context.placeholders, ...origins.flatMap(({ text }) => placeholdersIn(text))]);
  return programs.openToolContext({ ...context, options, placeholders });
}

async function prepare(
  start: Snapshot,
  cells: Cells,
  stems: string[],
  programs: Tools,
  request: SyncRequest,
): Promise<Prepared> {
  requireOwnFolder(cells, start.workspace);
  const partOf = memoize((cell: Venv) => narrowed(cell, stems));
  const snapshot = await requireInstallableLocks(start, cells.map(partOf) as Cells, programs, request.skipsLocal);
  const open = memoize((cell: Venv) => toolsFor(snapshot, cell, partOf(cell), programs));
  const chosen = await chooseCell(cells, snapshot.locks, { ...(await open(cells[0])), venvName: cells[0].tableName });
  const { interpreter } = chosen;
  const isUnlisted = chosen.isUnlisted || unlistedMachine(snapshot, chosen.venv).length > 0;
  const [venv, tools] = [partOf(chosen.venv), await open(chosen.venv)];
  const wanted = wantedIn(snapshot, venv, interpreter.environment, request, tools.env);
  const madeFor = describeEnvironment(chosen.venv, snapshot.locks);
  return { ...chosen, isUnlisted, venv, snapshot, tools, wanted, madeFor };
}

/** Refuses a `--reinstall` name that no venv has, since a misspelt one would otherwise seem to have worked. */
function requireLocked(names: string[], prepared: Prepared[]): void {
  if (names.length === 0) return;
  const known = prepared.flatMap(({ wanted, interpreter, isMissing, tools }) => {
    const nameless = wanted.pins.filter(({ name }) => !name);
    // Only what is installed from a path without a name tells that name.
    const installed = isMissing || nameless.length === 0 ? [] : readInstalled(interpreter.siteFolders);
    const fromPaths = installed.filter((each) => nameless.some((pin) => isReleaseOf(pin, each, tools.env)));
    const supplied = wanted.recorded.filter(({ name }) => wanted.supplied.includes(name));
    return [...wanted.pins, ...supplied, ...fromPaths].map(({ name }) => name);
  });
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  fail('not-locked', `\`--reinstall\` names \`${unknown}\`, which is not among the packages to install`, {
    package: unknown,
    hints: didYouMean(unknown, known),
  });
}

function unlistedWarning({ snapshot, venv, interpreter, madeFor }: Prepared): Diagnostic {
  const { python_version, sys_platform, platform_machine } = interpreter.environment;
  const here = `Python ${python_version} (${sys_platform}-${platform_machine?.toLowerCase()})`;
  return warning('unlisted-platform', `the locks are for ${madeFor}, and this is ${here}`, {
    hints: unlistedMachine(snapshot, venv)[0]?.hints ?? [],
  });
}

/** What makes the locks hold all that is needed here. */
function howToRelock({ snapshot, venv, isUnlisted }: Prepared): string {
  const { python_version, python_platform } = venv.settings;
  const [howToList] = unlistedMachine(snapshot, venv)[0]?.hints ?? [];
  if (howToList) return howToList;
  if (isUnlisted && (python_version || python_platform))
    return `make \`python_version\` and \`python_platform\` cover this venv, and run ${fixCommand(venv)}`;
  // The locks have passed `check`, so a plain `fix` may find nothing to do.
  return `run ${fixCommand(venv, ' --force')} on this machine`;
}

async function syncVenv(prepared: Prepared, { write, reinstall }: SyncRequest): Promise<Synced> {
  const { snapshot, venv, tools, wanted, isMissing, isUnlisted, madeFor } = prepared;
  let { interpreter } = prepared;
  if (isMissing && write) {
    tools.log.step(`${venv.ownName}: creating the venv`);
    await createVenv(tools, interpreter.executable);
    interpreter = await openVenv(tools);
  } else if (isMissing) interpreter = { ...interpreter, siteFolders: [], otherFolders: [] };

  const work = new VenvSync(tools, interpreter, wanted, reinstall);
  const first = work.survey();
  if (write && hasWork(first))
    tools.log.step(`${venv.ownName}: installing ${first.install.length} and removing ${first.strays.length}`);
  const surveys = write ? await work.run(first) : [first];
  const last = surveys.at(-1) ?? first;
  const changes = changesOf(write ? surveys.slice(0, -1) : surveys, last, snapshot, venv, reinstall);
  const diagnostics = [
    ...(isUnlisted ? [unlistedWarning(prepared)] : []),
    ...damageNotes(first),
    ...(write ? [...unownedWarnings(first, last, venv), ...unfinishedErrors(last)] : []),
    ...(hasWork(last)
      ? []
      : [
          ...cacheWarnings([...work.damagedInCache], venv),
          ...unmetNeeds(last, wanted, venv, madeFor, howToRelock(prepared)),
        ]),
  ];
  const would = write ? '' : 'would be ';
  const done = [
    ...(isMissing ? [`${would}created on Python ${interpreter.environment.python_version}`] : []),
    ...(first.hasLeftovers ? [`the leftovers of an interrupted install ${would}removed`] : []),
    ...(changes.length > 0 ? [`${plural(changes.length, 'package')} ${would}changed`] : []),
  ];
  const hasFailed = diagnostics.some(isError);
  return {
    outcome: {
      ...unchanged({ name: venv.ownName }, hasFailed ? 'failed' : done.length > 0 ? 'updated' : 'current'),
      changes,
    },
    summary: [...done, ...(hasFailed ? ['not complete'] : [])].join('; ') || 'matches its locks',
    diagnostics,
  };
}

const failed =
  (name: string) =>
  (cause: unknown): Synced => ({
    outcome: unchanged({ name }, 'failed'),
    summary: 'not synced',
    diagnostics: diagnosticsOf(cause),
  });

/** Makes each venv hold what its locks say, or only those of the named targets. */
export async function sync(snapshot: Snapshot, venvs: Venv[], tools: Tools, request: SyncRequest): Promise<Summarized> {
  const { tables, stems } = chooseVenvs(venvs, request.targets, snapshot.workspace);
  const starts: (Prepared | Synced)[] = [];
  for (const cells of tables)
    starts.push(await prepare(snapshot, cells, stems, tools, request).catch(failed(cells[0].tableName)));
  if (starts.every((each) => 'wanted' in each)) requireLocked(request.reinstall, starts);

  const result: Summarized = { venvs: [], diagnostics: [...snapshot.workspace.warnings], summaries: new Map() };
  for (const start of starts) {
    const { outcome, summary, diagnostics } =
      'wanted' in start ? await syncVenv(start, request).catch(failed(start.venv.tableName)) : start;
    result.venvs.push(outcome);
    result.summaries.set(outcome.name, summary);
    result.diagnostics.push(...diagnostics.map((each) => ({ ...each, venv: each.venv ?? outcome.name })));
  }
  return result;
}
