import { isSameEnvironment, type LockEntry, type LockEnvironment, type MarkerFact } from '../../../model/lock.ts';
import type { Pin } from '../../../model/pin.ts';
import { installTheSame } from '../../../model/same-pins.ts';
import type { Line } from '../../../requirements/flatten.ts';
import { formatLocation } from '../../../requirements/locations.ts';
import { formatRequirement, formatTail } from '../../../standards/requirement.ts';
import { memoize, sortedUnique } from '../../../support/collections.ts';
import type { LockContent, LockDraft, RenderContext, RenderedLock } from '../../lock-draft.ts';
import { nameInLock, optionsDigest } from './digest.ts';
import { compareEntries } from './entry-order.ts';
import { formatFor } from './header.ts';
import { type NoteContext, needsNotes, noteContext } from './needs-notes.ts';
import { isSortedCopy } from './sorted-by-hook.ts';

function pinLine({ name, version, isExact, source, marker }: Pin, root: string): string {
  if (!source) return `${name}${isExact ? '===' : '=='}${version}${formatTail(marker)}`;
  const location = formatLocation(source, root);
  if (source.editable) return `-e ${source.kind === 'path' ? quotePath(location) : withEgg(location, name)}`;
  if (source.kind === 'path') return location + formatTail(marker);
  return formatRequirement({ name, extras: [], specifiers: [], url: location, marker });
}

const quotePath = (path: string): string => (/[\s']/.test(path) ? `"${path}"` : path);

const withEgg = (url: string, name: string): string => `${url}${url.includes('#') ? '&' : '#'}egg=${name}`;

/** A venv's name as one word of a comment. */
const venvWord = (name: string): string => name.replace(/[\s,%=#\\\p{Cc}]/gu, encodeURIComponent);

const venvsWord = (names: string[]): string => names.map(venvWord).join(',');

/** Facts about the entry for which a requirement line has no syntax. */
function trailingComment({ name, source, floor, declared, onlyFor, isSourceIndirect }: LockEntry): string {
  const notes =
    (source?.kind === 'path' ? ` name: ${name}` : '') +
    (source?.ref ? ` ref: ${source.ref}` : '') +
    (declared ? ` declared: ${declared}` : '') +
    (isSourceIndirect ? ' source: indirect' : '') +
    (floor ? ` floor: ${floor}` : '') +
    (onlyFor ? ` for: ${venvsWord(onlyFor)}` : '');
  return notes && `  #${notes}`;
}

function viaNote({ files, parents }: LockEntry): string {
  if (files.length + parents.length === 1) return `\n    # via ${files[0] ?? parents[0]}`;
  const via = sortedUnique(files).concat(sortedUnique(parents));
  return via.length > 1
    ? `\n    # via\n    #   ${via.join('\n    #   ')}`
    : via.map((only) => `\n    # via ${only}`).join('');
}

/** All of an entry but its `# via` note. */
function releaseText(entry: LockEntry, context: NoteContext): string {
  const hashes = sortedUnique(entry.hashes).map((hash) => ` \\\n    --hash=${hash}`);
  return pinLine(entry, context.root) + hashes.join('') + trailingComment(entry) + needsNotes(entry, context);
}

/** git cannot merge changes to adjacent lines, so each entry ends in a line that an upgrade leaves alone. */
function entryText(entry: LockEntry, context: NoteContext): string {
  const text = releaseText(entry, context);
  // With no `# via`, two branches that each bring in setuptools add the very same lines.
  return entry.isExcluded ? `\n# excluded: ${text}` : text + viaNote(entry);
}

const factLine = ({ marker, holds, onlyFor }: MarkerFact): string =>
  `# ${holds} ${onlyFor ? `for ${venvsWord(onlyFor)}` : 'here'}: ${marker}`;

const allEnvironments = (content: LockContent): LockEnvironment[] =>
  [content.environments, ...content.otherEnvironments.values()].flat();

function headerLines(content: LockContent): string[] {
  const { otherEnvironments, settingsDigest, optionLines, hasOverrides } = content;
  const fieldsOf = (environments: LockEnvironment[]): string =>
    `python=${environments[0]?.python} platform=${environments.map(({ platform }) => platform)}`;
  const format = formatFor(allEnvironments(content));
  const options = optionsDigest(optionLines);
  return [
    '# Written by `reqs fix`. Edit the .in file instead.',
    `# reqs: format=${format} ${fieldsOf(content.environments)} settings=${settingsDigest}${options ? ` options=${options}` : ''}`,
    ...[...otherEnvironments].map(([name, other]) => `# reqs: for=${venvWord(name)} ${fieldsOf(other)}`).sort(),
    ...(hasOverrides
      ? ["# Overrides replace some packages' own bounds: install it with `pip install --no-deps`."]
      : []),
  ];
}

/** pip takes no marker on an editable, and an excluded package is not installed, so it needs no hashes. */
function asWritten(entry: LockEntry): LockEntry {
  const written = entry.source?.editable ? { ...entry, marker: undefined } : entry;
  return entry.isExcluded ? { ...written, hashes: [] } : written;
}

export function renderLock(content: LockContent): string {
  const { entries, optionLines, markerFacts, root } = content;
  const context = noteContext(root, allEnvironments(content));
  const written = entries.map(asWritten).sort(compareEntries);
  return [
    ...headerLines(content),
    ...optionLines,
    ...written.map((entry) => entryText(entry, context)),
    ...(markerFacts.length > 0 ? ['', ...markerFacts.map(factLine).sort()] : []),
    '',
  ].join('\n');
}

/** How a `# via` note names the file of a line. */
export function fileNotes(root: string): (line: Pick<Line, 'role' | 'file'>) => string {
  const fileName = memoize((file: Line['file']) => nameInLock(file, root));
  return ({ role, file }) => `${role === 'requirement' ? '-r' : '-c'} ${fileName(file)}`;
}

/** A correct lock in format 1 stays as it is until a pin moves, or a lock changes that its digest covers. */
export function renderInOwnStyle(
  { target, old, content, scope, mustRewrite }: LockDraft,
  { inputs, force, rendered }: RenderContext,
): RenderedLock {
  const pins = content.entries.filter(({ isExcluded }) => !isExcluded);
  const stays =
    old?.inputsDigest !== undefined &&
    !force &&
    !mustRewrite &&
    formatFor(allEnvironments(content)) === 2 &&
    isSameEnvironment(old.environments[0] ?? {}, content.environments[0]) &&
    inputs.ofTarget(target).includedLocks.every((included) => rendered.get(included.target)?.text === undefined) &&
    installTheSame(old.pins, pins, content.otherEnvironments.size === 0 ? scope.marker : undefined);
  if (stays) return { pins };
  const text = renderLock(content);
  return old && !mustRewrite && isSortedCopy(old.text, old.pins, text) ? { pins } : { text, pins };
}
