#!/usr/bin/env node
// Runs the bundle with the bytecode that the build saved. CommonJS, since Node's ES module loader is slow to start.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const dist = join(__dirname, '..', 'dist');
/** Each loaded bundle, by the path of its code cache. */
const scripts = new Map();

function readCodeCache(path) {
  try {
    return readFileSync(path);
  } catch {
    // The bundle was built with another Node, and is compiled as usual.
    return undefined;
  }
}

/**
 * V8 optimizes hot code on other threads, which take the cores from the resolvers, and a run ends before that pays.
 * A changed flag voids all saved bytecode, so it waits until the first child has been started.
 */
const stopOptimizing = () => setImmediate(() => require('node:v8').setFlagsFromString('--no-opt'));

/** `fix` and the offline `check` start sooner from bundles that hold nothing else. */
function bundleFor([command, ...args]) {
  return command === 'fix' || (command === 'check' && !args.includes('--resolve'))
    ? `${command}.bundle`
    : 'main.bundle';
}

/** A bundle is one function expression in ASCII, which gets this function as its `require`. */
function load(name) {
  if (!name.endsWith('.bundle')) return require(name);
  const filename = join(dist, `${name}.js`);
  const cache = join(dist, `${name}.${process.versions.v8}-${process.arch}.cache`);
  if (!scripts.has(cache))
    scripts.set(cache, new Script(readFileSync(filename, 'latin1'), { filename, cachedData: readCodeCache(cache) }));
  if (name === 'execa.bundle' && require.main === module) stopOptimizing();
  const bundle = { exports: {} };
  scripts.get(cache).runInThisContext()(load, bundle, bundle.exports, dist);
  return bundle.exports;
}

if (require.main === module) {
  // Node's own source maps would be parsed at every start.
  process.on('uncaughtExceptionMonitor', (error) => {
    if (error?.stack) error.stack = require('./stack-trace.js').withSourcePlaces(error.stack, dist);
  });
  // Exiting outright skips tearing the heap down. A Windows terminal may still be writing, so there it waits.
  load(bundleFor(process.argv.slice(2))).finished.then(() => process.platform !== 'win32' && process.exit());
}
module.exports = { bundleFor, load, scripts };
