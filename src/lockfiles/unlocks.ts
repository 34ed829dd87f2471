import { basename } from 'node:path';
import type { Inputs, TargetInputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { type Flattened, flatten } from '../requirements/flatten.ts';
import { isRemote } from '../requirements/locations.ts';
import type { Reader, RequirementsFile } from '../requirements/reader.ts';
import { formatRequirement, type Requirement, requirementKey } from '../standards/requirement.ts';
import { uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, isError, note } from '../support/diagnostics.ts';
import { isInside } from '../support/paths.ts';
import { deriveUnlock, mergeRequirements } from './unlock-format.ts';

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

/** The names in a target's lock, or `undefined` when it has none. */
export type LockedNames = (target: Target) => string[] | undefined;

function getsUnlock(inputs: Inputs, file: RequirementsFile, root: string): boolean {
  const { path, label } = file;
  if (isRemote(path) || !path.endsWith('.in') || /^pins.*\.shared\.in$/.test(basename(path))) return false;
  // A file that a placeholder leads to would give the value away.
  return isInside(root, path) && label === inputs.reader.label(path);
}

/** The unlocks of a venv's targets and support files. */
export function venvUnlocks(inputs: Inputs, venv: Venv, lockedNames: LockedNames): Unlocks {
  const result: Unlocks = { unlocks: [], diagnostics: [] };
  function add(
    input: string,
    { lines, remoteIncludes }: Flattened,
    { unlock_constraints }: Venv['settings'],
    locked?: string[],
  ): void {
    const path = input.replace(/\.in$/, '.unlock');
    const label = inputs.reader.label(path);
    const sites = [{ file: label }];
    if (remoteIncludes.some(({ node }) => !node)) {
      const hints = ['`reqs fix` fetches the include and writes it'];
      result.diagnostics.push(
        note('unverified', `\`${label}\` cannot be derived offline: it has a remote include`, { sites, hints }),
      );
    } else if (unlock_constraints === 'used' && !locked) {
      const message = `\`${label}\` needs its lock, because \`unlock_constraints\` is "used"`;
      result.diagnostics.push(error('missing-lock', message, { sites, hints: ['run `reqs fix`'] }));
    } else {
      const required = lines.filter(({ role }) => role === 'requirement').map(({ name }) => name);
      const { requirements, warnings } = deriveUnlock(
        lines,
        unlock_constraints,
        new Set([...required, ...(locked ?? [])]),
      );
      result.unlocks.push({ path, label, input: inputs.reader.label(input), requirements });
      for (const each of warnings) result.diagnostics.push(each);
    }
  }

  const { targets } = inputs.ofVenv(venv);
  for (const loaded of targets) add(loaded.target.input, loaded, loaded.target.settings, lockedNames(loaded.target));
  const targetFiles = new Set(inputs.workspace.targets.map(({ input }) => input));
  const reached = targets.flatMap((loaded): [RequirementsFile, TargetInputs][] =>
    [...loaded.files].map((file) => [file, loaded]),
  );
  for (const [file, { graph, target }] of uniqueBy(reached, ([each]) => each)) {
    const node = graph.nodes.get(file.path);
    if (!node || targetFiles.has(file.path) || !getsUnlock(inputs, file, target.project.root)) continue;
    // The first venv to reach a file decides, so that the result does not depend on which venv was asked for.
    const [first = venv] = inputs.venvsReaching(file);
    const { settings } = first === venv ? target : first;
    if (settings.create_pins_unlock) add(file.path, flatten(node, target.project.root), settings, []);
  }
  return result;
}

/** Compares meanings, so that an unlock's comments, order and spelling are free. */
export function unlockProblems({ path, label, input, requirements }: Unlock, reader: Reader): Diagnostic[] {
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
    ...file.entries
      .filter((entry) => entry.kind !== 'requirement' || entry.editable || entry.hashes.length > 0)
      .map(({ origin }) => origin.text),
    ...file.diagnostics.filter(isError).map(({ sites, message }) => sites[0]?.text ?? message),
  ];
  const details = [
    ...absentFrom(present, requirements).map((line) => `lacks: ${line}`),
    ...[...absentFrom(requirements, present), ...strays].map((line) => `should not have: ${line}`),
  ];
  const message = `\`${label}\` differs from what \`${input}\` gives`;
  return details.length > 0 ? [error('stale-unlock', message, { sites: [{ file: label }], details, hints })] : [];
}
