import { identityOf, type Pin } from '../../../model/pin.ts';
import type { TargetInputs } from '../../../project/inputs.ts';
import { LOCK_SHAPING_KEYS, type Settings, settingText } from '../../../project/settings.ts';
import { isShared } from '../../../project/siblings.ts';
import type { Flattened } from '../../../requirements/flatten.ts';
import { type DirectUrl, formatLocation, isRemote, placeholdersIn } from '../../../requirements/locations.ts';
import type { RequirementsFile } from '../../../requirements/reader.ts';
import { formatTail, requirementKey } from '../../../standards/requirement.ts';
import { memoize, sortedUnique } from '../../../support/collections.ts';
import { withoutCredentials } from '../../../support/credentials.ts';
import { fingerprint } from '../../../support/fingerprint.ts';
import { relativePosix } from '../../../support/paths.ts';

const SHORT_DIGITS = 8;

const digestOf = (facts: string[]): string => fingerprint(sortedUnique(facts).join('\n'));

export const shortDigest = (facts: string[]): string => digestOf(facts).slice(-SHORT_DIGITS);

/** Covers the lines of a lock that are no pins. A lock with none has no such digest. */
export const optionsDigest = (lines: string[]): string | undefined =>
  lines.length > 0 ? shortDigest(lines) : undefined;

const flagsOf = (source: DirectUrl | undefined, hashes: string[]): string =>
  (source?.editable ? '-e ' : '') + (hashes.length > 0 ? `${sortedUnique(hashes).join(' ')} ` : '');

/** A file's name as a lock of the project at `root` gives it. */
export function nameInLock({ path, label }: Pick<RequirementsFile, 'path' | 'label'>, root: string): string {
  return isRemote(path) || placeholdersIn(label).length > 0 ? withoutCredentials(label) : relativePosix(root, path);
}

const isLocal = ({ file }: { file: RequirementsFile }): boolean => !isRemote(file.path);

const keyFacts = (settings: Settings, keys: readonly (keyof Settings)[]): string[] =>
  keys.filter((key) => settings[key]).map((key) => `setting ${key} ${settingText(settings, key)}`);

/** A remote include counts by its URL alone. */
function settingFacts({ options, remoteIncludes }: Flattened, settings: Settings): string[] {
  return [
    ...options.filter(isLocal).map(({ name, value }) => `option ${name} ${value.replaceAll('\\', '/')}`),
    ...remoteIncludes
      .filter(({ entry }) => !isRemote(entry.origin.file))
      .map(({ entry }) => `${entry.flag} ${entry.written}`),
    ...keyFacts(settings, LOCK_SHAPING_KEYS),
  ];
}

const ENVIRONMENT_KEYS = ['python_version', 'python_platform', 'universal'] as const;

/** Covers what shapes a lock and cannot be seen by walking it: the target's options, and some keys. */
export function settingsDigest(loaded: TargetInputs): string {
  const { settings, venvs, project } = loaded.target;
  // Every venv's keys count, so that reordering the venvs does not change the digest.
  const environments = venvs.flatMap((venv) => keyFacts(venv.settings, ENVIRONMENT_KEYS));
  // A venv that joins a shared lock may be on a Python that the lock does not cover.
  const sharers = isShared(loaded.target) ? venvs.map(({ ownName }) => `venv ${ownName}`) : [];
  const overrides = loaded.overrides.map(
    (line) => `override ${requirementKey({ ...line, url: line.source && formatLocation(line.source, project.root) })}`,
  );
  const unread = loaded.unreadMetadata.map(
    ({ folder, wanted }) => `metadata ${relativePosix(project.root, folder)} ${wanted}`,
  );
  return shortDigest([...settingFacts(loaded, settings), ...environments, ...sharers, ...overrides, ...unread]);
}

/** Covers a target's lines, each with its file, and its settings. Only format 1 has it. */
export function inputsDigest({ target, asWritten }: TargetInputs): string {
  const { root } = target.project;
  const fileName = memoize((file: RequirementsFile) => nameInLock(file, root));
  const lineFacts = asWritten.lines.filter(isLocal).map((line) => {
    const { role, file, source, hashes } = line;
    const requirement = requirementKey({ ...line, url: source && formatLocation(source, root) });
    return `${role} ${fileName(file)} ${flagsOf(source, hashes)}${requirement}`;
  });
  return digestOf([...lineFacts, ...settingFacts(asWritten, target.settings)]);
}

/** Covers what pip reads from a lock. `otherLines` are those that are no pins. */
export function format1PinsDigest(pins: Pin[], otherLines: string[], root: string): string {
  const pinFacts = pins.map((pin) => {
    const { name, source, marker, hashes } = pin;
    const what = source?.kind === 'path' ? formatLocation(source, root) : `${name} ${identityOf(pin)}`;
    return flagsOf(source, hashes) + what + formatTail(marker);
  });
  return digestOf([...pinFacts, ...otherLines]);
}
