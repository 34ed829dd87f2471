// What `init` has read of a project, and the findings and warnings that it collects for its report.
import type { CommandOption } from '../../lockfile/formats/compiled/compile-command.ts';
import type { Reader } from '../../requirements/reader.ts';
import { groupBy, uniqueBy } from '../../support/collections.ts';
import { maskCredentials } from '../../support/credentials.ts';
import { type Diagnostic, warning, where } from '../../support/diagnostics.ts';
import type { FoundFiles } from './requirement-files.ts';

export interface InitContext {
  reader: Reader;
  pyproject: Record<string, unknown>;
  env: NodeJS.ProcessEnv;
  files: FoundFiles;
  /** The folder of the first venv, whether or not it is there. */
  mainVenv: string;
  /** The version of that venv's Python. */
  venvPython?: string;
  /** The one that `.python-version` names. */
  pinnedPython?: string;
  /** That of the first Python on `PATH`. It is asked only where the project names none. */
  pythonAtHand?: string;
  found: string[];
  warnings: Diagnostic[];
}

export const optionText = ({ name, value }: CommandOption): string =>
  maskCredentials(`--${name}${value === undefined ? '' : `=${value}`}`);

export function notCarriedOver(option: CommandOption, file: string, hint?: string): Diagnostic {
  const fitsInFile = /^(?:pre|no-binary|only-binary|prefer-binary)$/.test(option.name);
  return warning('not-carried-over', `\`${optionText(option)}\` was not carried over`, {
    sites: [{ file }],
    hints: [hint ?? (fitsInFile ? 'put it on a line of the `.in` file' : 'no key of `[tool.wreck]` stands for it')],
  });
}

/** One warning for all the files that it concerns. */
export const mergeWarnings = (warnings: Diagnostic[]): Diagnostic[] =>
  [...groupBy(warnings, ({ message, hints, details }) => String([message, hints, details])).values()].map((same) => ({
    ...same[0],
    sites: uniqueBy(
      same.flatMap(({ sites }) => sites),
      where,
    ),
  }));
