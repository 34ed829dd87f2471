// Tells a requirement that no release could meet from a conflict between requirements, and says why there is none.
import type { Demand } from '../../requirements/flatten.ts';
import { tryParse } from '../../standards/cursor.ts';
import { parseSpecifiers, type Specifier, satisfies } from '../../standards/specifiers.ts';
import { compareVersionTexts, parseVersion } from '../../standards/versions.ts';
import { unique } from '../../support/collections.ts';
import {
  availableLine,
  type FailureWording,
  invalidMetadata,
  onlySource,
  onlyWheels,
  onlyYanked,
  otherPlatform,
  otherPython,
  tooRecent,
} from '../resolver/failure-wordings.ts';
import type { Failure, ResolverContext } from '../resolver/resolver.ts';
import { hasInvalidMetadata, type JudgedFile, type PipReport } from './report.ts';

function versionOf({ file, verdict, detail }: JudgedFile): string {
  if (verdict === 'candidate') return detail;
  return (file.endsWith('.whl') ? file.split('-')[1] : /.*-(\d.*?)\.(?:tar|zip|tgz)\b/.exec(file)?.[1]) ?? '';
}

function causeOf(name: string, file: JudgedFile, python: string, context: ResolverContext): FailureWording | undefined {
  const { verdict, detail } = file;
  const release = `${name} ${versionOf(file)}`;
  if (verdict === 'candidate')
    return file.yanked === null ? invalidMetadata(release) : onlyYanked(release, file.yanked);
  if (verdict === 'requires_python_mismatch')
    return otherPython(release, detail.replace(/.*Requires-Python /, ''), python, context);
  if (verdict === 'platform_mismatch') return otherPlatform(release);
  if (verdict.startsWith('upload_')) return tooRecent(name);
  if (detail.startsWith('No binaries')) return onlyWheels(name);
  return detail.startsWith('No sources') ? onlySource(name) : undefined;
}

export function whyUnavailable(
  name: string,
  report: PipReport,
  demands: Demand[],
  python: string,
  context: ResolverContext,
): Pick<Failure, 'kind' | 'explanation' | 'message' | 'hints'> | undefined {
  const causes = report.causes.filter((cause) => cause.name === name);
  const own = demands.filter((demand) => demand.name === name);
  const isByUrl = own.some(({ source }) => source) || causes.some(({ specifier }) => specifier === null);
  if (isByUrl || !Object.hasOwn(report.files, name)) return undefined;
  const files = (report.files[name] ?? [])
    .filter((file) => file.verdict !== 'different_project' && parseVersion(versionOf(file)))
    .sort((a, b) => compareVersionTexts(versionOf(a), versionOf(b)));
  if (files.length === 0) return { kind: 'unknown-package', explanation: [] };

  const ranges = [
    ...own.map(({ specifiers }) => specifiers),
    ...causes.map(({ specifier }) => (specifier && tryParse(parseSpecifiers, specifier)) || []),
  ];
  const unreadable = report.unprepared.filter((each) => each.name === name && hasInvalidMetadata(each));
  // pip takes a yanked release only for an exact pin.
  const isPinned = ranges.flat().some(({ operator, version }) => operator.startsWith('==') && !version.endsWith('*'));
  const isUsable = ({ verdict, detail, yanked }: JudgedFile): boolean =>
    verdict === 'candidate' && (yanked === null || isPinned) && !unreadable.some(({ version }) => version === detail);
  const within = (range: Specifier[]): JudgedFile[] => files.filter((file) => satisfies(versionOf(file), range));
  // If each range has a usable release but they share none, that is a conflict, and not a missing release.
  const together = within(ranges.flat());
  const unmet = together.length > 0 ? together : ranges.map(within).find((each) => !each.some(isUsable));
  if (!unmet || unmet.some(isUsable)) return undefined;

  const versions = unique(files.filter(isUsable).map(versionOf));
  const best = unmet.findLast(({ verdict }) => verdict !== 'platform_mismatch') ?? unmet.at(-1);
  return {
    kind: 'no-matching-version',
    explanation: [...unreadable.slice(0, 1).flatMap(({ reason }) => reason.split('\n')), availableLine(versions)],
    ...(best && causeOf(name, best, python, context)),
  };
}
