import { basename } from 'node:path';
import type { Inputs } from '../../project/inputs.ts';
import type { Settings } from '../../project/settings.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import { type Flattened, flatten, type Line } from '../../requirements/flatten.ts';
import { isRemote } from '../../requirements/locations.ts';
import type { Reader, RequirementsFile } from '../../requirements/reader.ts';
import { formatRequirement, type Requirement, requirementKey } from '../../standards/requirement.ts';
import { getOrCompute, unique } from '../../support/collections.ts';
import { type Diagnostic, error, isError, note, orUndefined } from '../../support/diagnostics.ts';
import { isInside } from '../../support/paths.ts';
import type { StoredLocks } from '../stored-locks.ts';
import { deriveUnlock, fitsAnUnlock, mergeRequirements, renderUnlock } from './unlock-format.ts';

export interface Unlock {
  path: string;
  label: string;
  input: string;
  requirements: Requirement[];
}

export interface Unlocks {
  unlocks: Unlock[];
  diagnostics: Diagnostic[];
}

function getsUnlock(inputs: Inputs, file: RequirementsFile, root: string): boolean {
  const { path, label } = file;
  if (isRemote(path) || !path.endsWith('.in') || /^pins.*\.shared\.in$/.test(basename(path))) return false;
  // If a placeholder leads to the file, its unlock's path would reveal the variable's value.
  return isInside(root, path) && label === inputs.reader.label(path);
}

/** The lines that an unlock is made of. A lock that serves as constraints says nothing about what a library needs. */
export function publishedLines({ workspace }: Inputs, lines: Line[]): Line[] {
  const locks = new Set(workspace.targets.map(({ lock }) => lock));
  const isLock = ({ path, isCompiled }: RequirementsFile): boolean =>
    isCompiled || locks.has(path) || path.endsWith('.lock');
  return lines.filter(({ role, file }) => role === 'requirement' || !isLock(file));
}

/** An `.in` file that gets an unlock. */
interface UnlockSource {
  input: string;
  flattened: Flattened;
  settings: Settings;
  /** Absent for a support file. */
  target?: Target;
}

export function unlockSources(inputs: Inputs, venv: Venv): UnlockSource[] {
  const { targets } = inputs.ofVenv(venv);
  const targetFiles = new Set(inputs.workspace.targets.map(({ input }) => input));
  const supportFiles = unique(targets.flatMap(({ files }) => [...files])).filter(({ path }) => !targetFiles.has(path));
  const ofSupportFile = (file: RequirementsFile): UnlockSource[] => {
    // The first venv to reach a file decides, so that the result does not depend on which venv was asked for.
    const [first = venv] = inputs.venvsReaching(file);
    const loaded = inputs.ofVenv(first).targets.find(({ files }) => files.has(file));
    const node = loaded?.graph.nodes.get(file.path);
    if (!loaded || !node) return [];
    const { settings, project } = loaded.target;
    const isWanted = settings.unlocks && settings.create_pins_unlock && getsUnlock(inputs, file, project.root);
    return isWanted ? [{ input: file.path, flattened: flatten(node, project.root), settings }] : [];
  };
  // The cells of a matrix have one unlock, which follows the first of them.
  const firsts = venv.targets.map(
    (target) => inputs.workspace.targets.find(({ unlock }) => unlock === target.unlock) ?? target,
  );
  const ofTarget = (target: Target): UnlockSource[] => {
    const { input, settings } = target;
    return settings.unlocks ? [{ input, flattened: inputs.ofTarget(target).asWritten, settings, target }] : [];
  };
  return [...firsts.flatMap(ofTarget), ...supportFiles.flatMap(ofSupportFile)];
}

export const unlockPathOf = ({ input }: UnlockSource): string => input.replace(/\.in$/, '.unlock');

function unlockOf(inputs: Inputs, locks: StoredLocks, source: UnlockSource): Unlocks {
  const { input, flattened, settings, target } = source;
  const path = unlockPathOf(source);
  const label = inputs.reader.label(path);
  const sites = [{ file: label }];
  const none = (reason: Diagnostic): Unlocks => ({ unlocks: [], diagnostics: [reason] });
  const isRemoteUnread = flattened.remoteIncludes.some(({ node }) => !node);
  if (isRemoteUnread || flattened.unreadMetadata.some(({ answered }) => !answered)) {
    const hints = ['`reqs fix` reads that and writes it'];
    const what = isRemoteUnread ? 'a remote include' : 'metadata that only a build back end can tell';
    return none(note('unverified', `\`${label}\` cannot be derived offline: it has ${what}`, { sites, hints }));
  }
  const unmade = flattened.includes.find(
    ({ include, role }) => role === 'requirement' && !include.node && !include.output && !isRemote(include.path),
  );
  if (unmade) {
    const context = { sites: [unmade.include.entry.origin], hints: ['run `reqs fix`'] };
    return none(error('missing-input', `the included lock \`${unmade.include.label}\` does not exist`, context));
  }
  const needsOwnLock = target && settings.unlock_constraints === 'used';
  if (needsOwnLock && ![target, ...target.neighbours].some(locks.of)) {
    const message = `\`${label}\` needs its lock, because \`unlock_constraints\` is "used"`;
    return none(error('missing-lock', message, { sites, hints: ['run `reqs fix`'] }));
  }
  const locked = needsOwnLock ? locks.pinsOf([target, ...target.neighbours]) : [];
  const lines = publishedLines(inputs, flattened.lines);
  const { requirements, warnings } = deriveUnlock(lines, settings.unlock_constraints, locked);
  const inputLabel = target ? inputs.ofTarget(target).site.file : inputs.reader.label(input);
  return { unlocks: [{ path, label, input: inputLabel, requirements }], diagnostics: warnings };
}

/** Gives the unlocks of a venv's targets and support files. One that several venvs or cells have is derived once. */
export function unlockDeriver(inputs: Inputs, locks: StoredLocks): (venv: Venv) => Unlocks {
  const byInput = new Map<string, Unlocks>();
  return (venv) => {
    const all = unlockSources(inputs, venv).map((source) =>
      getOrCompute(byInput, source.input, () => unlockOf(inputs, locks, source)),
    );
    return {
      unlocks: all.flatMap(({ unlocks }) => unlocks),
      diagnostics: all.flatMap(({ diagnostics }) => diagnostics),
    };
  };
}

/** Compares meanings, so that an unlock's comments, order and spelling are free. */
export function unlockProblems({ path, label, input, requirements }: Unlock, reader: Reader): Diagnostic[] {
  if (orUndefined(() => reader.bytes(path)?.toString()) === renderUnlock(requirements)) return [];
  const hints = ['run `reqs unlock` or `reqs fix`'];
  const file = reader.file(path);
  if (!file) return [error('missing-unlock', `\`${label}\` does not exist`, { sites: [{ file: input }], hints })];
  const present = mergeRequirements(
    file.entries.flatMap((entry) => (entry.kind === 'requirement' ? entry.requirement : [])),
  );
  const absentFrom = (others: Requirement[], some: Requirement[]): string[] => {
    const keys = new Set(others.map(requirementKey));
    return some.filter((each) => !keys.has(requirementKey(each))).map(formatRequirement);
  };
  const strays = [
    ...file.entries.filter((entry) => !fitsAnUnlock(entry)).map(({ origin }) => origin.text),
    ...file.diagnostics.filter(isError).map(({ sites, message }) => sites[0]?.text ?? message),
  ];
  const details = [
    ...absentFrom(present, requirements).map((line) => `lacks: ${line}`),
    ...[...absentFrom(requirements, present), ...strays].map((line) => `should not have: ${line}`),
  ];
  const message = `\`${label}\` differs from what \`${input}\` gives`;
  return details.length > 0 ? [error('stale-unlock', message, { sites: [{ file: label }], details, hints })] : [];
}
