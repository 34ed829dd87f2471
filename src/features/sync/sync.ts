import { changesIn } from '../../model/changes.ts';
import { isFor } from '../../model/lock.ts';
import { type Change, unchanged, type VenvOutcome } from '../../model/outcome.ts';
import type { Pin } from '../../model/pin.ts';
import { requireCurrentLocks, type Summarized } from '../../pipeline/current-locks.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { venvContext } from '../../solve/venv/venv-context.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { type Diagnostic, diagnosticsOf, fail, warning } from '../../support/diagnostics.ts';
import { listOf, plural, quoted } from '../../support/words.ts';
import { type Installer, openInstaller } from '../../tools/installers/installers.ts';
import { basePython, createVenv, inspect, isVacant, openVenv, type VenvState } from '../../tools/installers/venv.ts';
import type { ToolContext } from '../../tools/tool-context.ts';
import type { Tools } from '../../tools/tools.ts';
import { type Cells, cellFitting, chooseVenvs, failUnfit, pythonOf } from './choose-venvs.ts';
import { planSync, type SyncPlan, type Wanted } from './sync-plan.ts';

/** The cell to install and the venv's contents. `base` is the Python to create it with, when it is not there yet. */
async function survey(
  { locks }: Snapshot,
  cells: Cells,
  tools: ToolContext,
): Promise<{ venv: Venv; state: VenvState; base?: string }> {
  if (!isVacant(tools.folder)) {
    const { state } = await openVenv(tools);
    return { venv: cellFitting(cells, locks, state) ?? failUnfit(cells, locks, state.environment), state };
  }
  const versions = unique(cells.map((venv) => pythonOf(venv, locks)));
  // A universal lock names only its lowest Python.
  const choices = cells[0].settings.universal ? [...versions, undefined] : versions;
  let unfit: VenvState | undefined;
  for (const version of choices) {
    const base = await basePython(tools, version);
    if (!base) continue;
    unfit = { ...(await inspect(tools, base)), packages: [], outside: [] };
    const venv = cellFitting(cells, locks, unfit);
    if (venv) return { venv, state: unfit, base };
  }
  if (unfit) failUnfit(cells, locks, unfit.environment);
  return fail(
    'missing-venv',
    `\`${tools.venvName}\` needs Python ${listOf(versions.map(String), 'or')}, and none was found`,
    {
      hints: [`install it, such as with \`uv python install ${versions[0]}\` or \`pyenv install ${versions[0]}\``],
    },
  );
}

function wantedIn(
  { inputs, locks, workspace }: Snapshot,
  venv: Venv,
  targets: Target[],
  env: NodeJS.ProcessEnv,
): Wanted {
  const { name, settings } = venv;
  const entries = targets.flatMap((target) => locks.of(target)?.entries ?? []);
  return {
    pins: [...locks.pinsOf(targets), ...targets.flatMap((target) => locks.includedPins(target))],
    excluded: settings.exclude,
    // Whoever asks for hashes wants nothing installed without one.
    mayAdd: settings.hashes ? [] : settings.exclude,
    recorded: entries.filter((entry) => entry.isExcluded && isFor(entry, name)),
    lines: targets.flatMap((target) => inputs.ofTarget(target).lines),
    overridden: inputs.ofVenv(venv).overrides.map((line) => line.name),
    roots: workspace.projects.map(({ root }) => root),
    env,
  };
}

async function apply(installer: Installer, { install, remove }: SyncPlan): Promise<void> {
  // One line with a hash makes pip demand one of every line.
  const batches = [...groupBy(install, ({ hashes }) => hashes.length > 0).values()];
  for (const pins of batches) await installer.install(pins);
  if (remove.length === 0) return;
  // Strays go only once the rest is there. One may take along files of what replaces it, so that is put in again.
  await installer.uninstall(remove.map(({ name }) => name));
  for (const pins of batches) await installer.install(pins);
}

function changesOf(
  { install, remove }: SyncPlan,
  { packages }: VenvState,
  { workspace, locks }: Snapshot,
  targets: Target[],
): Change[] {
  const touched = new Set([...install, ...remove].map(({ name }) => name));
  const before = packages
    .filter(({ name }) => touched.has(name))
    .map(
      ({ name, version, origin }): Pin => ({
        name,
        ...(origin ? { source: { kind: 'url', location: origin.url, editable: false } } : { version }),
        hashes: [],
        parents: [],
      }),
    );
  const pins = groupBy(locks.pinsOf(targets), ({ name }) => name);
  return changesIn([{ label: '', before, after: install }], () => true, workspace.base).map((change) => ({
    ...change,
    locks: unique(pins.get(change.package)?.map(({ origin }) => origin.file) ?? []),
  }));
}

/** Carries the plan out, and looks again: an installer's exit status does not prove what is in the venv. */
async function install(tools: ToolContext, wanted: Wanted, first: SyncPlan): Promise<SyncPlan> {
  const { python } = await openVenv(tools);
  const installer = openInstaller(tools, python);
  const replan = async (): Promise<SyncPlan> => planSync(wanted, await inspect(tools, python));
  await apply(installer, first);
  const left = await replan();
  const excluded = left.install.filter(({ name }) => wanted.excluded.includes(name));
  if (excluded.length > 0) await installer.install(excluded);
  // What an editable clone is at cannot be told from its metadata.
  const wrong = [
    ...left.install.filter((pin) => !excluded.includes(pin) && !pin.source),
    ...left.remove.filter(({ name }) => first.remove.some((each) => each.name === name)),
  ];
  if (wrong.length > 0) {
    fail(
      'install-failed',
      `the venv still differs from its locks in ${listOf(wrong.map(({ name }) => quoted(name)))}`,
      {
        hints: ['remove the venv, and `reqs sync` creates it again'],
      },
    );
  }
  return { ...first, install: [...first.install, ...excluded], unfit: left.unfit };
}

function unfitWarning({ name: venv, settings }: Venv, { present, bounds }: SyncPlan['unfit'][number]): Diagnostic {
  const { name, version } = present;
  const asked = unique(bounds.map(({ specifiers }) => quoted(formatRequirement({ name, specifiers, extras: [] }))));
  return warning('unverified', `\`${name}\` ${version} is installed, which does not meet ${listOf(asked)}`, {
    venv,
    package: name,
    details: [`it is excluded, so the locks have no ${settings.hashes ? 'hash' : 'version'} to install it by`],
    hints: ['take it out of `exclude` and run `reqs fix`, or install it yourself'],
  });
}

async function syncVenv(
  start: Snapshot,
  programs: Tools,
  cells: Cells,
  stems: string[],
  write: boolean,
  warnings: Diagnostic[],
): Promise<[VenvOutcome, string]> {
  let snapshot = start;
  for (const cell of cells) snapshot = await requireCurrentLocks(snapshot, cell, programs);
  const toolsFor = (venv: Venv): Promise<ToolContext> =>
    programs.openToolContext(venvContext(snapshot, { venv }, programs.env));
  const { venv, state, base } = await survey(snapshot, cells, {
    ...(await toolsFor(cells[0])),
    venvName: cells[0].tableName,
  });
  const tools = await toolsFor(venv);
  const targets = venv.targets.filter(({ stem }) => stems.length === 0 || stems.includes(stem));
  const wanted = wantedIn(snapshot, venv, targets, tools.env);
  const isCreated = base !== undefined;
  if (write && isCreated) {
    tools.log.step(`${venv.name}: creating the venv`);
    await createVenv(tools, base);
  }
  const before = write && isCreated ? (await openVenv(tools)).state : state;
  let plan = planSync(wanted, before);
  const count = (): number => plan.install.length + plan.remove.length;
  if (write && count() > 0) {
    tools.log.step(`${venv.name}: installing ${plan.install.length} and removing ${plan.remove.length}`);
    plan = await install(tools, wanted, plan);
  }
  warnings.push(...plan.unfit.map((each) => unfitWarning(venv, each)));
  const would = write ? '' : 'would be ';
  const done = [
    ...(isCreated ? [`${would}created on Python ${state.environment.python_version}`] : []),
    ...(count() > 0 ? [`${plural(count(), 'package')} ${would}changed`] : []),
  ];
  const outcome = {
    ...unchanged(venv, done.length > 0 ? 'updated' : 'current'),
    changes: changesOf(plan, before, snapshot, targets),
  };
  return [outcome, done.join('; ') || 'matches its locks'];
}

/** Makes each venv hold what its locks say, or only those of the named targets. */
export async function sync(
  snapshot: Snapshot,
  venvs: Venv[],
  tools: Tools,
  targets: string[],
  write: boolean,
): Promise<Summarized> {
  const { tables, stems } = chooseVenvs(venvs, targets, snapshot.workspace);
  const result: Summarized = { venvs: [], diagnostics: [...snapshot.workspace.warnings], summaries: new Map() };
  for (const cells of tables) {
    const name = cells[0].tableName;
    const [outcome, summary] = await syncVenv(snapshot, tools, cells, stems, write, result.diagnostics).catch(
      (cause): [VenvOutcome, string] => {
        result.diagnostics.push(...diagnosticsOf(cause).map((each) => ({ ...each, venv: each.venv ?? name })));
        return [unchanged({ name }, 'failed'), 'not synced'];
      },
    );
    result.venvs.push(outcome);
    result.summaries.set(outcome.name, summary);
  }
  return result;
}
