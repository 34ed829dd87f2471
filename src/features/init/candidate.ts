import type { CommandOption, Tool } from '../../lockfile/formats/compiled/compile-command.ts';
import type { Settings } from '../../project/settings.ts';
import type { LockInputs } from './lock-inputs.ts';
import type { FoundLock } from './requirement-files.ts';

/** A compiled file, with what is known of the command that made it. */
export interface Compilation extends FoundLock {
  tool?: Tool;
  /** Those of its command, after those of the tool's configuration. */
  options: CommandOption[];
  /** Those that no setting stands for. */
  lost: CommandOption[];
  /** Where the command was run. */
  folder: string;
  /** Its inputs are those of its header, and were not inferred from its name and notes. */
  hasKnownInputs: boolean;
  /** What would show an inference to be wrong, to follow "unless". */
  doubts: string[];
}

/** One lock that the project has, or should have, with what it is made from. */
export interface Candidate {
  /** Its own path without the suffix. That names the target, unless an `.in` file does. */
  stem: string;
  inputs: LockInputs;
  settings: Partial<Settings>;
  /** Absent when it was never compiled. */
  compiled?: Compilation;
}

export type CompiledCandidate = Candidate & { compiled: Compilation };
