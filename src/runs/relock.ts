// The part of `fix` that needs a resolver: new locks for a group of venvs.

import { fixCommand } from '../checks/hints.ts';
import { inputProblems } from '../checks/input-problems.ts';
import { changesIn } from '../lockfiles/changes.ts';
import { editFor } from '../lockfiles/edits.ts';
import { renderLock } from '../lockfiles/lock-format.ts';
import type { Change, FileEdit } from '../lockfiles/outcome.ts';
import { expectedEnvironment, scopeOf } from '../lockfiles/scope.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { isMovingRef } from '../requirements/locations.ts';
import type { Pin } from '../resolvers/resolver.ts';
import { explainDeadEnd } from '../solving/group/explain-failure.ts';
import { GroupSearch, type Solved } from '../solving/group/negotiate.ts';
import { type Upgrade, upgrades } from '../solving/venv/upgrade.ts';
import { memoize, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, isError, note, ReqsError, warning } from '../support/diagnostics.ts';
import { isFolder } from '../support/files.ts';
import { listOf, quoted } from '../support/words.ts';
import { lockContents } from './lock-content.ts';
import type { Session } from './session.ts';

export interface Relocked {
  pins: Map<Target, Pin[]>;
  venvs: Map<Venv, { edits: FileEdit[]; changes: Change[] }>;
  diagnostics: Diagnostic[];
}

export interface GroupPlan {
  group: Venv[];
  asked: Venv[];
  due: Set<Venv>;
  upgradeOf(venv: Venv): Upgrade;
}

/** Whether the own locks of a venv that was not asked for are rewritten, with a word on why it took part. */
async function unaskedVenv(
  { locks }: Session,
  { solver, slices }: Solved,
): Promise<{ rewrite: boolean; notice: Diagnostic }> {
  const { listed, venv } = solver;
  const shared = listOf(listed.targets.filter(({ venvs }) => venvs.length > 1).map(({ name }) => quoted(name)));
  const own = [...slices.keys()].filter(({ venvs }) => venvs.length === 1).flatMap((target) => locks.of(target) ?? []);
  const context = { venv: listed.name };
  const message = `this venv was resolved again too, because it shares ${shared}`;
  if (venv.folder === listed.folder)
    return { rewrite: own.length > 0, notice: note('shared-target', message, context) };
  const python = venv.settings.python_version ?? (await solver.resolver.pythonVersion());
  const madeFor = own.map(({ header }) => header?.python).find((each) => each && each !== python);
  if (!madeFor) {
    const details = [`its folder is missing, so Python ${python} stood in`];
    return { rewrite: own.length > 0, notice: note('shared-target', message, { ...context, details }) };
  }
  const details = [
    `its folder is missing and its locks are for Python ${madeFor}, not ${python}, so they were left alone`,
  ];
  return {
    rewrite: false,
    notice: warning('shared-target', message, {
      ...context,
      details,
      hints: [`create it, then run ${fixCommand(listed)}`],
    }),
  };
}

function notUpgraded(venv: Venv, upgrade: Upgrade, pins: Pin[], changes: Change[]): Diagnostic[] {
  return upgrade.packages.flatMap(({ name }) => {
    const pin = pins.find((each) => each.name === name);
    if (!pin || changes.some((change) => change.package === name)) return [];
    const message = `\`${name}\` stays${pin.version ? ` at ${pin.version}` : ''}: nothing newer fits the lines and the packages that need it`;
    return note('held-back', message, {
      venv: venv.name,
      package: name,
      hints: [`\`reqs why ${name}\` shows what bounds it`],
    });
  });
}

function hashesDropped({ locks }: Session, { name, settings, targets }: Venv): Diagnostic[] {
  const hashed = targets
    .flatMap((target) => locks.of(target) ?? [])
    .filter(({ pins }) => pins.some(({ hashes }) => hashes.length > 0));
  if (settings.hashes || hashed.length === 0) return [];
  const context = {
    venv: name,
    sites: hashed.map(({ label }) => ({ file: label })),
    hints: ['to keep them, set `hashes = true` in `[tool.wreck]`'],
  };
  return [warning('unhashable', 'these locks had hashes, and the new ones have none', context)];
}

function leftOnBranches(venv: Venv, pins: Pin[]): Diagnostic[] {
  const moving = pins.filter(({ source }) => source && isMovingRef(source));
  return uniqueBy(moving, ({ name }) => name).map(({ name }) =>
    warning('unverified', `\`${name}\` is not locked to a commit: a package asks for a branch or tag of it`, {
      venv: venv.name,
      package: name,
      details: ['pip would refuse a lock that gave another URL'],
      hints: [`name a commit in the dependencies of that package; \`reqs why ${name}\` finds it`],
    }),
  );
}

export async function relock(session: Session, { group, asked, due, upgradeOf }: GroupPlan): Promise<Relocked> {
  const { inputs, locks, reader, workspace } = session;
  const solverFor = memoize((venv: Venv) => {
    const problems = asked.includes(venv)
      ? []
      : inputProblems(inputs, venv, scopeOf(expectedEnvironment(venv))).filter(isError);
    if (problems.length > 0) throw new ReqsError(...problems);
    return session.solver(venv, upgradeOf(venv), isFolder(venv.folder) ? venv.folder : asked[0]?.folder);
  });
  const found = await new GroupSearch(group, due, locks, solverFor).run();
  if (!Array.isArray(found)) throw new ReqsError(await explainDeadEnd(inputs, found));

  const result: Relocked = { pins: new Map(), venvs: new Map(), diagnostics: [] };
  const edits = new Map<Target, FileEdit[]>();
  const pinsOf = (target: Target): Pin[] => result.pins.get(target) ?? locks.of(target)?.pins ?? [];
  const reported = new Set(asked);
  for (const solved of found) {
    const { listed } = solved.solver;
    const { rewrite, notice } = asked.includes(listed)
      ? { rewrite: true, notice: undefined }
      : await unaskedVenv(session, solved);
    if (notice) result.diagnostics.push(notice);
    if (rewrite) {
      reported.add(listed);
      result.diagnostics.push(...hashesDropped(session, listed));
    }
    const shared = listed.targets.filter((target) => !solved.slices.has(target)).flatMap(pinsOf);
    for (const [target, content] of await lockContents(inputs, solved, shared)) {
      if (!rewrite && target.venvs.length === 1) continue;
      result.pins.set(target, content.entries);
      edits.set(target, editFor(reader, target.lock, renderLock(content)));
    }
  }

  for (const venv of group.filter((each) => reported.has(each))) {
    const targets = venv.targets.filter((target) => result.pins.has(target));
    const lockEdits = venv.targets.map((target) => {
      const before = locks.startingPoint(target)?.pins ?? [];
      return { label: reader.label(target.lock), before, after: result.pins.get(target) ?? before };
    });
    const upgrade = upgradeOf(venv);
    const changes = changesIn(lockEdits, (name) => upgrades(upgrade, name), workspace.base);
    result.venvs.set(venv, { changes, edits: targets.flatMap((target) => edits.get(target) ?? []) });
    const pins = venv.targets.flatMap(pinsOf);
    if (asked.includes(venv))
      result.diagnostics.push(...notUpgraded(venv, upgrade, pins, changes), ...leftOnBranches(venv, pins));
  }
  return result;
}
