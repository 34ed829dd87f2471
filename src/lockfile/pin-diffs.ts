// Reads pins from git's diff of a lock, in any style. Each pin is given as its `pinKey`.
import { pinKey } from '../model/pin.ts';
import { normalizeName } from '../standards/names.ts';

const CHANGED_PIN = /^([-+])([\w.-]+)(?:\[[^\]]*\])?===?([^\s;\\]+)/gm;
/** A pin's line gets another version, and the hashes below it stay. */
const EDITED_PIN = /^-\S+?==([^\s;\\]+).*\\\r?\n\+([\w.-]+)\S*?===?(?!\1[\s;\\])([^\s;\\]+).*\\\r?\n(?!\+\s*--hash)/gm;

/** Both patterns have the name and the version as their second and third groups. */
const keyOf = ([, , name = '', version]: string[]): string =>
  pinKey({ name: normalizeName(name), version, hashes: [], parents: [] });

/** The pins on the lines that the diff adds, or on those that it removes. */
export const pinsInDiff = (diff: string, sign: '+' | '-'): string[] =>
  [...diff.matchAll(CHANGED_PIN)].filter((match) => match[1] === sign).map(keyOf);

/** The pins that got their version in the diff, and kept the hashes of the version before. */
export const pinsWithOldHashes = (diff: string): string[] => [...diff.matchAll(EDITED_PIN)].map(keyOf);
