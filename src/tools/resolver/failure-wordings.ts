// The message and hints for each known cause of a failure. Both resolvers use them, so that they say the same.
import { tryParse } from '../../standards/cursor.ts';
import { parseSpecifiers, satisfies } from '../../standards/specifiers.ts';
import { fail } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { Failure, ResolverContext } from './resolver.ts';

export type FailureWording = Required<Pick<Failure, 'message' | 'hints'>>;

/** What the wording of a failure needs to know of the venv. `python` is the version that is resolved for. */
export type FailureContext = Pick<ResolverContext, 'venvName' | 'settings'> & { python: string };

const ANOTHER_RELEASE = 'allow another release of it';

/** A project that is given by its folder has no name until it has been built. */
const subject = (release: string): string => (release ? quoted(release) : 'the package');

/** uv resolves for `python_version`, but builds a source release with the venv's own interpreter. */
const buildsOnOtherPython = (release: string, range: string, venvName: string, python: string): FailureWording => ({
  message: `\`${release}\` must be built, which needs Python ${range}, and the interpreter of ${venvName} that builds it is not that`,
  hints: [`make ${venvName} again with Python ${python}, or ${ANOTHER_RELEASE}`],
});

export function otherPython(name: string, release: string, range: string, context: FailureContext): FailureWording {
  const { venvName, settings, python } = context;
  const clauses = tryParse(parseSpecifiers, range) ?? [];
  if (settings.python_version && clauses.length > 0 && satisfies(python, clauses))
    return buildsOnOtherPython(release, range, venvName, python);
  const floors = clauses.filter(({ operator }) => operator.startsWith('>'));
  const isTooOld = !satisfies(python, floors);
  const whose = settings.python_version ? '`python_version`' : `the Python of ${venvName}`;
  const remedy = settings.python_version
    ? `${isTooOld ? 'raise' : 'change'} \`python_version\``
    : `make ${venvName} again with ${isTooOld ? 'a newer' : 'another'} Python`;
  return {
    message: `no available version of \`${name}\` fits: \`${release}\` needs Python ${range}, and ${whose} (${python}) ${isTooOld ? 'is too old' : 'is not that'}`,
    hints: [`${remedy}, or ${ANOTHER_RELEASE}`],
  };
}

export const buildLacks = (release: string, needs: string[]): FailureWording => ({
  message: `${subject(release)} cannot be built: its build needs ${listOf(needs.map(quoted)) || 'packages'}, which could not be found in a version that fits`,
  hints: ['add an index that has it; or install it in the venv, and set `build_isolation = false`'],
});

/** `printed` is what the build said. */
export const buildFailed = (release: string, printed: string): FailureWording => ({
  message: `the resolver failed to build ${subject(release)}`,
  hints: [
    ...(/\b(?:ModuleNotFound|Import)Error\b/.test(printed)
      ? ['if it imports a package that it does not declare, install that in the venv and set `build_isolation = false`']
      : []),
    '`--verbose` shows all that it printed',
  ],
});

export const invalidMetadata = (release: string): FailureWording => ({
  message: `${subject(release)} has invalid metadata`,
  hints: [ANOTHER_RELEASE],
});

export const onlyWheels = (name: string): FailureWording => ({
  message: `\`${name}\` has only wheels, and \`--no-binary\` rules them out`,
  hints: ['take it out of `--no-binary`'],
});

export const onlySource = (name: string): FailureWording => ({
  message: `\`${name}\` has no wheel that fits, and \`--only-binary\` rules out building it`,
  hints: ['take it out of `--only-binary`'],
});

export const onlyYanked = (release: string, reason?: string): FailureWording => ({
  message: `\`${release}\` would fit, but was yanked${reason ? `: ${reason}` : ''}`,
  hints: [`${ANOTHER_RELEASE}, or pin this one with \`==\``],
});

export const otherPlatform = (release: string): FailureWording => ({
  message: `\`${release}\` has no file for this Python and platform`,
  hints: [`${ANOTHER_RELEASE}, or give the line a marker`],
});

export const tooRecent = (name: string): FailureWording => ({
  message: `\`exclude_newer\` rules out every release of \`${name}\` that fits`,
  hints: ['list it in `exclude_newer_except`, or move the cutoff'],
});

export const onlyFirstIndex = (name: string): FailureWording => ({
  message: `the first index that has \`${name}\` has no version of it that fits`,
  hints: ['change the requirement; or, if all the indexes are trusted alike, set `index_strategy = "best"`'],
});

// A failure's message gives one cause. These lines of its explanation give the others.
export const needsPythonLine = (releases: string, range: string): string => `${releases} needs Python ${range}`;
export const notInIndexLine = (name: string): string => `${name} is not in the index`;

export const VERSIONS_SHOWN = 10;

/** `versions` are lowest first. */
export function availableLine(versions: string[]): string {
  const shown = `${versions.length > VERSIONS_SHOWN ? '..., ' : ''}${versions.slice(-VERSIONS_SHOWN).join(', ')}`;
  return `available: ${shown || 'none'}`;
}

/** A metadata query cannot return a `Failure`, so it throws. */
export function failToRead(tool: string, { message, hints = [], explanation }: Failure): never {
  return fail('compile-failed', message ?? `${tool} could not read a package's metadata`, {
    details: explanation,
    hints,
  });
}
