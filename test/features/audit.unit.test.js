import { expect, test } from 'vitest';
import { lowestVersion } from '../../src/features/audit/lowest-version.ts';
import { judgeByReport } from '../../src/features/audit/saved-report.ts';
import { compareVersionTexts } from '../../src/standards/versions.ts';
import { parseAuditReport } from '../../src/tools/pip-audit/advisories.ts';
import { advisory, report } from '../support/audit-reports.js';

test('the lowest release that works is found among hundreds', async () => {
  const all = ['1.34', '1.35', '2.0'].flatMap((series) => Array.from({ length: 150 }, (_, at) => `${series}.${at}`));
  for (const first of [1, 77, 150, 299, 449]) {
    const newestBelow = async (ceiling) => {
      const version = all.slice(first).findLast((each) => compareVersionTexts(each, ceiling) < 0);
      return version && { version };
    };
    expect(await lowestVersion(all[0], { version: all.at(-1) }, newestBelow)).toEqual({ version: all[first] });
  }
});

test('a later version is clear of a saved advisory only past its last fix, or in the series of one', () => {
  const saved = parseAuditReport(report(['core', '1.0', advisory('A', '2.3', '1.5.1')]));
  const isClear = (version) => judgeByReport(saved, { name: 'core', version }).advisories.length === 0;
  expect(['1.0+gpu', '1.5', '1.5.1', '1.5.2', '2.0', '2.3', '3'].filter(isClear)).toEqual([
    '1.5.1',
    '1.5.2',
    '2.3',
    '3',
  ]);
});
