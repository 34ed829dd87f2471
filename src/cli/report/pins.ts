import type { AuditedBound, Hold, PinsReview } from '../../features/pins/pins.ts';
import { unique } from '../../support/collections.ts';
import { where } from '../../support/diagnostics.ts';
import { plural } from '../../support/words.ts';
import { commentLines } from './diagnostic-text.ts';
import { jsonDocument } from './json.ts';
import { type Colors, safe } from './terminal.ts';

export const findingCount = ({ bounds, orphans }: PinsReview): number =>
  bounds.reduce((sum, { findings }) => sum + findings.length, orphans.length);

const holdText = (name: string, { venv, locked, newest }: Hold): string =>
  `holds ${name} back from ${newest} in ${venv}${locked ? `, where it is locked at ${locked}` : ''}`;

function boundLines({ line, findings, holds = [], overrides = [] }: AuditedBound, colors: Colors): string[] {
  const body = [
    ...commentLines(line.origin.comment, colors),
    ...holds.map((hold) => `= ${safe(holdText(line.name, hold))}`),
    ...overrides.map((each) => `= overrides ${safe(each)}`),
    ...findings.map(({ message }) => colors.yellow(`! ${safe(message)}`)),
  ];
  return [
    `${colors.cyan(safe(where(line.origin)))}  ${colors.bold(safe(line.origin.text))}`,
    ...body.map((each) => `    ${each}`),
  ];
}

export const pinsLines = (audit: PinsReview, colors: Colors): string[] => [
  ...audit.bounds.flatMap((bound) => boundLines(bound, colors)),
  ...audit.orphans.flatMap((file) => [
    colors.cyan(safe(file)),
    `    ${colors.yellow('! nothing includes this pins file')}`,
  ]),
  `${plural(audit.bounds.length, 'bound')}, ${plural(findingCount(audit), 'finding')}`,
];

export const pinsJson = ({ bounds, orphans }: PinsReview): string =>
  jsonDocument({
    command: 'pins',
    bounds: bounds.map(({ line: { name, origin }, venvs, findings, holds, overrides }) => ({
      package: name,
      file: origin.file,
      line: origin.line,
      text: origin.text,
      comment: origin.comment,
      venvs: unique(venvs.map(({ tableName }) => tableName)),
      findings,
      holds,
      overrides,
    })),
    orphans,
  });
