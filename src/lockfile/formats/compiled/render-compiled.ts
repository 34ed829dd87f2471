// Writes a lock as pip-compile or uv would write it, had it been given the venv's joint pins.

import { closureOf, markerOfRoutes } from '../../../model/closure.ts';
import type { LockEntry } from '../../../model/lock.ts';
import { requirementsOf } from '../../../model/pin.ts';
import { isInForce, type Scope } from '../../../model/scope.ts';
import type { TargetInputs } from '../../../project/inputs.ts';
import { isUrl } from '../../../requirements/locations.ts';
import { areSameMarker, canHoldTogether } from '../../../standards/marker-logic.ts';
import { groupBy, sortBy, sortedUnique } from '../../../support/collections.ts';
import type { LockContent } from '../../lock-draft.ts';
import type { CompiledFile } from './compiled-file.ts';
import { headerFor, optionLinesFor } from './head.ts';
import { indexNotes } from './index-notes.ts';
import { type CommandEdit, withEdits } from './kept-command.ts';
import type { Layout } from './layout.ts';
import { copiedMarker, isLineFor, markerText, pinText } from './pin-text.ts';
import type { ToolInputs, ToolLine } from './tool-lines.ts';
import { annotated } from './via-notes.ts';

export interface CompiledDraft {
  loaded: TargetInputs;
  /** The lock that is there, or only the header of a new one. */
  file: CompiledFile;
  layout: Layout;
  given: ToolInputs;
  content: LockContent;
  /** The entries that get a line. */
  pins: LockEntry[];
  scope: Scope;
  /** From `ownIndexNotes`. */
  ownIndexes: Map<string, string>;
}

const UNSAFE_HEADING = '# The following packages are considered to be unsafe in a requirements file:';
const UNPINNED_HEADING = `# WARNING: The following packages were not pinned, but pip requires them to be
# pinned when the requirements file includes hashes and the requirement is not
# satisfied by a package already installed. Consider using the --allow-unsafe flag.`;
const EXCLUDED_HEADING = '# The following packages were excluded from the output:';

function entryWriter(draft: CompiledDraft): (entry: LockEntry) => string {
  const { loaded, file, layout, given, content, scope, ownIndexes } = draft;
  const { entries, root } = content;
  const lines = given.lines
    .map((line) => (line.losesMarker && !scope.universal ? { ...line, marker: undefined } : line))
    .filter(({ marker }) => isInForce(scope, marker) !== false)
    .map((line) =>
      line.name ? line : { ...line, name: entries.find((pin) => isLineFor(line, pin, root))?.name ?? '' },
    );
  const linesOn = groupBy(lines, ({ name }) => name);
  const roots = lines.filter(({ role }) => role === 'requirement');
  const entriesByName = groupBy(entries, ({ name }) => name);
  const { reached } = closureOf(roots, entriesByName, scope);
  const lockedUrls = file.requirements.flatMap(({ requirement }) => requirement.url ?? []).filter((url) => !isUrl(url));
  const indexNoteOn = indexNotes(file, layout, ownIndexes);
  const servesSeveral = content.otherEnvironments.size > 0;

  function markerOf({ name, marker, source }: LockEntry, own: ToolLine[]): string | undefined {
    if (source?.editable) return undefined;
    if (layout.tool === 'pip-compile' && !servesSeveral && !scope.universal) {
      const line = own.findLast((each) => each.marker);
      return line?.marker && copiedMarker(line, line.marker);
    }
    if (!marker || !(layout.keepsMarkers || servesSeveral)) return undefined;
    const old = file.requirements.find(
      ({ requirement }) => requirement.name === name && areSameMarker(requirement.marker, marker),
    );
    return markerText(old?.requirement.marker ?? marker, layout);
  }

  /** uv gives extras a line of their own where they are needed under another marker than the package is. */
  function variantsOf(entry: LockEntry): { entry: LockEntry; extras: string[] }[] {
    const routes = reached.get(entry)?.routes;
    const extras = layout.keepsExtras ? sortedUnique(routes?.keys() ?? []).filter(Boolean) : [];
    if (layout.tool !== 'uv' || extras.length === 0) return [{ entry, extras }];
    const within = scope.universal ? scope.marker : undefined;
    const variants = [{ entry, extras: [] as string[], where: markerOfRoutes(routes?.get('')) }];
    for (const extra of extras) {
      const where = markerOfRoutes(routes?.get(extra));
      const same = variants.find((variant) => areSameMarker(variant.where, where, within));
      if (same) same.extras.push(extra);
      else variants.push({ entry: { ...entry, marker: where }, extras: [extra], where });
    }
    return variants;
  }

  /** Whether a parent needs one of these extras of a package or, where that counts, the package with no extra. */
  const asks = (parent: string, name: string, extras: string[], countsPlain: boolean): boolean =>
    (entriesByName.get(parent) ?? [])
      .flatMap(requirementsOf)
      .filter((need) => need.name === name)
      .some((need) => (need.extras.length === 0 ? countsPlain : need.extras.some((extra) => extras.includes(extra))));

  return (entry) => {
    const { name } = entry;
    const own = (linesOn.get(name) ?? []).filter(({ marker }) => canHoldTogether(marker, entry.marker));
    const parents = (reached.get(entry) ?? entry).parents.filter((parent) => parent !== name);
    const overrides = loaded.overrides.filter((line) => line.name === name).map((line) => line.file.path);
    const hashes = sortedUnique(entry.hashes).map((hash) => ` \\\n    --hash=${hash}`);
    const keepsSpelling = entry.source?.kind === 'path' && (entry.source.editable || layout.tool === 'uv');
    const locked = keepsSpelling ? lockedUrls.find((url) => isLineFor({ name: '', url }, entry, root)) : undefined;
    const urls = own.flatMap(({ url }) => url ?? []).filter((url) => entry.source?.kind !== 'path' || !isUrl(url));
    const variants = variantsOf(entry);
    const texts = variants.map((variant, at) => {
      const asking =
        variants.length === 1 ? parents : parents.filter((parent) => asks(parent, name, variant.extras, at === 0));
      const marker = markerOf(variant.entry, own);
      const pin = pinText(entry, variant.extras, locked ?? urls[0], layout, root);
      const text = pin + (marker ? ` ; ${marker}` : '') + hashes.join('');
      return annotated(text, { lines: own, overrides, parents: asking }, layout) + indexNoteOn(entry);
    });
    return texts.join('\n');
  };
}

export function renderCompiled(draft: CompiledDraft, edits: CommandEdit[]): string {
  const { file, layout, given, content, pins } = draft;
  const entryText = entryWriter(draft);
  const sorted = sortBy(pins, ({ name, source }) => `${source?.editable ? 0 : 1}${name}`);
  const isUnsafe = ({ name }: LockEntry): boolean => layout.unsafe.includes(name);
  const omitted = sortedUnique(content.entries.map(({ name }) => name).filter((name) => layout.omitted.has(name)));
  const footer = [...sorted.filter(isUnsafe).map(entryText), ...omitted.map((name) => `# ${name}`)];
  const isUnpinned = omitted.length > 0 && pins.some(({ hashes }) => hashes.length > 0);
  const heading = layout.tool === 'uv' ? EXCLUDED_HEADING : isUnpinned ? UNPINNED_HEADING : UNSAFE_HEADING;
  const hasFooter = footer.length > 0 && (layout.tool !== 'uv' || layout.annotation);
  const options = optionLinesFor(file, layout, given.options);
  return [
    ...headerFor(file, content.environments[0].python).map((line) => withEdits(line, edits)),
    ...options,
    // pip-compile-multi leaves no empty line after its includes.
    ...(options.some((line) => !line.startsWith('-r ')) ? [''] : []),
    ...sorted.filter((pin) => !isUnsafe(pin)).map(entryText),
    ...(hasFooter ? ['', heading, ...footer] : []),
    '',
  ].join('\n');
}
