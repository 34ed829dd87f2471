import { expect, test } from 'vitest';
import { covers, differingParts, fieldsOf, partsOf, recordedForm } from './compare.js';
import { promisesIn } from './help.js';
import { intendedDifferences, recordedCases } from './recording.js';
import { ON_PIP_COMPILE, ON_UV } from './seeded-projects.js';
import { WRITTEN_PROJECTS } from './written-projects.js';

const lock = (python, checksum, version = 1) =>
  `# reqs: python=${python}\noak==${version}\n    # no needs (${checksum})\n`;
const json = { ok: true, venvs: [{ name: '.venv' }], diagnostics: [{ code: 'stale', message: 'old' }] };
const released = { run: 'fix', exit: 0, files: { 'a.lock': lock('3.11', 'aaaaaa') }, json };
const fields = { fix: fieldsOf(json).join(' ') };

function differences(change, { isRecordedPython = true, declaresPython = false } = {}) {
  const recorded = recordedForm(partsOf(released, fields), declaresPython);
  return differingParts(recorded, partsOf({ ...released, ...change }, fields), isRecordedPython);
}

test.each([
  [{}, []],
  [{ exit: 1 }, ['exit']],
  [{ files: { 'b.lock': '' } }, ['a.lock', 'b.lock']],
  [{ files: { 'a.lock': lock('3.11', 'bbbbbb') } }, ['a.lock']],
  [{ json: { ...json, added: 1, venvs: [{ added: 1, name: '.venv' }] } }, []],
  [{ json: { ...json, ok: undefined } }, ['json']],
  [{ json: { ...json, venvs: [{ name: 'other' }] } }, ['json.venvs']],
  [{ json: { ...json, diagnostics: [{ code: 'new', message: 'old' }] } }, ['json.diagnostics']],
  [{ json: { ...json, diagnostics: [{ code: 'stale', message: 'new' }] } }, ['json.wording']],
])('the change %j shows in %j', (change, parts) => expect(differences(change)).toEqual(parts));

test('on another Python, only the Python and the checksums may differ, and only if it is not declared', () => {
  const elsewhere = (version, declaresPython) =>
    differences({ files: { 'a.lock': lock('3.13', 'bbbbbb', version) } }, { isRecordedPython: false, declaresPython });
  expect(elsewhere(1, false)).toEqual([]);
  expect(elsewhere(2, false)).toEqual(['a.lock']);
  expect(elsewhere(1, true)).toEqual(['a.lock']);
});

test('an intended difference covers only its cases, steps and parts', () => {
  const entry = { cases: /^one/, steps: [2], parts: ['exit'] };
  const asked = [
    ['one', 2, 'exit'],
    ['two', 2, 'exit'],
    ['one', 1, 'exit'],
    ['one', 2, 'json'],
  ];
  expect(asked.map((each) => covers(entry, ...each))).toEqual([true, false, false, false]);
});

test.each(intendedDifferences)('the intended difference of $cases has a reason and a recorded case', (entry) => {
  expect(['reason', 'cases', 'steps', 'parts']).toEqual(expect.arrayContaining(Object.keys(entry)));
  expect(entry.reason).toMatch(/\w+ \w+/);
  const isAbout = ([name, steps]) => steps.some((_, at) => covers({ ...entry, parts: ['exit'] }, name, at + 1, 'exit'));
  expect([...recordedCases].some(isAbout)).toBe(true);
});

test('every project is recorded, since its test asserts nothing else', () => {
  const names = [...WRITTEN_PROJECTS, ...ON_UV, ...ON_PIP_COMPILE].map(({ name }) => name);
  expect(names.filter((name) => !recordedCases.has(name))).toEqual([]);
});

const HELP = `Usage: reqs x [options] [id...]

Options:
  -l, --limit <size>  how far (choices: "patch",
                      "minor")
  --force             anyway

Commands:
  list [options]      list them
`;

test.each([
  ['  --force ', '\nOther options:\n  --new  added\n  --force ', []],
  ['--force', '--forced', ['flag --force', '--force needs no value']],
  ['-l, ', '', ['-l means --limit']],
  ['"minor"', '"major"', ['--limit takes "minor"']],
  ['[id...]', '<id>', ['argument 1 may be repeated', 'no more than 0 arguments are required']],
  ['  list [', '  show [', ['command list']],
])('help with %j changed to %j loses %j', (from, to, lost) => {
  const kept = promisesIn(HELP.replace(from, to));
  expect(promisesIn(HELP).filter((promise) => !kept.includes(promise))).toEqual(lost);
});
