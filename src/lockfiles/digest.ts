import type { TargetInputs } from '../project/inputs.ts';
import { LOCK_SHAPING_KEYS } from '../project/settings.ts';
import { type DirectUrl, formatLocation, isRemote, placeholdersIn } from '../requirements/locations.ts';
import type { RequirementsFile } from '../requirements/reader.ts';
import { identityOf } from '../resolvers/pins.ts';
import type { Pin } from '../resolvers/resolver.ts';
import { formatTail, requirementKey } from '../standards/requirement.ts';
import { sortedUnique } from '../support/collections.ts';
import { withoutCredentials } from '../support/credentials.ts';
import { fingerprint } from '../support/fingerprint.ts';
import { relativePosix } from '../support/paths.ts';

const digestOf = (facts: string[]): string => fingerprint(sortedUnique(facts).join('\n'));

const flagsOf = (source: DirectUrl | undefined, hashes: string[]): string =>
  (source?.editable ? '-e ' : '') + (hashes.length > 0 ? `${sortedUnique(hashes).join(' ')} ` : '');

/** A file's name as a lock of the project at `root` gives it. */
export function nameInLock({ path, label }: Pick<RequirementsFile, 'path' | 'label'>, root: string): string {
  return isRemote(path) || placeholdersIn(label).length > 0 ? withoutCredentials(label) : relativePosix(root, path);
}

/** Covers what a target asks for and the settings that shape its lock. A remote include counts by its URL alone. */
export function inputsDigest({ target, lines, options, remoteIncludes }: TargetInputs): string {
  const { root } = target.project;
  const isLocal = ({ file }: { file: RequirementsFile }): boolean => !isRemote(file.path);
  const fileNames = new Map<RequirementsFile, string>();
  return digestOf([
    ...lines.filter(isLocal).map((line) => {
      const { role, file, source, hashes } = line;
      if (!fileNames.has(file)) fileNames.set(file, nameInLock(file, root));
      const requirement = requirementKey({ ...line, url: source && formatLocation(source, root) });
      return `${role} ${fileNames.get(file)} ${flagsOf(source, hashes)}${requirement}`;
    }),
    ...options.filter(isLocal).map(({ name, value }) => `option ${name} ${value.replaceAll('\\', '/')}`),
    ...remoteIncludes
      .filter(({ entry }) => !isRemote(entry.origin.file))
      .map(({ entry }) => `${entry.flag} ${entry.written}`),
    ...LOCK_SHAPING_KEYS.filter((key) => target.settings[key]).map((key) => `setting ${key} ${target.settings[key]}`),
  ]);
}

/** Covers what pip reads from a lock. `otherLines` are those that are no pins. */
export function pinsDigest(pins: Pin[], otherLines: string[], root: string): string {
  const pinFacts = pins.map((pin) => {
    const { name, source, marker, hashes } = pin;
    const what = source?.kind === 'path' ? formatLocation(source, root) : `${name} ${identityOf(pin)}`;
    return flagsOf(source, hashes) + what + formatTail(marker);
  });
  return digestOf([...pinFacts, ...otherLines]);
}
