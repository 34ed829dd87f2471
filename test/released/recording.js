// Holds each step of a case to what the release did. README.md says how to record, and how to allow a difference.
import { existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, PYTHON } from '../support/sandbox.js';
import { covers, differingParts, partsOf } from './compare.js';

export const RECORDING = join(CHECKOUT, 'test/released/recording');
/** Ends the title of each test that is a case, while the recording script runs or lists them. */
export const CASE_MARK = '<case>';
/** Set by the recording script: where each case leaves its steps, instead of comparing them. */
const OBSERVATIONS = process.env.REQS_TEST_OBSERVATIONS;

const readIfAny = (name) => (existsSync(join(RECORDING, name)) ? readFileSync(join(RECORDING, name), 'utf8') : '');

export const release = JSON.parse(readIfAny('release.json') || '{}');
/** By the name of each case, the recorded form of its steps. */
export const recordedCases = new Map(
  readIfAny('cases.jsonl')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line)),
);

const differenceFiles = readdirSync(new URL('differences', import.meta.url)).filter((name) => name.endsWith('.js'));
const differenceLists = await Promise.all(
  differenceFiles.map((name) => import(`./differences/${name.slice(0, -3)}.js`)),
);
export const intendedDifferences = differenceLists.flatMap((list) => list.default);

export const caseTitle = (name, title = name) => (OBSERVATIONS ? `${name} ${CASE_MARK}` : title);

function describePart(part, recorded, parts) {
  if (part === 'exit') return `exit: ${recorded.exit} then, ${parts.exit} now`;
  if (!(part in parts)) return `${part}: written then, and not now`;
  return `${part}: ${part in recorded ? 'differs' : 'not written then'}, and is now\n${parts[part]}`;
}

function failure(name, problems) {
  const quoted = `'${name.replaceAll("'", "'\\''")}'`;
  return new Error(
    [
      `"${name}" differs from the release ${release.commit}`,
      ...problems,
      `See the released output beside today's: node scripts/record-release.js --diff --case ${quoted}`,
      'If the change is intended, list it in test/released/differences/.',
      `If you changed the test itself, record it again: node scripts/record-release.js --case ${quoted}`,
    ].join('\n\n'),
  );
}

/** Throws if the observed steps are not as recorded. A case or a step that was never recorded is not compared. */
export function expectAsReleased(name, steps, { declaresPython = false } = {}) {
  if (OBSERVATIONS) {
    const folder = mkdtempSync(join(OBSERVATIONS, 'case-'));
    writeFileSync(join(folder, 'steps.json'), JSON.stringify({ name, steps, declaresPython }));
    return;
  }
  const problems = (recordedCases.get(name) ?? []).flatMap((recorded, at) => {
    if (!steps[at]) return [`step ${at + 1} was recorded, and is gone`];
    const parts = partsOf(steps[at], release.jsonFields);
    return differingParts(recorded, parts, PYTHON === release.python)
      .filter((part) => !intendedDifferences.some((entry) => covers(entry, name, at + 1, part)))
      .map((part) => `step ${at + 1}, \`reqs ${steps[at].run}\`, ${describePart(part, recorded, parts)}`);
  });
  if (problems.length > 0) throw failure(name, problems);
}
