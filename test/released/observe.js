// What one command did, as text that names nothing of the machine but its Python.
import { CHECKOUT } from '../support/sandbox.js';

const BUILD_LEFTOVER = /(?:^|\/)(?:__pycache__|build|[^/]+\.egg-info)\//;
const OWN_PLATFORM = /\b(?:linux|darwin|win32)-(?:x86_64|aarch64|arm64|AMD64)\b/g;
const COMMIT = /\b[0-9a-f]{40}\b/g;
const LOOPBACK_PORT = /(?<=127\.0\.0\.1:|localhost:)\d+/g;

/** A lock's checksums and digests cover its paths, commits and Python, so they go wherever one of those does. */
export const withoutChecksums = (text) =>
  text.replace(/\([0-9a-f]{6}\)$/gm, '(<checksum>)').replace(/\b(settings|options)=[0-9a-f]{8}\b/g, '$1=<digest>');

export function withoutMachine(text, sandboxFolder) {
  const masked = text
    .replaceAll(sandboxFolder, '<sandbox>')
    .replaceAll(CHECKOUT, '<checkout>/')
    .replace(COMMIT, '<commit>')
    .replace(LOOPBACK_PORT, '<port>');
  return (masked === text ? text : withoutChecksums(masked)).replace(OWN_PLATFORM, '<platform>');
}

/** The exit code, and each file that the command wrote (its text) or removed (`null`), given the files before it. */
export function observe(sandbox, run, before, { exitCode }) {
  const after = sandbox.snapshot();
  const changed = Object.keys({ ...before, ...after })
    .filter((name) => before[name] !== after[name] && !BUILD_LEFTOVER.test(name))
    .sort();
  const textOf = (name) => (name in after ? withoutMachine(after[name], sandbox.base) : null);
  return {
    run: [run].flat().join(' '),
    exit: exitCode,
    files: Object.fromEntries(changed.map((name) => [name, textOf(name)])),
  };
}
