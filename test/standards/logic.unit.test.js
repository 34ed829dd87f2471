import fc from 'fast-check';
import { expect, test } from 'vitest';
import { smallestFailing } from '../../src/solve/explain/smallest-failing.ts';
import { canHoldTogether, markersImply } from '../../src/standards/marker-logic.ts';
import { parseMarker } from '../../src/standards/markers.ts';
import { implies } from '../../src/standards/ranges.ts';
import { parseSpecifiers } from '../../src/standards/specifiers.ts';

test.each([
  ['python_version < "3.11"', 'python_version >= "3.11"', false],
  ['python_version < "3.11"', 'python_full_version >= "3.10.5"', true],
  ['python_version <= "3.9"', 'python_full_version >= "3.10"', false],
  ['python_version > "3.9"', 'python_version < "3.10"', false],
  ['sys_platform == "win32"', 'platform_system == "Linux"', false],
  ['sys_platform != "win32"', 'os_name == "nt"', false],
  ['sys_platform != "win32"', 'sys_platform != "linux" and sys_platform != "darwin"', true],
  ['"bsd" in sys_platform', 'os_name == "posix"', true],
  ['implementation_name == "cpython"', 'platform_python_implementation != "CPython"', false],
  ['platform_machine == "arm64" or os_name == "nt"', 'platform_machine == "x86_64"', true],
])('%s and %s can both hold: %s', (a, b, expected) => {
  expect(canHoldTogether(parseMarker(a), parseMarker(b))).toBe(expected);
});

test.each([
  ['python_version < "3.9"', 'python_version < "3.11"', true],
  ['python_version < "3.11"', 'python_version < "3.9"', false],
  ['sys_platform == "linux"', 'platform_system != "Windows"', true],
])('%s implies %s: %s', (a, b, expected) => {
  expect(markersImply([parseMarker(a)], parseMarker(b))).toBe(expected);
});

test.each([
  ['>=2', '>=1', true],
  ['>=1', '>=2', false],
  ['~=1.4', '<2', true],
  ['<=2', '<2', false],
  ['==1.2.3', '==1.*', true],
  ['>1', '!=1', true],
])('versions %s are all %s: %s', (a, b, expected) => {
  expect(implies(parseSpecifiers(a), parseSpecifiers(b))).toBe(expected);
});

test('narrowing finds exactly the culprits, whatever is suspected', async () => {
  const items = Array.from({ length: 30 }, (_, at) => at);
  const property = fc.asyncProperty(
    fc.subarray(items, { minLength: 1, maxLength: 3 }),
    fc.subarray(items),
    async (culprits, suspects) => {
      const fails = async (subset) => culprits.every((each) => subset.includes(each));
      const { core, isSmallest } = await smallestFailing(items, suspects, fails, 40);
      expect([core.sort((a, b) => a - b), isSmallest]).toEqual([culprits, true]);
    },
  );
  await fc.assert(property, { seed: 1 });
});

test('narrowing keeps to its budget, and what it keeps still fails', async () => {
  let calls = 0;
  const fails = async (subset) => ++calls > 0 && subset.includes(3) && subset.includes(90);
  const { core, isSmallest } = await smallestFailing([...Array(100).keys()], [], fails, 4);
  expect([calls, isSmallest]).toEqual([4, false]);
  expect(core).toEqual(expect.arrayContaining([3, 90]));
});
