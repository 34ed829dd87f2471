// Follows a guide as its reader would:
// - a block whose lead ends in "`some/file.in`:" is that file, and one whose lead ends in "`[table]`:" goes into that
//   table of pyproject.toml;
// - in a `console` block, each `$ command` is run, and must print the lines below it. `...` stands for any lines;
// - `mac$` and `linux$` are the prompts of teammates' machines.
// With REQS_UPDATE_GUIDES=1, output that differs is written into the page instead.
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { expect } from 'vitest';
import { blocksOf } from './markdown.js';
import { LINUX, MAC, playing } from './platform-project.js';
import { PYTHON, REQS } from './sandbox.js';

/** How the guides name their Python, and what stands for it here. */
const PYTHON_STAND_INS = { 'Python 3.11': `Python ${PYTHON}`, '"3.11"': `"${PYTHON}"` };
/** On a busy machine, a slow step's progress line is repeated with the time so far. */
const REPEATED_PROGRESS = /^.* \(\d+ s\)\n/gm;
const MACHINES = { mac: MAC, linux: LINUX };
const PROMPT = /^(mac|linux)?\$ (.*)\n/;

const commandsOf = (body) =>
  body.split(/^(?=(?:mac|linux)?\$ )/m).map((text) => {
    const [promptLine, machine, command] = PROMPT.exec(text);
    return { promptLine, machine, command, shown: text.slice(promptLine.length) };
  });

function isShownBy(shown, printed) {
  const parts = shown.split(/^\.\.\.\n/m);
  const literals = parts.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${literals.join('(?:.*\\n)*?')}$`).test(printed);
}

const replaceAll = (text, pairs) => pairs.reduce((result, [from, to]) => result.replaceAll(from, to), text);

function writeBlock(sandbox, lead, body) {
  const [, table] = /`(\[[\w.]+\])`:$/.exec(lead) ?? [];
  const [, file] = /`([\w/.-]+\.(?:in|toml))`:$/.exec(lead) ?? [];
  if (file) sandbox.write({ [file]: body });
  if (!table) return;
  expect(sandbox.read('pyproject.toml')).toContain(`${table}\n`);
  sandbox.write({ 'pyproject.toml': sandbox.read('pyproject.toml').replace(`${table}\n`, () => `${table}\n${body}`) });
}

/**
 * `before` has what happens off the page ahead of a command, `failing` the commands that exit 1 once,
 * and `standIns` what the test uses for a word of the page, such as a loopback URL.
 */
export async function followGuide(path, sandbox, { before = {}, failing = [], standIns = {} } = {}) {
  const toTest = Object.entries({ ...PYTHON_STAND_INS, ...standIns });
  const toPage = toTest.map(([onPage, inTest]) => [inTest, onPage]);
  const [events, failures] = [new Map(Object.entries(before)), new Set(failing)];
  sandbox.env.PATH = [sandbox.script('reqs', `exec '${process.execPath}' '${REQS}' "$@"`), sandbox.env.PATH].join(
    delimiter,
  );

  async function run({ promptLine, machine, command, shown }) {
    await events.get(command)?.();
    events.delete(command);
    const env = machine ? playing(MACHINES[machine]) : {};
    const { stdout, exitCode } = await sandbox.exec('sh', ['-c', `exec 2>&1; ${replaceAll(command, toTest)}`], { env });
    const printed = replaceAll(stdout.replace(REPEATED_PROGRESS, ''), toPage);
    expect.soft(exitCode, `${command}\n${printed}`).toBe(failures.delete(command) ? 1 : 0);
    if (isShownBy(shown, printed)) return promptLine + shown;
    if (!process.env.REQS_UPDATE_GUIDES) expect.soft(printed, command).toBe(shown);
    return promptLine + printed;
  }

  const page = readFileSync(path, 'utf8');
  const blocks = blocksOf(page);
  expect(blocks.map(({ language }) => language)).toContain('console');
  const rewritten = [];
  for (const { language, lead, body } of blocks) {
    if (language !== 'console') {
      writeBlock(sandbox, lead, replaceAll(body, toTest));
      continue;
    }
    let session = '';
    for (const command of commandsOf(body)) session += await run(command);
    rewritten.push([`\`\`\`console\n${body}\`\`\``, () => `\`\`\`console\n${session}\`\`\``]);
  }
  expect([...events.keys(), ...failures], 'commands that the page no longer has').toEqual([]);
  if (process.env.REQS_UPDATE_GUIDES) writeFileSync(path, replaceAll(page, rewritten));
}
