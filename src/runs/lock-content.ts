import { dirname } from 'node:path';
import { inputsDigest, nameInLock } from '../lockfiles/digest.ts';
import type { LockContent } from '../lockfiles/lock-format.ts';
import { platformOf } from '../lockfiles/scope.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Target } from '../project/workspace.ts';
import type { Option } from '../requirements/flatten.ts';
import { formatLocation } from '../requirements/locations.ts';
import { formatOption } from '../requirements/options.ts';
import { pinKey } from '../resolvers/pins.ts';
import type { Pin } from '../resolvers/resolver.ts';
import type { Solved } from '../solving/group/negotiate.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import { groupBy, memoize, sortedUnique } from '../support/collections.ts';

/** In the order they are written: `--index-url` forgets the extra indexes before it. */
const EMITTED: Option['name'][] = [
  'index-url',
  'extra-index-url',
  'no-index',
  'find-links',
  'trusted-host',
  'no-binary',
  'only-binary',
];

function optionLines(options: Option[], { lock, project }: Target): string[] {
  const lineOf = ({ name, value, source }: Option): string =>
    // pip looks for a `--find-links` folder beside the file, and for an index in the folder it runs in.
    formatOption({
      name,
      value: source ? formatLocation(source, name === 'find-links' ? dirname(lock) : project.root) : value,
    });
  return EMITTED.flatMap((emitted) => sortedUnique(options.filter(({ name }) => name === emitted).map(lineOf)));
}

/** What goes in each lock that a solved venv makes. `shared` are the pins of its other locks, whose hashes must match. */
export async function lockContents(
  inputs: Inputs,
  { solver, solution, slices }: Solved,
  shared: Pin[],
): Promise<Map<Target, LockContent>> {
  const { settings } = solver.venv;
  const python = settings.python_version ?? (await solver.resolver.pythonVersion());
  const hashed = settings.hashes ? [...(await solver.hashed(solution)), ...shared] : [];
  const hashesOf = new Map(hashed.map((pin) => [pinKey(pin), pin.hashes]));
  const contents = [...slices].map(([target, pins]): [Target, LockContent] => {
    const { root } = target.project;
    const fileName = memoize((file: Parameters<typeof nameInLock>[0]) => nameInLock(file, root));
    const lines = groupBy(solver.linesOf(target), ({ name }) => name);
    const entries = pins.map((pin) => ({
      ...pin,
      hashes: hashesOf.get(pinKey(pin)) ?? [],
      files: (lines.get(pin.name) ?? [])
        .filter(({ marker }) => !marker || canHoldTogether(solver.scope.marker, pin.marker, marker))
        .map(({ role, file }) => `${role === 'requirement' ? '-r' : '-c'} ${fileName(file)}`),
    }));
    const emitted = settings.emit_index ? optionLines(inputs.ofVenv(solver.listed).options, target) : [];
    const digest = inputsDigest(inputs.ofTarget(target));
    return [target, { entries, optionLines: emitted, python, platform: platformOf(settings), inputs: digest, root }];
  });
  return new Map(contents);
}
