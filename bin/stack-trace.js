// Turns the bundle's places and shortened names in a stack trace into those of the source. It is loaded only after a crash.
const { existsSync, readFileSync } = require('node:fs');
const { SourceMap } = require('node:module');
const { join } = require('node:path');

const FRAME = /^ +at .*?([\w.-]+\.bundle\.js):(\d+):(\d+)\)?$/;

function inSource(frame, dist) {
  const [, bundle, line, column] = FRAME.exec(frame) ?? [];
  const path = join(dist, `${bundle}.map`);
  return existsSync(path) ? new SourceMap(JSON.parse(readFileSync(path, 'utf8'))).findEntry(line - 1, column - 1) : {};
}

exports.withSourcePlaces = (stack, dist) => {
  const frames = stack.split('\n');
  const entries = frames.map((frame) => inSource(frame, dist));
  const restored = entries.map(({ originalSource, originalLine, originalColumn }, at) => {
    if (!originalSource) return frames[at];
    const place = `${originalSource.replace(/^(?:\.\.\/)+/, '')}:${originalLine + 1}:${originalColumn + 1}`;
    // The next frame is the call of this function, so the map has the name that it was called by.
    const name = entries[at + 1]?.name;
    return name ? `    at ${name} (${place})` : `    at ${place}`;
  });
  return restored.join('\n');
};
