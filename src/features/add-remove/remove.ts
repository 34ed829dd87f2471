import type { Outcome } from '../../model/outcome.ts';
import { findTarget, targetNames, targetsOf } from '../../project/target-names.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import { listIn } from '../../requirements/declared.ts';
import { type Line, siteOf } from '../../requirements/flatten.ts';
import { sourceOf } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { groupBy, unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, fail, failOnErrors, isError, note } from '../../support/diagnostics.ts';
import { didYouMean, listOf, quoted } from '../../support/words.ts';
import type { Tools } from '../../tools/tools.ts';
import { removeFromFile, requirementsInFile } from './edit-in-file.ts';
import { removeFromLists } from './edit-toml-list.ts';
import { isEditable, otherReaders } from './editable-places.ts';
import { InputEdits } from './input-edits.ts';

/** A package to remove. A path or a bare URL is its own `name`, and has the `url` as it was typed. */
interface Unwanted {
  name: string;
  url?: string;
}

/** Takes whatever `add` takes. */
function parseUnwanted(typed: string): Unwanted {
  const [{ requirement } = {}] = requirementsInFile(typed.trim());
  return requirement?.name ? { name: requirement.name } : { name: requirement?.url ?? typed, url: requirement?.url };
}

const locationsOf = (targets: Target[], url: string): string[] =>
  targets.map(({ project }) => sourceOf(url, false, project.root).location);

/** The lines that ask for the package. A path or a bare URL has its name only in the lock. */
function linesAsking({ inputs, locks }: Snapshot, targets: Target[], { name, url }: Unwanted): Line[] {
  const locations = url
    ? locationsOf(targets, url)
    : locks.pinsOf(targets).flatMap((pin) => (pin.name === name && pin.source ? pin.source.location : []));
  const asks = (line: Line): boolean =>
    line.name && !url ? line.name === name : locations.includes(line.source?.location ?? '');
  const lines = targets.flatMap((target) => inputs.ofTarget(target).lines);
  return uniqueBy(
    lines.filter((line) => line.role === 'requirement' && asks(line)),
    ({ origin }) => origin,
  );
}

function failAbsent(snapshot: Snapshot, targets: Target[], name: string, asking: Line[]): never {
  const context = { package: name, sites: asking.map(siteOf) };
  if (asking.length > 0) {
    const message = `\`${name}\` is asked for only in a file that is generated, remote or outside the project`;
    fail('not-locked', message, { ...context, hints: ['remove it where it comes from'] });
  }
  const required = targets.flatMap((target) => snapshot.inputs.ofTarget(target).lines).map((line) => line.name);
  const hints = snapshot.locks.pinsOf(targets).some((pin) => pin.name === name)
    ? [`another package needs it: \`reqs why ${name}\` tells which`]
    : didYouMean(
        name,
        required.filter((each) => each && each !== name),
      );
  return fail('not-locked', `no line asks for \`${name}\``, { ...context, hints });
}

function stillLocked(snapshot: Snapshot, targets: Target[], unwanted: Unwanted): Diagnostic[] {
  const locations = unwanted.url ? locationsOf(targets, unwanted.url) : [];
  const pins = snapshot.locks
    .pinsOf(targets)
    .filter(({ name, source }) => name === unwanted.name || (source && locations.includes(source.location)));
  const name = pins[0]?.name || unwanted.name;
  const labels = unique(pins.map(({ origin }) => quoted(origin.file)));
  const sites = linesAsking(snapshot, targets, unwanted).map(siteOf);
  const cause = sites.length > 0 ? 'another line asks for it' : 'something else needs it';
  const context = { package: name, sites, hints: [`\`reqs why ${name}\` tells what brings it in`] };
  return pins.length > 0 ? [note('held-back', `\`${name}\` stays in ${listOf(labels)}, where ${cause}`, context)] : [];
}

export async function remove(
  snapshot: Snapshot,
  venvs: Venv[],
  tools: Tools,
  { names, from }: { names: string[]; from?: string },
  write: boolean,
): Promise<Outcome> {
  const only = from === undefined ? undefined : findTarget(venvs, from, snapshot.workspace);
  const targets = only ? [only] : targetsOf(venvs);
  const wanted = uniqueBy(names.map(parseUnwanted), ({ name }) => name);
  const toRemove = wanted.flatMap((unwanted) => {
    const { name } = unwanted;
    const asking = linesAsking(snapshot, targets, unwanted);
    const editable = asking.filter((line) => isEditable(snapshot, line.file));
    const sharers = ({ file }: Line): Target[] => (only ? otherReaders(snapshot, only, file) : []);
    const own = editable.filter((line) => sharers(line).length === 0);
    if (own.length > 0) return own;
    if (editable.length > 0) {
      const others = listOf(targetNames(editable.flatMap(sharers)).map(quoted));
      fail('not-locked', `\`${only?.name}\` has \`${name}\` only from lines that it shares with ${others}`, {
        package: name,
        sites: editable.map(siteOf),
        hints: ['leave out `--from` to remove it from all'],
      });
    }
    failOnErrors(unique(targets.flatMap((target) => snapshot.inputs.ofTarget(target).diagnostics)));
    return failAbsent(snapshot, targets, name, asking);
  });
  const edits = new InputEdits(snapshot);
  for (const [path, lines] of groupBy(toRemove, ({ file }) => file.path)) {
    const places = lines.map(({ name, origin: { line } }) => ({ name, line }));
    const starts = places.map(({ line }) => line);
    edits.edit(path, (text) => (listIn(lines[0].file) ? removeFromLists(text, places) : removeFromFile(text, starts)));
  }
  const outcome = await edits.lock(venvs, tools, write);
  const notes = outcome.diagnostics.some(isError)
    ? []
    : wanted.flatMap((each) => stillLocked(outcome.next, targets, each));
  return { ...outcome, diagnostics: [...outcome.diagnostics, ...notes] };
}
