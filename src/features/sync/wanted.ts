// What the locks, the lines and the flags ask of one venv.
import { layoutOf, UNSAFE_PACKAGES } from '../../lockfile/formats/compiled/layout.ts';
import { isFor } from '../../model/lock.ts';
import type { Pin } from '../../model/pin.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Line } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { type Environment, evaluateMarker } from '../../standards/markers.ts';
import { unique, uniqueBy } from '../../support/collections.ts';
import { localPathOf, nameOrLocation } from './pin-sources.ts';

export interface SyncRequest {
  targets: string[];
  write: boolean;
  /** Remove nothing. */
  inexact: boolean;
  /** Normalised names. */
  reinstall: string[];
  /** Leave out paths and editables. */
  skipsLocal: boolean;
}

/** All of it applies to the venv's interpreter. */
export interface Wanted {
  /** One for each package. A path in another tool's lock has no name. */
  pins: Pin[];
  /** The pins that `--no-local` leaves out. */
  skipped: Pin[];
  /** The names that the locks leave out on purpose. They are never removed. */
  excluded: string[];
  /** Those of them that are installed when something needs them, as `pip install -r` would. */
  supplied: string[];
  /** The versions at which the locks resolved them. */
  recorded: Pin[];
  lines: Line[];
  /** The names on which `overrides` replace what packages need. */
  overridden: string[];
  /** The folders of the projects, whose editable installs stay. */
  roots: string[];
  removesStrays: boolean;
}

export function wantedIn(
  { inputs, locks, workspace }: Snapshot,
  venv: Venv,
  environment: Environment,
  { inexact, skipsLocal }: SyncRequest,
  env: NodeJS.ProcessEnv,
): Wanted {
  const { name, settings, targets } = venv;
  const applies = ({ marker }: Pick<Pin, 'marker'>): boolean => evaluateMarker(marker, environment);
  const isSkipped = ({ source }: Pin): boolean =>
    skipsLocal && source !== undefined && (source.editable || localPathOf(source, env) !== undefined);
  // Where one lock has a package as an editable and another does not, the editable is what the developer works on.
  const pins = uniqueBy(
    [...locks.pinsOf(targets), ...targets.flatMap((target) => locks.includedPins(target))]
      .filter(applies)
      .sort((a, b) => Number(b.source?.editable ?? false) - Number(a.source?.editable ?? false)),
    nameOrLocation,
  );
  const omitted = targets
    .filter((target) => target.settings.lock_style !== 'reqs')
    .flatMap((target) => [...layoutOf(locks.compiledFileOf(target), target, []).omitted]);
  const excluded = unique([...settings.exclude, ...omitted]);
  const { lines, overrides } = inputs.ofVenv(venv);
  return {
    pins: pins.filter((pin) => !isSkipped(pin)),
    skipped: pins.filter(isSkipped),
    excluded,
    // Whoever asks for hashes wants nothing installed without one.
    supplied: settings.hashes ? [] : UNSAFE_PACKAGES.filter((each) => excluded.includes(each)),
    recorded: targets
      .flatMap((target) => locks.of(target)?.entries ?? [])
      .filter((entry) => entry.isExcluded && isFor(entry, name) && applies(entry)),
    lines: lines.filter(applies),
    overridden: overrides.map((line) => line.name),
    roots: workspace.projects.map(({ root }) => root),
    removesStrays: !inexact,
  };
}
