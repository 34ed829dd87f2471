// A step is compared in parts: `exit`, each file that it wrote, and the pieces of its JSON.
import { createHash } from 'node:crypto';
import { withoutChecksums } from './observe.js';

const WORDING = ['message', 'details', 'hints'];

const isObject = (value) => typeof value === 'object' && value !== null;
const digestOf = (text) => createHash('sha256').update(text).digest('base64url').slice(0, 6);

/** Every field's path, such as `venvs.changes.package`. */
export function fieldsOf(value, prefix = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, prefix));
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) => [prefix + key, ...fieldsOf(inner, `${prefix + key}.`)]);
}

function withOnly(isKept, value, prefix = '') {
  if (Array.isArray(value)) return value.map((item) => withOnly(isKept, item, prefix));
  if (!isObject(value)) return value;
  const keys = Object.keys(value).filter((key) => isKept(prefix + key));
  return Object.fromEntries(keys.sort().map((key) => [key, withOnly(isKept, value[key], `${prefix + key}.`)]));
}

/** The wording of diagnostics is a part of its own, so that allowing new words does not allow new codes or places. */
function jsonParts(json, releasedFields) {
  const { venvs, diagnostics, ...rest } = withOnly((path) => releasedFields.includes(path), json);
  const parts = { json: rest, 'json.venvs': venvs };
  if (diagnostics?.length > 0) {
    parts['json.diagnostics'] = withOnly((path) => !WORDING.includes(path), diagnostics);
    parts['json.wording'] = withOnly((path) => WORDING.includes(path), diagnostics);
  } else rest.diagnostics = diagnostics;
  const present = Object.entries(parts).filter(([, value]) => value !== undefined);
  return Object.fromEntries(present.map(([name, value]) => [name, JSON.stringify(value, null, 1)]));
}

/** The text of each part of a step. JSON fields that the release did not have are left out. */
export function partsOf({ run, exit, files, json }, jsonFields) {
  const texts = Object.entries(files).map(([name, text]) => [name, text ?? '<removed>']);
  const releasedFields = jsonFields[run.split(' ')[0]]?.split(' ') ?? [];
  return { exit: String(exit), ...Object.fromEntries(texts), ...(json && jsonParts(json, releasedFields)) };
}

const withoutPython = (text) =>
  withoutChecksums(text).replace(/^.*python.*$/gim, (line) => line.replace(/\b3\.\d+(?:\.\d+)?\b/g, '<python>'));

/** Where the machine's Python may show, a second digest follows: that of the text without it. */
export function recordedForm(parts, declaresPython) {
  const formOf = (text) => {
    const portable = declaresPython ? text : withoutPython(text);
    return portable === text ? digestOf(text) : `${digestOf(text)} ${digestOf(portable)}`;
  };
  return Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, name === 'exit' ? text : formOf(text)]));
}

/** The names of the parts that are not as recorded. */
export function differingParts(recorded, parts, isRecordedPython) {
  return Object.keys({ ...recorded, ...parts }).filter((name) => {
    // Where the release printed no JSON, all of it is added.
    if (!recorded.json && /^json(?:\.|$)/.test(name)) return false;
    if (!(name in recorded && name in parts)) return true;
    if (name === 'exit') return recorded.exit !== parts.exit;
    const [exact, portable] = recorded[name].split(' ');
    return portable && !isRecordedPython
      ? portable !== digestOf(withoutPython(parts[name]))
      : exact !== digestOf(parts[name]);
  });
}

const matches = (pattern, name) => (pattern instanceof RegExp ? pattern.test(name) : pattern === name);

/** Whether an entry of `differences/` covers this part of this step, which counts from 1. */
export const covers = ({ cases, steps, parts }, name, step, part) =>
  matches(cases, name) && (!steps || steps.includes(step)) && parts.some((pattern) => matches(pattern, part));
