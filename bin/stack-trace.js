// Turns the bundle's places in a stack trace into those of the source. It is loaded only after a crash.
const { existsSync, readFileSync } = require('node:fs');
const { SourceMap } = require('node:module');
const { join } = require('node:path');

const PLACE = /(?<=\(|at (?:async )?)[^(\n]*?([\w.-]+\.bundle\.js):(\d+):(\d+)(?=\)?$)/gm;

exports.withSourcePlaces = (stack, dist) =>
  stack.replace(PLACE, (place, bundle, line, column) => {
    const path = join(dist, `${bundle}.map`);
    if (!existsSync(path)) return place;
    const found = new SourceMap(JSON.parse(readFileSync(path, 'utf8'))).findEntry(line - 1, column - 1);
    if (!found.originalSource) return place;
    return `${found.originalSource.replace(/^(?:\.\.\/)+/, '')}:${found.originalLine + 1}:${found.originalColumn + 1}`;
  });
