import { expect, test } from 'vitest';
import { SETTING_RULES, settingText, withDefaults } from '../../src/project/settings.ts';

const { read } = SETTING_RULES.package_indexes;
const textOf = (table) => settingText(withDefaults({ package_indexes: read(table) }), 'package_indexes');

test('the text of `package_indexes` follows names and URLs, but not spelling, order or passwords', () => {
  const text = textOf({ oak: 'https://a.example/s', 'red-elm': 'https://b.example/s' });
  expect(textOf({ Red_Elm: 'https://me:secret@b.example/s', oak: 'https://a.example/s' })).toBe(text);
  expect(textOf({ oak: 'https://b.example/s', 'red-elm': 'https://a.example/s' })).not.toBe(text);
});

test('an empty `package_indexes` is none', () => {
  expect(withDefaults({ package_indexes: read({}) })).toEqual(withDefaults({}));
});

test.each([[{ oak: 'a.example' }], [{ 'a b': 'file:///a' }], [{ oak: 'file:///a', Oak: 'file:///b' }], [['oak']]])(
  '`package_indexes` cannot be %j',
  (table) => expect(read(table)).toBeUndefined(),
);
