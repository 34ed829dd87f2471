import fc from 'fast-check';

const any = fc.constantFrom;
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((each) => each.join(''));
const listed = (item, separator, minLength, maxLength) =>
  fc.array(item, { minLength, maxLength }).map((items) => items.join(separator));
const rarely = (part) => fc.oneof({ arbitrary: fc.constant(''), weight: 3 }, { arbitrary: part, weight: 1 });
const space = any('', '', ' ', '\t ');

// Few distinct numbers, so that generated versions often meet at their edges.
const number = any('0', '0', '1', '1', '2', '01', '10');
const separator = any('', '.', '-', '_');
const release = joined(any('', '', '', '', '', '', '', '1!', 'v'), listed(number, '.', 1, 3));
const publicVersion = joined(
  release,
  rarely(joined(separator, any('a', 'b', 'rc', 'RC', 'alpha', 'c', 'pre'), any('', '0', '1', '.2'))),
  rarely(any('.post0', '.post1', '-1', 'r2', '.post', '-0')),
  rarely(any('.dev0', '.dev1', 'dev', '-DEV2')),
);
export const version = joined(publicVersion, rarely(any('+abc', '+1', '+01', '+1.a', '+A_2', '+1e5', '+10', '+2')));

const clause = fc.oneof(
  { arbitrary: joined(any('<', '<=', '>', '>=', '~='), space, publicVersion), weight: 8 },
  { arbitrary: joined(any('==', '!='), space, version), weight: 3 },
  { arbitrary: joined(any('==', '!='), release, '.*'), weight: 3 },
  { arbitrary: joined(any('===', '<', '~=', '=='), version, rarely(any('.*'))), weight: 1 },
);
export const clauses = listed(joined(space, clause, space), ',', 1, 4);

export const name = joined(any('a', 'My', 'x9'), listed(any('-b', '_C', '.d', '--e', '_.f', '2'), '', 0, 3));

const VALUES = {
  python_version: ['2.7', '3.9', '3.10', '3.12'],
  python_full_version: ['3.9.0', '3.10.4', '3.12.0rc1', '3.12.1'],
  implementation_version: ['3.10.4', '7.3'],
  platform_release: ['5.10.0-generic', '23.1.0', '10'],
  sys_platform: ['linux', 'win32', 'darwin'],
  os_name: ['posix', 'nt'],
  platform_machine: ['x86_64', 'arm64'],
  platform_python_implementation: ['CPython', 'PyPy'],
  extra: ['', 'more', 'a-b'],
};
export const environment = fc.record(
  Object.fromEntries(Object.entries(VALUES).map(([key, values]) => [key, any(...values)])),
);

const comparison = any(...Object.keys(VALUES)).chain((variable) => {
  const value = any(...VALUES[variable], '3', '3.*', 'A_b', 'linux darwin').chain((text) =>
    any(`"${text}"`, `'${text}'`),
  );
  const operator = any('==', '!=', '<', '<=', '>', '>=', ' in ', ' not  in ');
  const compatible = joined('python_full_version', any('~=', '==='), any('"3.9"', '"3.10.4"'));
  return fc.oneof(
    joined(variable, space, operator, space, value),
    joined(variable, operator, value),
    joined(value, operator, variable),
    compatible,
  );
});
export const { marker } = fc.letrec((tie) => ({
  marker: fc.oneof(
    { maxDepth: 3 },
    comparison,
    joined(tie('marker'), any(' and ', ' or '), tie('marker')),
    joined('(', space, tie('marker'), ')'),
  ),
}));

export const requirement = joined(
  space,
  name,
  space,
  rarely(joined('[', space, listed(name, ' ,', 0, 2), ']')),
  fc.oneof(
    fc.constant(''),
    clauses,
    joined('(', clauses, ')'),
    any(' @ https://example.invalid/a.whl#sha256=0 ', '@file:///a;b '),
  ),
  rarely(joined(';', space, marker)),
  space,
);

/** Sometimes with one character put in or taken out. */
export const mutated = (text) =>
  fc
    .tuple(text, fc.nat(), any(...Array(12).fill(undefined), '', '', '', ...' ,;[]()=~.x1-'))
    .map(([whole, at, character]) => {
      const cut = at % (whole.length + 1);
      return character === undefined ? whole : whole.slice(0, cut) + character + whole.slice(character ? cut : cut + 1);
    });
