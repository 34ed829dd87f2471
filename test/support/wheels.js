import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';

/** Dependencies are Requires-Dist values; one that starts with `python` and an operator is Requires-Python. */
function buildWheel(name, version, dependencies) {
  const stem = `${name.replace(/[-_.]+/g, '_')}-${version}`;
  const extras = new Set(
    dependencies.flatMap((each) => [...each.matchAll(/extra == "([^"]+)"/g)].map(([, extra]) => extra)),
  );
  const metadata = [
    'Metadata-Version: 2.1',
    `Name: ${name}`,
    `Version: ${version}`,
    ...[...extras].map((extra) => `Provides-Extra: ${extra}`),
    ...dependencies.map((each) =>
      /^python[<>=]/.test(each) ? `Requires-Python: ${each.slice(6)}` : `Requires-Dist: ${each}`,
    ),
  ];
  const files = {
    [`${stem}.dist-info/METADATA`]: `${metadata.join('\n')}\n`,
    [`${stem}.dist-info/WHEEL`]: 'Wheel-Version: 1.0\nGenerator: tests\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
  };
  const record = `${stem}.dist-info/RECORD`;
  files[record] = [...Object.keys(files), record].map((path) => `${path},,\n`).join('');
  const entries = Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)]));
  const bytes = Buffer.from(zipSync(entries, { mtime: new Date(2020, 0, 1) }));
  return {
    name,
    version,
    file: `${stem}-py3-none-any.whl`,
    bytes,
    sha256: createHash('sha256').update(bytes).digest('hex'),
  };
}

/** An index is data: `{ 'a 1.0': ['x<2'], 'x 1': [] }`. */
export const buildWheels = (index) =>
  Object.entries(index).map(([release, dependencies]) => buildWheel(...release.split(' '), dependencies));

export function writeWheels(folder, index) {
  mkdirSync(folder, { recursive: true });
  for (const { file, bytes } of buildWheels(index)) writeFileSync(join(folder, file), bytes);
}
