import type { Outcome } from '../lockfiles/outcome.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { listIn } from '../requirements/declared.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import { isRemote } from '../requirements/locations.ts';
import type { Session } from '../runs/session.ts';
import { normalizeName } from '../standards/names.ts';
import { groupBy, unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, fail, isError, note, ReqsError } from '../support/diagnostics.ts';
import { isInside } from '../support/paths.ts';
import { didYouMean, listOf, quoted } from '../support/words.ts';
import { listsOfItsOwn } from './add-place.ts';
import { Drafts } from './drafts.ts';
import { removeFromFile } from './edit-in-file.ts';
import { removeFromLists } from './edit-toml-list.ts';
import { findTarget, targetsOf } from './targets.ts';

export interface RemoveRequest {
  names: string[];
  from?: string;
}

/** The lines that ask for the package. A path or a bare URL has its name only in the lock. */
function linesAsking({ inputs, locks }: Session, targets: Target[], name: string): Line[] {
  const locations = locks
    .pinsOf(targets)
    .flatMap((pin) => (pin.name === name && pin.source ? pin.source.location : []));
  const asks = (line: Line): boolean =>
    line.name ? line.name === name : locations.includes(line.source?.location ?? '');
  const lines = targets.flatMap((target) => inputs.ofTarget(target).lines);
  return uniqueBy(
    lines.filter((line) => line.role === 'requirement' && asks(line)),
    ({ origin }) => origin,
  );
}

function isEditable({ workspace }: Session, { file }: Line): boolean {
  const isOutput = file.isCompiled || workspace.targets.some(({ lock }) => lock === file.path);
  return !isOutput && !isRemote(file.path) && !listIn(file)?.fromBackEnd && isInside(workspace.base, file.path);
}

function isAnotherTargets({ workspace }: Session, target: Target, { file }: Line): boolean {
  const list = listIn(file);
  const owns = (owner: Target): boolean =>
    list
      ? listsOfItsOwn(owner, workspace).some(
          ({ path, kind, name }) => path === file.path && kind === list.kind && name === list.name,
        )
      : owner.input === file.path;
  return !owns(target) && workspace.targets.some(owns);
}

function failAbsent(session: Session, targets: Target[], name: string, asking: Line[]): never {
  const context = { package: name, sites: asking.map(siteOf) };
  if (asking.length > 0) {
    const hints = ['remove it where it comes from'];
    fail('not-locked', `\`${name}\` is asked for only in a file that is generated, remote or outside the project`, {
      ...context,
      hints,
    });
  }
  const required = targets.flatMap((target) => session.inputs.ofTarget(target).lines).map((line) => line.name);
  const hints = session.locks.pinsOf(targets).some((pin) => pin.name === name)
    ? [`another package needs it: \`reqs why ${name}\` tells which`]
    : didYouMean(
        name,
        required.filter((each) => each && each !== name),
      );
  return fail('not-locked', `no line asks for \`${name}\``, { ...context, hints });
}

function stillLocked({ locks }: Session, targets: Target[], name: string): Diagnostic[] {
  const labels = unique(locks.pinsOf(targets).flatMap((pin) => (pin.name === name ? pin.origin.file : [])));
  const message = `\`${name}\` stays in ${listOf(labels.map(quoted))}, where something else needs it`;
  return labels.length > 0
    ? [note('held-back', message, { package: name, hints: [`\`reqs why ${name}\` tells what`] })]
    : [];
}

export async function remove(
  session: Session,
  venvs: Venv[],
  { names, from }: RemoveRequest,
  write: boolean,
): Promise<Outcome> {
  const only = from === undefined ? undefined : findTarget(venvs, from);
  const targets = only ? [only] : targetsOf(venvs);
  const wanted = unique(names.map(normalizeName));
  const doomed = wanted.flatMap((name) => {
    const asking = linesAsking(session, targets, name);
    const editable = asking.filter((line) => isEditable(session, line));
    const own = editable.filter((line) => !only || !isAnotherTargets(session, only, line));
    if (own.length > 0) return own;
    if (editable.length > 0) {
      fail('not-locked', `\`${only?.name}\` has \`${name}\` only by way of another target`, {
        package: name,
        sites: editable.map(siteOf),
        hints: ['leave out `--from` to remove it from both'],
      });
    }
    const unread = targets.flatMap((target) => session.inputs.ofTarget(target).diagnostics).filter(isError);
    if (unread.length > 0) throw new ReqsError(...unique(unread));
    return failAbsent(session, targets, name, asking);
  });
  const drafts = new Drafts(session);
  for (const [path, lines] of groupBy(doomed, ({ file }) => file.path)) {
    const places = lines.map(({ name, origin: { line } }) => ({ name, line }));
    drafts.edit(path, (text) =>
      listIn(lines[0].file)
        ? removeFromLists(text, places)
        : removeFromFile(
            text,
            places.map(({ line }) => line),
          ),
    );
  }
  const outcome = await drafts.lock(venvs, write);
  const notes = outcome.diagnostics.some(isError) ? [] : wanted.flatMap((name) => stillLocked(session, targets, name));
  return { ...outcome, diagnostics: [...outcome.diagnostics, ...notes] };
}
