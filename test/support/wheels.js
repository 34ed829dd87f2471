import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { localPackage } from './local-package.js';

const zipOf = (files) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)])), {
      mtime: new Date(2020, 0, 1),
    }),
  );

const fileOf = (name, version, file, bytes) => ({
  name,
  version,
  file,
  bytes,
  sha256: createHash('sha256').update(bytes).digest('hex'),
});

/** A source release. `needs` is what its build needs, and `before` is Python that its back end runs first. */
function buildSdist(name, version, { dependencies = [], needs = [], before = '' }) {
  const stem = `${name}-${version}`;
  return fileOf(
    name,
    version,
    `${stem}.zip`,
    zipOf(localPackage(stem, name, dependencies, { version, needs, before })),
  );
}

/** Dependencies are Requires-Dist values; one that starts with `python` and an operator is Requires-Python. */
function buildWheel(name, version, dependencies, tag = 'py3-none-any') {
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
    [`${stem}.dist-info/WHEEL`]: `Wheel-Version: 1.0\nGenerator: tests\nRoot-Is-Purelib: true\nTag: ${tag}\n`,
  };
  const record = `${stem}.dist-info/RECORD`;
  files[record] = [...Object.keys(files), record].map((path) => `${path},,\n`).join('');
  return fileOf(name, version, `${stem}-${tag}.whl`, zipOf(files));
}

/** An index is data: `{ 'a 1.0': ['x<2'], 'x 1 py3-none-win_amd64': [], 'source 1': { needs: ['a'] } }`. */
export const buildWheels = (index) =>
  Object.entries(index).map(([release, content]) => {
    const [name, version, tag] = release.split(' ');
    return Array.isArray(content) ? buildWheel(name, version, content, tag) : buildSdist(name, version, content);
  });

export function writeWheels(folder, index) {
  mkdirSync(folder, { recursive: true });
  for (const { file, bytes } of buildWheels(index)) writeFileSync(join(folder, file), bytes);
}
