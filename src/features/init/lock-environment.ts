// The Python and the platform that a compiled file is for, where its command does not say, and whether its markers fit.

import { thisMachine } from '../../lockfile/venv-environment.ts';
import type { StoredEntry } from '../../model/lock.ts';
import { mayHold, scopeOf } from '../../model/scope.ts';
import type { Settings } from '../../project/settings.ts';
import type { Marker } from '../../standards/markers.ts';
import type { InitContext } from './context.ts';
import type { LockInputs } from './lock-inputs.ts';
import { entriesAskedBy } from './lock-tool.ts';
import { PYTHONS } from './project-python.ts';
import type { FoundLock } from './requirement-files.ts';

const scopeFor = (settings: Partial<Settings>, { pinnedPython, venvPython }: InitContext) =>
  scopeOf({
    python: settings.python_version ?? pinnedPython ?? venvPython,
    platform: settings.universal ? 'universal' : (settings.python_platform ?? thisMachine()),
  });

/** The pins that `fix` would drop under these settings, since their markers hold nowhere. */
export const pinsForElsewhere = (pins: StoredEntry[], settings: Partial<Settings>, context: InitContext) =>
  pins.filter(({ marker }) => marker && !mayHold(scopeFor(settings, context), marker));

/** As in `requirements-3.10.txt` or `py310/main.txt`. With `isBare`, as in `lock310.txt` too. */
export function pythonInName(label: string, isBare = false): string | undefined {
  const pattern = isBare
    ? /(?:^|\D)3[._]?(\d{1,2})(?!\d)/
    : /(?:(?:py|python|cp)-?3[._]?|(?:^|[/_-])3[._])(\d{1,2})(?!\d)/;
  return PYTHONS.find((python) => python === `3.${pattern.exec(label)?.[1]}`);
}

/** uv writes markers only when asked to, and that is nearly always by `--universal`. */
function inferUniversal(found: FoundLock, inputs: LockInputs, given: Partial<Settings>, context: InitContext) {
  const { pins } = found.lock;
  if (!pins.some(({ marker }) => marker)) return undefined;
  if (pinsForElsewhere(pins, given, context).length > 0) return 'surely';
  const pinned = new Set(pins.map(({ name }) => name));
  const holdsSomewhere = (marker?: Marker): boolean =>
    mayHold(scopeFor({ ...given, universal: true }, context), marker);
  const lacksALine = entriesAskedBy(inputs, context).some(
    ({ requirement: { name, marker } }) => name && marker && !pinned.has(name) && holdsSomewhere(marker),
  );
  return lacksALine ? undefined : 'likely';
}

/**
 * `given` are the settings that the lock's header and its tool's configuration stand for. `doubts` say what would show
 * the inference to be wrong, and are worded to follow "unless".
 */
export function inferEnvironment(
  found: FoundLock,
  inputs: LockInputs,
  given: Partial<Settings>,
  context: InitContext,
): { settings: Partial<Settings>; doubts: string[] } {
  const { file, lock } = found;
  if (!given.lock_style) return { settings: given, doubts: [] };
  const python = given.python_version ?? pythonInName(lock.label);
  const settings = { ...given, ...(python && { python_version: python }) };
  const isOpen = given.lock_style === 'uv' && !file.command && !given.python_platform && !given.universal;
  const universal = isOpen ? inferUniversal(found, inputs, settings, context) : undefined;
  if (universal) settings.universal = true;
  // A universal lock starts at the Python that compiled it. Any start under which no pin is dropped gives the same lock.
  if (settings.universal && !given.python_version) {
    const fits = (python_version?: string): boolean =>
      pinsForElsewhere(lock.pins, { ...settings, python_version }, context).length === 0;
    const isKnown = python ?? context.pinnedPython ?? context.venvPython;
    const highest = PYTHONS.find(fits);
    if (highest && (isKnown ? !fits(python) : highest !== PYTHONS[0])) settings.python_version = highest;
  }
  return {
    settings,
    doubts: universal === 'likely' ? ['its markers come from another option than `--universal`'] : [],
  };
}
