// Warnings about a target's table that will not have the effect that it seems to ask for.
import { join } from 'node:path';
import { expectedEnvironment } from '../lockfile/venv-environment.ts';
import { metadataFileIn, pythonsAsked } from '../project/back-end-answer.ts';
import type { Inputs, TargetInputs } from '../project/inputs.ts';
import { unmetRequiresPython } from '../project/requires-python.ts';
import { hasDefaultExclude } from '../project/settings.ts';
import type { Venv } from '../project/workspace.ts';
import { listIn } from '../requirements/declared.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import { groupBy, unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, warning } from '../support/diagnostics.ts';
import { isFile } from '../support/files.ts';

function excludedByDefault({ target, lines }: TargetInputs): Diagnostic[] {
  const { settings, table } = target;
  if (!table || !hasDefaultExclude(settings)) return [];
  const isFromTable = ({ chain: [first] }: Line): boolean => first?.file === table.pyproject.label;
  const left = lines.filter(
    (line) => line.role === 'requirement' && settings.exclude.includes(line.name) && isFromTable(line),
  );
  return [...groupBy(left, ({ name }) => name)].map(([name, same]) =>
    warning('not-locked', `\`${name}\` is asked for, but the default \`exclude\` leaves it out of the lock`, {
      package: name,
      sites: same.map(siteOf),
      hints: [`set \`exclude = []\` to lock it, or \`exclude = ["${name}"]\` if this is meant`],
    }),
  );
}

function unsupportedPython(inputs: Inputs, venv: Venv, targets: TargetInputs[]): Diagnostic[] {
  const lists = targets.flatMap(({ files }) =>
    [...files].filter((file) => ['dependencies', 'extra'].includes(listIn(file)?.kind ?? '')),
  );
  return unique(lists.map(({ path }) => join(path, '../pyproject.toml'))).flatMap((path) => {
    const { python } = expectedEnvironment(venv);
    const unmet = python && unmetRequiresPython(path, python, inputs);
    if (!unmet) return [];
    return warning('uninstallable', `this venv is for Python ${python}, but the package needs ${unmet.range}`, {
      venv: venv.name,
      sites: [unmet.site],
      hints: ['change `python_version` or the venv, or widen `requires-python`'],
    });
  });
}

function askedOnAnotherPython({ reader }: Inputs, venv: Venv, targets: TargetInputs[]): Diagnostic[] {
  const python = venv.settings.python_version;
  const answered = targets.flatMap(({ unreadMetadata }) => unreadMetadata).filter((unread) => unread.answered);
  // `setup.cfg` alone says the same on every Python.
  const runsCode = (folder: string): boolean =>
    isFile(join(folder, 'setup.py')) || !metadataFileIn(folder).endsWith('.cfg');
  return uniqueBy(answered, ({ folder }) => folder)
    .filter(({ folder }) => python && !pythonsAsked(folder, reader).includes(python) && runsCode(folder))
    .map(({ origin }) =>
      warning('unverified', `Python ${python} was not found, so the build back end was asked on another`, {
        venv: venv.name,
        sites: [origin],
        details: ['dependencies that it chooses by the running Python may be wrong in this lock'],
        hints: [`install Python ${python}, or state such dependencies with markers in \`[project]\``],
      }),
    );
}

export function tableWarnings(inputs: Inputs, venv: Venv): Diagnostic[] {
  const { targets } = inputs.ofVenv(venv);
  return [
    ...targets.flatMap(excludedByDefault),
    ...unsupportedPython(inputs, venv, targets),
    ...askedOnAnotherPython(inputs, venv, targets),
  ];
}
