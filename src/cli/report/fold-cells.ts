// The cells of a matrix mostly say the same. A report says it once, and names the cells where it does not hold for all.

import type { Reasons } from '../../features/why/why.ts';
import { platformOf } from '../../lockfile/venv-environment.ts';
import { type Change, editsOf, type VenvOutcome } from '../../model/outcome.ts';
import { platformWord } from '../../model/platforms.ts';
import { oneSiblingEach } from '../../project/siblings.ts';
import type { Venv, Workspace } from '../../project/workspace.ts';
import { groupBy, unique } from '../../support/collections.ts';
import type { Diagnostic } from '../../support/diagnostics.ts';
import { relativePosix } from '../../support/paths.ts';
import { shellWord } from '../../support/words.ts';

export interface FoldedChange extends Change {
  /** The cells that it concerns, when it does not concern every cell of its section. */
  cells?: string[];
}

interface FoldedOutcome extends VenvOutcome {
  changes: FoldedChange[];
}

type SomeCells = [Venv, ...Venv[]];

const labelsOf = (cells: Venv[]): string[] => unique(cells.map(({ cell }) => cell?.label ?? ''));

/** One name for some cells of a matrix: `.venv[py3.10, py3.11]`, or `.venv (all 3 cells)`. */
function nameOfCells({ venvs }: Workspace, cells: SomeCells): string {
  const [{ name, tableName }] = cells;
  const labels = labelsOf(cells);
  if (labels.length === 1) return name;
  const isWhole = labels.length === oneSiblingEach(venvs).filter((venv) => venv.tableName === tableName).length;
  if (!isWhole) return `${tableName}[${labels.join(', ')}]`;
  return `${tableName} (${labels.length === 2 ? 'both' : `all ${labels.length}`} cells)`;
}

/** The text with the cell's locks replaced by patterns such as `prod-py*.lock`, which fit the other cells too. */
function withLockPatterns(text: string, { targets }: Venv, base: string): string {
  const patterns = targets.map(({ lock, lockPattern }) => [lock, lockPattern].map((path) => relativePosix(base, path)));
  return patterns.reduce((result, [lock = '', pattern = '']) => result.replaceAll(lock, () => pattern), text);
}

/** Groups the items of cells of one matrix that have the same key. Any other item stays alone. Order is kept. */
function groupCells<Item>(
  { venvs }: Workspace,
  items: Item[],
  nameOf: (item: Item) => string | undefined,
  keyOf: (item: Item, cell: Venv) => unknown,
): { first: Item; members: { item: Item; cell: Venv }[]; cells?: SomeCells }[] {
  // A cell's siblings are folded already, under its own name.
  const byName = new Map<string | undefined, Venv>(
    venvs.filter(({ cell }) => cell).map((venv) => [venv.ownName, { ...venv, name: venv.ownName }]),
  );
  const groups = groupBy(items, (item) => {
    const cell = byName.get(nameOf(item));
    return cell ? JSON.stringify([cell.tableName, keyOf(item, cell)]) : item;
  });
  return [...groups.values()].map((group) => {
    const members = group.flatMap((item) => [byName.get(nameOf(item)) ?? []].flat().map((cell) => ({ item, cell })));
    const [one, ...others] = unique(members.map(({ cell }) => cell));
    return { first: group[0], members, cells: one && others.length > 0 ? [one, ...others] : undefined };
  });
}

/** With `keepLocksApart`, messages about a cell's own lock are not merged, since a GitHub annotation needs a real file. */
export function foldDiagnostics(workspace: Workspace, diagnostics: Diagnostic[], keepLocksApart = false): Diagnostic[] {
  function forAnyCell(diagnostic: Diagnostic, cell: Venv): Diagnostic {
    const general = (text: string): string =>
      (keepLocksApart ? text : withLockPatterns(text, cell, workspace.base))
        .replaceAll(`=${shellWord(cell.name)}`, () => `=${shellWord(cell.tableName)}`)
        .replaceAll(cell.name, () => cell.tableName);
    const { message, sites, details, hints } = diagnostic;
    return {
      ...diagnostic,
      venv: cell.tableName,
      message: general(message),
      sites: sites.map((site) => ({ ...site, file: general(site.file), venv: site.venv && general(site.venv) })),
      details: details.map(general),
      hints: hints.map(general),
    };
  }
  function keyOf(diagnostic: Diagnostic, cell: Venv): Diagnostic {
    const general = forAnyCell(diagnostic, cell);
    // The same pin is on another line in each cell's lock.
    const sites = general.sites.map((site, at) =>
      site.file === diagnostic.sites[at]?.file ? site : { file: site.file, text: site.text },
    );
    return { ...general, sites };
  }
  return groupCells(workspace, diagnostics, ({ venv }) => venv, keyOf).flatMap(({ first, members, cells }) => {
    if (!cells) return members.length > 0 ? members.map(({ item }) => item) : first;
    const general = forAnyCell(first, cells[0]);
    // A site with a line number needs a real file, so it names the first cell's lock.
    const sites = general.sites.map((site, at) =>
      site.line === undefined ? site : { ...site, file: first.sites[at]?.file ?? site.file },
    );
    return { ...general, sites, venv: nameOfCells(workspace, cells) };
  });
}

/** One section for the cells of a matrix that have the same status, with each change once. */
export function foldOutcomes(workspace: Workspace, outcomes: VenvOutcome[]): FoldedOutcome[] {
  const groups = groupCells(
    workspace,
    outcomes,
    ({ name }) => name,
    ({ status }) => status,
  );
  return groups.map(({ first, members, cells }) => {
    if (!cells) return first;
    const changes = members.flatMap(({ item, cell }) =>
      item.changes.map((change) => {
        const locks = change.partial ? change.locks.map((lock) => withLockPatterns(lock, cell, workspace.base)) : [];
        return { cell, change, general: { ...change, locks } };
      }),
    );
    const alike = [...groupBy(changes, ({ general }) => JSON.stringify(general)).values()];
    const order = new Map(unique(changes.map(({ change }) => change.package)).map((name, at) => [name, at]));
    return {
      name: nameOfCells(workspace, cells),
      status: first.status,
      changes: alike
        .map((same): FoldedChange => {
          const labels = labelsOf(same.map(({ cell }) => cell));
          const change = same.length > 1 ? same[0].general : same[0].change;
          return { ...change, cells: labels.length < cells.length ? labels : undefined };
        })
        .sort((a, b) => (order.get(a.package) ?? 0) - (order.get(b.package) ?? 0)),
      edits: editsOf(members.map(({ item }) => item)),
    };
  });
}

/** One block of `why` for the cells that differ only in the names of their locks. */
export function foldReasons(workspace: Workspace, all: Reasons[]): Reasons[] {
  const keyOf = ({ venv: _, ...rest }: Reasons, cell: Venv): string =>
    withLockPatterns(JSON.stringify(rest), cell, workspace.base);
  return groupCells(workspace, all, ({ venv }) => venv, keyOf).map(({ first, members, cells }) => {
    if (!cells) return first;
    const versions = first.versions.map(({ version }, at) => ({
      version,
      locks: unique(members.flatMap(({ item }) => item.versions[at]?.locks ?? [])),
    }));
    return { ...first, venv: nameOfCells(workspace, cells), versions };
  });
}

/** One block of `why` for the platforms of a venv that say the same. Those without the package go, if another has it. */
export function foldPlatformReasons(all: { venv: Venv; reasons: Reasons }[]): Reasons[] {
  return [...groupBy(all, ({ venv }) => venv.ownName).values()].flatMap((siblings) => {
    if (siblings.length === 1) return siblings[0].reasons;
    const having = siblings.filter(({ reasons }) => reasons.versions.length > 0);
    const alike = groupBy(having.length > 0 ? having : siblings, ({ reasons }) => JSON.stringify(reasons));
    return [...alike.values()].map((same) => ({
      ...same[0].reasons,
      platforms: same.map(({ venv }) => platformWord(platformOf(venv))).sort(),
    }));
  });
}
