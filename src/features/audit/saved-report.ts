// `reqs audit --report`: pip-audit's JSON from an earlier run stands in for the program.

import { compareVersionTexts, parseVersion } from '../../standards/versions.ts';
import { fail } from '../../support/diagnostics.ts';
import { readBytes } from '../../support/files.ts';
import { decodeText } from '../../support/text-file.ts';
import {
  type Advisor,
  type Advisory,
  type AuditedRelease,
  type AuditReport,
  type AuditResult,
  parseAuditReport,
  releaseKey,
  verdictIn,
} from '../../tools/pip-audit/advisories.ts';

const seriesOf = (version: string): string => [0, 1].map((at) => parseVersion(version)?.release[at] ?? 0).join('.');

/** A report lists where ranges end but not where they begin: with fixes in 1.5.1 and 2.3, 2.0 may well be vulnerable. */
function isSurelyFixed({ fixes }: Advisory, vulnerable: string, version: string): boolean {
  const passed = fixes.filter(
    (fix) => compareVersionTexts(vulnerable, fix) < 0 && compareVersionTexts(fix, version) <= 0,
  );
  return passed.some((fix) => fix === fixes.at(-1) || seriesOf(fix) === seriesOf(version));
}

/** A later version than the report's is taken to have those of its advisories that are not surely fixed. */
export function judgeByReport(report: AuditReport, release: AuditedRelease): AuditResult {
  const verdict = verdictIn(report, release);
  const earlier = report.audited
    .filter(
      ({ name, version, advisories }) =>
        name === release.name && advisories.length > 0 && compareVersionTexts(version, release.version) < 0,
    )
    .sort((a, b) => compareVersionTexts(b.version, a.version))[0];
  if ('advisories' in verdict || !earlier) return verdict;
  const records = report.audited.filter((each) => releaseKey(each) === releaseKey(earlier));
  return {
    advisories: records
      .flatMap(({ advisories }) => advisories)
      .filter((advisory) => !isSurelyFixed(advisory, earlier.version, release.version)),
    inferredFrom: earlier.version,
  };
}

export function savedReportAdvisor(path: string): Advisor {
  const hints = ['make one with `pip-audit --format json --output FILE`'];
  const bytes = readBytes(path) ?? fail('missing-input', `the report \`${path}\` does not exist`, { hints });
  const report = parseAuditReport(decodeText(bytes, path).text);
  if (!report)
    fail('unreadable-file', `\`${path}\` is not a JSON report of pip-audit`, { sites: [{ file: path }], hints });
  return async (releases) => releases.map((release) => judgeByReport(report, release));
}
