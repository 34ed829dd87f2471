// Tells a requirement that no release could meet from a conflict between requirements, and says why there is none.
import type { Demand } from '../../requirements/flatten.ts';
import { pinsOneVersion, type Specifier, satisfies } from '../../standards/specifiers.ts';
import { compareVersionTexts, parseVersion } from '../../standards/versions.ts';
import { groupBy, unique } from '../../support/collections.ts';
import {
  availableLine,
  type FailureContext,
  type FailureWording,
  invalidMetadata,
  needsPythonLine,
  onlySource,
  onlyWheels,
  onlyYanked,
  otherPlatform,
  otherPython,
  tooRecent,
} from '../resolver/failure-wordings.ts';
import type { Failure } from '../resolver/resolver.ts';
import { hasInvalidMetadata, type JudgedFile, type PipReport, specifiersOf } from './report.ts';

function versionOf({ file, verdict, detail }: JudgedFile): string {
  if (verdict === 'candidate') return detail;
  return (file.endsWith('.whl') ? file.split('-')[1] : /.*-(\d.*?)\.(?:tar|zip|tgz)\b/.exec(file)?.[1]) ?? '';
}

const pythonRangeOf = ({ detail }: JudgedFile): string => detail.replace(/.*Requires-Python /, '');
const needsOtherPython = ({ verdict }: JudgedFile): boolean => verdict === 'requires_python_mismatch';

/** The releases of a package that its bounds allow, and that pip passed over for their Python. */
export function otherPythonLines(name: string, report: PipReport, demands: Demand[]): string[] {
  const own = demands.filter((demand) => demand.name === name).flatMap(({ specifiers }) => specifiers);
  const asked = report.edges.filter((edge) => edge.name === name && edge.parent !== name).map(specifiersOf);
  const isAllowed = (version: string): boolean =>
    satisfies(version, own) && (asked.length === 0 || asked.some((range) => satisfies(version, range)));
  const files = (report.files[name] ?? []).filter(
    (file) => needsOtherPython(file) && parseVersion(versionOf(file)) && isAllowed(versionOf(file)),
  );
  return [...groupBy(files, pythonRangeOf)].map(([range, same]) => {
    const [lowest, ...others] = unique(same.map(versionOf)).sort(compareVersionTexts);
    const span =
      others.length > 0 ? `each of ${others.length + 1} releases of ${name} from ${lowest} to ${others.at(-1)}` : '';
    return needsPythonLine(span || `${name} ${lowest}`, range);
  });
}

function causeOf(name: string, file: JudgedFile, context: FailureContext): FailureWording | undefined {
  const { verdict, detail } = file;
  const release = `${name} ${versionOf(file)}`;
  if (verdict === 'candidate')
    return file.yanked === null ? invalidMetadata(release) : onlyYanked(release, file.yanked);
  if (needsOtherPython(file)) return otherPython(name, release, pythonRangeOf(file), context);
  if (verdict === 'platform_mismatch') return otherPlatform(release);
  if (verdict.startsWith('upload_')) return tooRecent(name);
  if (detail.startsWith('No binaries')) return onlyWheels(name);
  return detail.startsWith('No sources') ? onlySource(name) : undefined;
}

export function whyUnavailable(
  name: string,
  report: PipReport,
  demands: Demand[],
  context: FailureContext,
): Pick<Failure, 'kind' | 'explanation' | 'message' | 'hints'> | undefined {
  const causes = report.causes.filter((cause) => cause.name === name);
  const own = demands.filter((demand) => demand.name === name);
  const isByUrl = own.some(({ source }) => source) || causes.some(({ specifier }) => specifier === null);
  const listed = report.files[name];
  if (isByUrl || !listed) return undefined;
  const files = listed
    .filter((file) => file.verdict !== 'different_project' && parseVersion(versionOf(file)))
    .sort((a, b) => compareVersionTexts(versionOf(a), versionOf(b)));
  if (files.length === 0) return { kind: 'unknown-package', explanation: [] };

  const ranges = [...own.map(({ specifiers }) => specifiers), ...causes.map(specifiersOf)];
  const unreadable = report.unprepared.filter((each) => each.name === name && hasInvalidMetadata(each));
  // pip takes a yanked release only for an exact pin.
  const isPinned = ranges.flat().some(pinsOneVersion);
  const isUsable = ({ verdict, detail, yanked }: JudgedFile): boolean =>
    verdict === 'candidate' && (yanked === null || isPinned) && !unreadable.some(({ version }) => version === detail);
  const within = (range: Specifier[]): JudgedFile[] => files.filter((file) => satisfies(versionOf(file), range));
  // If each range has a usable release but they share none, that is a conflict, and not a missing release.
  const together = within(ranges.flat());
  const unmet = together.length > 0 ? together : ranges.map(within).find((each) => !each.some(isUsable));
  if (!unmet || unmet.some(isUsable)) return undefined;

  const versions = unique(files.filter(isUsable).map(versionOf));
  const newest = unmet.findLast(({ verdict }) => verdict !== 'platform_mismatch') ?? unmet.at(-1);
  // The oldest release that fits asks for the smallest step up in Python.
  const best = newest && needsOtherPython(newest) ? unmet.find(needsOtherPython) : newest;
  return {
    kind: 'no-matching-version',
    explanation: [...unreadable.slice(0, 1).flatMap(({ reason }) => reason.split('\n')), availableLine(versions)],
    ...(best && causeOf(name, best, context)),
  };
}
