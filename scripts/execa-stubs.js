// @ts-check
// Each `fix` that resolves has to load execa first. These stubs replace the parts that are slow to start and that
// serve features which reqs does not use: it reads only `exitCode`, `signal` and `originalMessage`.

/** @type {Record<string, string>} By the name that execa imports. */
const STUBS = {
  // execa opens all three streams, only to recognise them among its options. reqs passes it descriptors.
  'node:process':
    'module.exports = Object.create(process, { stdin: { value: {} }, stdout: { value: {} }, stderr: { value: {} } });',
  'node:v8': 'exports.serialize = (value) => require("v8").serialize(value);',
  // For execa's own messages. reqs escapes whatever it prints.
  'escape.js': 'export const joinCommand = (file) => ({ command: file, escapedCommand: file }), escapeLines = String;',
  'human-signals': 'export const signalsByName = new Proxy({}, { get: (_, name) => ({ description: name }) });',
  // The `verbose` option.
  'default.js': 'export const defaultVerboseFunction = () => {};',
  // The `cleanup` option. reqs ends whole process trees itself.
  'signal-exit': 'export const onExit = () => () => {};',
  // `.pipe()`, `.readable()` and their like.
  'setup.js': 'export const pipeToSubprocess = () => {};',
  'add.js': 'export const addConvertedStreams = () => {};',
};

/** @type {import('esbuild').Plugin} */
export const startExecaSooner = {
  name: 'start-execa-sooner',
  setup(plugin) {
    plugin.onResolve({ filter: /^node:|signal|\.js$/ }, ({ importer, path }) => {
      const name = path.split('/').at(-1) ?? '';
      return /node_modules.execa/.test(importer) && name in STUBS ? { path: name, namespace: 'stub' } : undefined;
    });
    plugin.onLoad({ filter: /./, namespace: 'stub' }, ({ path }) => ({ contents: STUBS[path] }));
  },
};

/** @type {(metafile: import('esbuild').Metafile) => void} */
export function requireAllStubsUsed({ inputs }) {
  const unused = Object.keys(STUBS).filter((name) => !(`stub:${name}` in inputs));
  if (unused.length > 0) throw new Error(`execa no longer imports ${unused.join(', ')}: update scripts/execa-stubs.js`);
}
