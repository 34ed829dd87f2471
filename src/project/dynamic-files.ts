// The requirements files that setuptools reads through `[tool.setuptools.dynamic]`.

import { resolve } from 'node:path';
import { isUrl } from '../requirements/locations.ts';
import type { Reader } from '../requirements/reader.ts';
import { tryParse } from '../standards/cursor.ts';
import { parseRequirement } from '../standards/requirement.ts';
import { tableAt, unique } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf, error } from '../support/diagnostics.ts';
import { decodeStrictly, markedEncoding, splitLines } from '../support/encoding.ts';
import { isInside } from '../support/paths.ts';
import type { Project } from './config.ts';
import { SETUPTOOLS_DYNAMIC } from './pyproject-lists.ts';
import { siteAt, type TomlPath } from './toml-positions.ts';
import type { Target } from './workspace.ts';

/** Each file that `dependencies` or `optional-dependencies` names, with the keys that lead to its name. */
export function dynamicFileEntries(pyproject: unknown): { written: string; path: TomlPath }[] {
  const dynamic = tableAt(pyproject, ...SETUPTOOLS_DYNAMIC);
  const extras = Object.keys(tableAt(dynamic, 'optional-dependencies'));
  return [['dependencies'], ...extras.map((extra) => ['optional-dependencies', extra])].flatMap((keys) => {
    const { file } = tableAt(dynamic, ...keys);
    const path = [...SETUPTOOLS_DYNAMIC, ...keys, 'file'];
    return [file]
      .flat()
      .flatMap((written, index) =>
        typeof written === 'string' ? { written, path: Array.isArray(file) ? [...path, index] : path } : [],
      );
  });
}

export const dynamicFiles = (pyproject: unknown): string[] =>
  unique(dynamicFileEntries(pyproject).map(({ written }) => written));

function whyRejected(line: string): string | undefined {
  if (line.startsWith('-')) return 'it takes no options, includes or editables';
  if (/(?:^|\s)--hash/.test(line)) return 'it takes no hashes';
  if (line.endsWith('\\')) return 'it misreads continuation lines';
  const requirement = tryParse(parseRequirement, line);
  if (requirement?.url && !isUrl(requirement.url)) return 'a location must be a full URL';
  return requirement ? undefined : 'it takes only PEP 508 requirements, and a comment only after a space';
}

/** What keeps setuptools from reading the file that `pyproject.toml` names as `written`, or will in place of `replaces`. */
export function setuptoolsProblems(
  project: Project,
  written: string,
  reader: Reader,
  targets: Target[] = [],
  replaces = written,
): Diagnostic[] {
  const path = resolve(project.root, written);
  const label = reader.label(path);
  const entry = dynamicFileEntries(project.pyproject.data).find((each) => each.written === replaces);
  const fileError = (problem: string, hint: string): Diagnostic[] => [
    error('dynamic-file', `\`${label}\` is named in \`[tool.setuptools.dynamic]\` but ${problem}`, {
      sites: [siteAt(project.pyproject, entry?.path ?? SETUPTOOLS_DYNAMIC)],
      hints: [hint],
    }),
  ];
  if (!isInside(project.root, path)) return fileError('is outside the project', 'move it into the project');
  if (targets.find(({ unlock }) => unlock === path)?.settings.unlocks === false)
    return fileError('`unlocks = false` keeps it from being written', 'set `unlocks = true`, or name another file');
  let bytes: Buffer | undefined;
  try {
    bytes = reader.bytes(path);
  } catch (cause) {
    return diagnosticsOf(cause);
  }
  const moved = targets.find(({ earlierLocks }) => earlierLocks.includes(path));
  if (moved && !targets.some(({ lock }) => lock === path) && (!bytes || bytes.includes('# reqs: format='))) {
    const hint = `name \`${reader.label(moved.lock)}\`, or \`${reader.label(moved.unlock)}\``;
    return fileError(`the lock of \`${moved.name}\` is written elsewhere`, hint);
  }
  if (!bytes)
    return fileError('does not exist, so a build would have no dependencies', 'run `reqs fix`, or correct the path');
  const text = markedEncoding(bytes) ? undefined : decodeStrictly(bytes, 'utf-8');
  if (text === undefined) return fileError('is not plain UTF-8', 'save it as UTF-8 without a byte-order mark');
  const lines = splitLines(text).map((line) => line.trim());
  const problems = lines.flatMap((line, index) => {
    const continued = lines[index - 1]?.endsWith('\\') && !lines[index - 1]?.startsWith('#');
    const reason =
      line === '' || line.startsWith('#') || continued ? undefined : whyRejected(line.split(' #')[0]?.trim() ?? '');
    return reason ? [{ reason, site: { file: label, line: index + 1, text: line } }] : [];
  });
  const [first] = problems;
  if (!first) return [];
  return [
    error('dynamic-file', `setuptools cannot read \`${label}\`: ${first.reason}`, {
      sites: problems.slice(0, 5).map(({ site }) => site),
      details: problems.length > 5 ? [`and ${problems.length - 5} more lines`] : [],
      hints: [
        'point `[tool.setuptools.dynamic]` at an `.unlock` file, or at a lock made without `hashes` and `emit_index`',
      ],
    }),
  ];
}
