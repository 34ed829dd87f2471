import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { anchorsOf, linksOf } from './support/markdown.js';
import { CHECKOUT, Sandbox } from './support/sandbox.js';

const read = (path) => readFileSync(join(CHECKOUT, path), 'utf8');
const DOCS = readdirSync(join(CHECKOUT, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

test.each(['README.md', 'CONTRIBUTING.md', ...DOCS])('every relative link of %s resolves', (page) => {
  function isBroken(link) {
    const [file, anchor] = link.split('#');
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(join(CHECKOUT, path)) || (anchor !== undefined && !anchorsOf(read(path)).includes(anchor));
  }
  expect(linksOf(read(page)).filter((link) => !link.startsWith('https://') && isBroken(link))).toEqual([]);
});

test('the README links to every page', () => {
  expect(linksOf(read('README.md'))).toEqual(expect.arrayContaining(DOCS));
});

/** The words inside a text's code spans. */
const codeWordsOf = (text) =>
  [...text.replace(/^```[\s\S]*?^```/gm, '').matchAll(/`([^`\n]+)`/g)].flatMap(([, span]) => span.split(/[^\w-]+/));

/** Each command with its flags, by walking the help. */
async function commandsIn(sandbox, words = []) {
  const { stdout } = await sandbox.reqs([...words, '--help'], { reject: true });
  const flags = [...stdout.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap(([, ...names]) => names.filter(Boolean));
  const lists = stdout.split('\n\n').filter((paragraph) => /^.*commands.*:\n/i.test(paragraph));
  const names = [...lists.join('\n').matchAll(/^ {2}(?!help )([a-z]+)/gm)].map(([, name]) => name);
  const commands = [{ words, flags }];
  for (const name of names) commands.push(...(await commandsIn(sandbox, [...words, name])));
  return commands;
}

test('the reference has every command, and each flag in its section or among the common ones', async () => {
  const sections = read('docs/reference/commands.md').split(/^## /m);
  const sectionOn = (word) => sections.find((text) => text.split('\n')[0].split(/\W+/).includes(word)) ?? '';
  const commands = await commandsIn(new Sandbox({ venvs: {} }));
  expect(commands).toContainEqual({ words: ['snippet', 'add'], flags: expect.arrayContaining(['-f', '--at']) });

  const missing = commands.flatMap(({ words, flags }) => {
    const known = codeWordsOf(sectionOn('Common') + sectionOn(words[0]));
    const [name, ...subcommands] = words;
    const absent = [...subcommands, ...flags].filter((word) => !known.includes(word));
    return [...(name && !sectionOn(name) ? [name] : []), ...absent.map((word) => `${name ?? 'reqs'} ${word}`)];
  });
  expect(missing).toEqual([]);
});

const keysIn = (schema) =>
  schema && typeof schema === 'object'
    ? [...Object.keys(schema.properties ?? {}), ...Object.values(schema).flatMap(keysIn)]
    : [];

test('the reference has every key of the schema', () => {
  const keys = keysIn(JSON.parse(read('docs/tool-wreck.schema.json')));
  expect(keys).toEqual(expect.arrayContaining(['resolver', 'venv_base_path', 'groups']));
  const known = codeWordsOf(read('docs/reference/configuration.md'));
  expect(keys.filter((key) => !known.includes(key))).toEqual([]);
});
