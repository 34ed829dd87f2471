// @ts-check
// Bundles the CLI into dist/. A module that is imported dynamically is not run until it is needed.
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { requireAllStubsUsed, startExecaSooner } from './execa-stubs.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
/** @param {string} folder */
const manifestOf = (folder) => JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));

/** Large libraries that `check` never uses are bundles of their own, so that it need not even read them. */
const SEPARATE = ['diff', 'execa', 'https-proxy-agent', 'toml-eslint-parser', '@bomb.sh/tab/commander'];
/** @param {string} library */
const bundleName = (library) => library.replace('@', '').replaceAll('/', '-');

/** @type {import('esbuild').Plugin} */
const loadLate = {
  name: 'load-late',
  setup(plugin) {
    plugin.onResolve({ filter: new RegExp(`^(?:${SEPARATE.join('|')})$`) }, ({ kind, path }) =>
      kind === 'entry-point' ? undefined : { path, namespace: 'separate' },
    );
    // By way of a module, since importing the bundle itself would take all its exports for the default one.
    plugin.onLoad({ filter: /./, namespace: 'separate' }, ({ path }) => {
      const bundle = `"${bundleName(path)}.bundle"`;
      return { contents: `export * from ${bundle}; export default require(${bundle}).default;` };
    });
    plugin.onResolve({ filter: /\.bundle$/, namespace: 'separate' }, ({ path }) => ({ path, external: true }));
    // commander loads this module, and the networking code behind it, for a feature that reqs does not use.
    plugin.onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      /node_modules.commander/.test(importer) ? { path, namespace: 'late' } : undefined,
    );
    plugin.onLoad({ filter: /./, namespace: 'late' }, () => ({
      contents: 'exports.spawn = (...args) => require("child_process").spawn(...args);',
    }));
  },
};

/**
 * Node takes time for each function of a bundle, run or not. So the two commands that hooks and CI run at every turn
 * have bundles of their own, without these late imports. bin/reqs.js picks the bundle.
 */
const NEVER_LOADED_BY = {
  check: /\/commands\/(?!check\.)|\/check-resolved\.|^\.\/(?!cli\/)/,
  fix: /\/commands\/(?!fix\.)|\/check-resolved\./,
};

/** @type {(files: RegExp) => import('esbuild').Plugin} */
const without = (files) => ({
  name: 'without',
  setup(plugin) {
    plugin.onResolve({ filter: /\.ts$/ }, ({ kind, path }) =>
      kind === 'dynamic-import' && files.test(path) ? { path, external: true } : undefined,
    );
  },
});

/** @param {string[]} inputs */
function licenceNotices(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return [...folders].sort().map((folder) => {
    const { name, license } = manifestOf(folder);
    const file = readdirSync(join(root, folder)).find((entry) => /^licen[sc]e/i.test(entry));
    return `${name} (${license})\n\n${file ? readFileSync(join(root, folder, file), 'utf8') : ''}`;
  });
}

/** @type {(entryPoints: Record<string, string>, ...more: import('esbuild').Plugin[]) => Promise<import('esbuild').Metafile>} */
const bundle = async (entryPoints, ...more) =>
  (
    await build({
      absWorkingDir: root,
      entryPoints,
      entryNames: '[name].bundle',
      outdir: dist,
      bundle: true,
      format: 'cjs',
      platform: 'node',
      target: 'node20',
      minify: true,
      lineLimit: 200,
      legalComments: 'none',
      // For bin/stack-trace.js.
      sourcemap: 'external',
      sourcesContent: false,
      metafile: true,
      plugins: [loadLate, startExecaSooner, ...more],
      supported: { 'dynamic-import': false },
      define: { REQS_VERSION: JSON.stringify(manifestOf('.').version), 'import.meta.dirname': '__dirname' },
      banner: { js: '(function (require, module, exports, __dirname) {' },
      footer: { js: '})' },
    })
  ).metafile;

rmSync(dist, { recursive: true, force: true });
const [metafile, ...smaller] = await Promise.all([
  bundle({ main: 'src/main.ts', ...Object.fromEntries(SEPARATE.map((name) => [bundleName(name), name])) }),
  ...Object.entries(NEVER_LOADED_BY).map(([command, files]) => bundle({ [command]: 'src/main.ts' }, without(files))),
]);
requireAllStubsUsed(metafile);
for (const path of [metafile, ...smaller]
  .flatMap(({ outputs }) => Object.keys(outputs))
  .filter((each) => each.endsWith('.js'))) {
  // esbuild escapes strings and names, but not regular expressions.
  if (!isAscii(readFileSync(join(root, path))))
    throw new Error(`${path} is not ASCII, and bin/reqs.js would misread it`);
}
for (const path of readdirSync(join(root, 'src'), { recursive: true, encoding: 'utf8' })) {
  if (path.endsWith('.py')) cpSync(join(root, 'src', path), join(dist, basename(path)));
}
writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), licenceNotices(Object.keys(metafile.inputs)).join('\n\n'));
execFileSync(process.execPath, [join(root, 'scripts/save-code-cache.js')], { stdio: 'pipe' });
