// Questions about all environments at once, answered by trying the values that the markers can tell apart.
import { unique } from '../support/collections.ts';
import {
  type Comparison,
  comparisonsIn,
  type Environment,
  formatMarker,
  type Marker,
  reduceMarker,
  VERSION_VARIABLES,
} from './markers.ts';
import { parseVersion } from './versions.ts';

/** Variables that describe one thing, with the combinations in which their well-known values occur. */
const LINKED: Environment[][] = [
  [
    { sys_platform: 'linux', platform_system: 'Linux', os_name: 'posix' },
    { sys_platform: 'darwin', platform_system: 'Darwin', os_name: 'posix' },
    { sys_platform: 'win32', platform_system: 'Windows', os_name: 'nt' },
    { sys_platform: 'aix', platform_system: 'AIX', os_name: 'posix' },
    { sys_platform: 'android', platform_system: 'Android', os_name: 'posix' },
    { sys_platform: 'emscripten', platform_system: 'Emscripten', os_name: 'posix' },
  ],
  [
    { implementation_name: 'cpython', platform_python_implementation: 'CPython' },
    { implementation_name: 'pypy', platform_python_implementation: 'PyPy' },
  ],
];
const PYTHON = ['python_version', 'python_full_version'];
const MAX_STEPS = 20_000;

export const platformMarkers = (sysPlatform: string): Environment =>
  LINKED[0]?.find((known) => known.sys_platform === sysPlatform) ?? { sys_platform: sysPlatform };

function literalsOf(variables: string[], comparisons: Comparison[]): string[] {
  return comparisons
    .filter(({ variable }) => variables.includes(variable))
    .flatMap(({ operator, value }) => (operator.endsWith('in') ? [value, ...value.split(/[\s,]+/)] : [value]));
}

function versionsAround(literals: string[]): string[] {
  const around = literals.flatMap((literal) => {
    const [major = 0, minor = 0, micro = 0] = parseVersion(literal.replace(/\.\*$/, ''))?.release ?? [];
    return [
      `${major}.${minor}.${micro}`,
      `${major}.${minor}.${micro + 1}`,
      `${major}.${minor}.0`,
      `${major}.${minor + 1}.0`,
      `${major + 1}.0.0`,
    ];
  });
  return unique(['0.0.0', ...around]);
}

/** The values to try for one variable, together with those of the variables that depend on it. */
function choicesFor(variable: string, comparisons: Comparison[]): Environment[] {
  if (PYTHON.includes(variable)) {
    return versionsAround(literalsOf(PYTHON, comparisons)).map((full) => ({
      python_full_version: full,
      python_version: full.replace(/\.\d+$/, ''),
    }));
  }
  // With `?` added, a value contains a literal without being equal to it, which `in` and `==` tell apart.
  const valuesOf = (name: string): string[] => {
    const literals = literalsOf([name], comparisons);
    const versions = VERSION_VARIABLES.includes(name) ? versionsAround(literals) : [];
    return unique([...literals, ...versions, ...literals.map((literal) => `${literal}?`), `?${literals.join('?')}`]);
  };
  const known = LINKED.find(([first]) => first?.[variable] !== undefined);
  if (!known) return valuesOf(variable).map((value) => ({ [variable]: value }));
  let others: Environment[] = [{}];
  for (const name of Object.keys(known[0] ?? {})) {
    const free = valuesOf(name).filter((value) => value === 'posix' || !known.some((each) => each[name] === value));
    others = others.flatMap((partial) => free.map((value) => ({ ...partial, [name]: value }))).slice(0, MAX_STEPS);
  }
  return [...known, ...others];
}

/**
 * Yields, for each kind of environment that `accepts` lets through, which of the markers hold in it.
 * `accepts` sees `undefined` for a marker that is not decided yet. The search stops after `MAX_STEPS`.
 */
export function* truthTables(
  markers: (Marker | undefined)[],
  accepts: (truths: (boolean | undefined)[]) => boolean = () => true,
): Generator<boolean[]> {
  const comparisons = markers.flatMap((marker) => (marker ? comparisonsIn(marker) : []));
  let steps = 0;
  function* search(open: (Marker | boolean)[], chosen: Environment): Generator<boolean[]> {
    if (steps++ > MAX_STEPS) return;
    const reduced = open.map((marker) => (typeof marker === 'boolean' ? marker : reduceMarker(marker, chosen)));
    if (!accepts(reduced.map((marker) => (typeof marker === 'boolean' ? marker : undefined)))) return;
    const undecided = reduced.find((marker) => typeof marker !== 'boolean');
    const variable = undecided && comparisonsIn(undecided)[0]?.variable;
    if (!variable) yield reduced as boolean[];
    else for (const choice of choicesFor(variable, comparisons)) yield* search(reduced, choice);
  }
  yield* search(
    markers.map((marker) => marker ?? true),
    { extra: '' },
  );
}

/** Whether some environment makes all the markers true. */
export function canHoldTogether(...markers: (Marker | undefined)[]): boolean {
  if (markers.every((marker) => !marker)) return true;
  return !truthTables(markers, (truths) => !truths.includes(false)).next().done;
}

/** Whether `conclusion` holds wherever all the premises do. */
export function markersImply(premises: (Marker | undefined)[], conclusion: Marker | undefined): boolean {
  if (!conclusion) return true;
  const counterexamples = truthTables([conclusion, ...premises], ([first, ...rest]) => !first && !rest.includes(false));
  return counterexamples.next().done === true;
}

/** Whether two markers hold in the same places, among those where `within` holds. */
export function areSameMarker(a: Marker | undefined, b: Marker | undefined, within?: Marker): boolean {
  if (a === b || (a && b && formatMarker(a) === formatMarker(b))) return true;
  return markersImply([within, a], b) && markersImply([within, b], a);
}
