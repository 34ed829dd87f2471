// What it means for a lock that an option or a setting of its tool has no key. Only what is listed here is taken to be
// harmless, so an option of a later release leaves the lock out.
import type { CommandOption } from '../../lockfile/formats/compiled/compile-command.ts';
import type { Settings } from '../../project/settings.ts';
import { quoted } from '../../support/words.ts';
import { optionText } from './context.ts';

export interface LostOption extends CommandOption {
  /** The file that has it as a setting. Absent for an option of the command. */
  file?: string;
}

/** They say how the tool runs, or are for pip-sync. pip-compile copies what its `--config` holds to the header. */
const HAVE_NO_EFFECT = new Set(
  `config no-config disable-pip-version-check isolated preview preview-features proxy retries timeout default-timeout
  no-input no-cache-dir sync`.split(/\s+/),
);

/** They steer the choice of a release or its build, and never which packages a release brings. */
const STEER_CHOICE = new Set(
  `all-build-deps build-constraint build-constraint-dependencies build-deps-for config-setting config-settings-package
  constraint-dependencies exclude-newer exclude-newer-package extra-build-dependencies extra-build-variables
  fork-strategy index-strategy no-binary no-binary-package no-build no-build-package no-build-isolation
  no-build-isolation-package only-binary pre prefer-binary prerelease prerelease-package python required-environments
  resolver uploaded-prior-to use-feature use-pep517 use-deprecated`.split(/\s+/),
);

const nameOf = (option: LostOption): string =>
  option.file ? `${quoted(option.name)} in ${quoted(option.file)}` : quoted(optionText(option));

/**
 * `shaping` names the options that may have changed what the lock holds. `steering` names those that most likely leave
 * its pins as they are. That holds only while old pins are kept: for the lowest versions, `fix` chooses anew.
 */
export function classifyLost(lost: LostOption[], { resolution = 'highest' }: Partial<Settings>) {
  const effective = lost.filter(({ name }) => !HAVE_NO_EFFECT.has(name));
  const sparesPins = ({ name }: LostOption): boolean => resolution === 'highest' && STEER_CHOICE.has(name);
  return {
    shaping: effective.filter((option) => !sparesPins(option)).map(nameOf),
    steering: effective.filter(sparesPins).map(nameOf),
  };
}
