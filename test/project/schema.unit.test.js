import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { loadProject } from '../../src/project/config.ts';
import { SETTING_RULES, withDefaults } from '../../src/project/settings.ts';
import { TARGET_RULES } from '../../src/project/target-tables.ts';
import { diagnosticsOf } from '../../src/support/diagnostics.ts';

const schema = JSON.parse(readFileSync(new URL('../../docs/tool-wreck.schema.json', import.meta.url), 'utf8'));
const { properties } = schema.definitions.settings;
const schemaAccepts = new Ajv().compile(schema);

function loaderAccepts(wreck) {
  try {
    return Boolean(
      loadProject({ path: '/project/pyproject.toml', label: 'pyproject.toml', text: '', data: { tool: { wreck } } }),
    );
  } catch (cause) {
    return diagnosticsOf(cause).length === 0;
  }
}

const VENV = { venv_base_path: '.venv', reqs: ['a'] };
const VALUES = [
  ...[true, false, 3.1, '', 'true', [], ['pip', 'A_b'], ['a b'], [1], {}],
  ...[['3.10', '3.13'], ['3.10', 3.11], ['linux'], [''], [['3.10']], { a: {} }, { a: 1 }, 'a/{name}', '{pyton}', '{'],
  ...['all', 'used', 'none', 'uv', 'pip-compile', 'pip', 'highest', 'lowest', 'lowest-direct'],
  ...['.txt', 'txt', '.in', '.unlock', '.a/b', '3.10', '3.10.2', '2.7', 'linux', '--linux'],
  ...['7 days', '1 week', '7', '2025-06-30', '2025-06-30T12:00:00Z', '2025-06-30T12:00:00', '30/06/2025'],
];

test('the schema has the keys and defaults of the loader', () => {
  expect(Object.keys(properties).sort()).toEqual(Object.keys(SETTING_RULES).sort());
  const defaults = Object.entries(properties).filter(([, rule]) => 'default' in rule);
  expect(Object.fromEntries(defaults.map(([key, rule]) => [key, rule.default]))).toEqual(withDefaults({}));
});

test.each([...Object.keys(SETTING_RULES), 'venv_base_path', 'reqs', 'venvs', 'targets', 'stray'])(
  'they accept the same values of %s',
  (key) => {
    for (const value of VALUES) {
      for (const wreck of [{ venvs: [VENV], [key]: value }, { venvs: [{ ...VENV, [key]: value }] }]) {
        expect(schemaAccepts(wreck), JSON.stringify(wreck)).toBe(loaderAccepts(wreck));
      }
    }
  },
);

test("they accept the same keys and values in a target's table", () => {
  expect(Object.keys(schema.properties.targets.additionalProperties.properties)).toEqual(Object.keys(TARGET_RULES));
  for (const key of Object.keys(TARGET_RULES)) {
    for (const value of VALUES) {
      const wreck = { venvs: [VENV], targets: { a: { [key]: value } } };
      expect(schemaAccepts(wreck), JSON.stringify(wreck)).toBe(loaderAccepts(wreck));
    }
  }
});
