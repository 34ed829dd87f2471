// Metadata that only a build back end can tell. `fix` asks for it, and gives the answer to the reader.

import { join } from 'node:path';
import type { ListName } from '../requirements/declared.ts';
import type { Reader } from '../requirements/reader.ts';
import { mentionsExtra, reduceMarker } from '../standards/markers.ts';
import { leadingName, normalizeName } from '../standards/names.ts';
import { compareVersionTexts } from '../standards/versions.ts';
import { unique } from '../support/collections.ts';
import { splitLines } from '../support/encoding.ts';
import { readBytes } from '../support/files.ts';
import { setupFilesIn } from './pyproject.ts';
import { addRequirement, emptyContent, type ListContent } from './pyproject-lists.ts';

export interface BackEndAnswer {
  name?: string;
  extras: string[];
  contentOf(list: ListName): ListContent;
}

/** The file in which a package most likely says what it requires. */
export const metadataFileIn = (folder: string): string =>
  setupFilesIn(folder).find((path) => path.endsWith('.py') || /_require/.test(String(readBytes(path)))) ??
  join(folder, 'pyproject.toml');

/** Gives the values of a header of `METADATA`, which is named in lower case and with its colon. */
function fieldsOf(metadata: string): (field: string) => string[] {
  const headers = splitLines((metadata.split(/\r?\n\r?\n/)[0] ?? '').replace(/\r?\n[ \t]+/g, ' '));
  return (field) =>
    headers.filter((line) => line.toLowerCase().startsWith(field)).map((line) => line.slice(field.length).trim());
}

export interface PythonAnswer {
  /** Absent when another Python stood in. */
  python?: string;
  metadata: string;
}

function withCondition(requirement: string, condition: string): string {
  // After a URL, only a space before it makes `;` the start of a marker.
  const [, head, marker] = (/^[^;]*@/.test(requirement) ? /^(.*?)\s+;(.*)/ : /^(.*?);(.*)/).exec(requirement) ?? [];
  return marker ? `${head} ; (${marker.trim()}) and ${condition}` : `${requirement} ; ${condition}`;
}

/**
 * One `METADATA` for several Pythons. An answer holds from its Python up to the next one that was asked:
 * if 3.10 needs `shim` and 3.13 does not, that gives `shim ; python_version < "3.13"`.
 */
export function mergedAnswers(given: PythonAnswer[]): string {
  const answers = given
    .map(({ python = '', metadata }) => ({ python, valuesOf: fieldsOf(metadata) }))
    .sort((a, b) => compareVersionTexts(a.python || '0', b.python || '0'));
  const all = (field: string): string[] => unique(answers.flatMap(({ valuesOf }) => valuesOf(field)));
  const bound = (operator: string, python = ''): string[] =>
    python
      ? [`${python.split('.').length > 2 ? 'python_full_version' : 'python_version'} ${operator} "${python}"`]
      : [];
  const requirements = all('requires-dist:').flatMap((requirement) => {
    const has = answers.map(({ valuesOf }) => valuesOf('requires-dist:').includes(requirement));
    return answers.flatMap(({ python }, at) => {
      if (!has[at] || has[at - 1]) return [];
      const bounds = [...bound('>=', at > 0 ? python : ''), ...bound('<', answers[has.indexOf(false, at)]?.python)];
      return bounds.length > 0 ? withCondition(requirement, bounds.join(' and ')) : requirement;
    });
  });
  return [
    ...all('name:').map((name) => `Name: ${name}`),
    ...answers.map(({ python }) => `Asked-On: ${python}`),
    ...all('provides-extra:').map((extra) => `Provides-Extra: ${extra}`),
    ...requirements.map((requirement) => `Requires-Dist: ${requirement}`),
  ].join('\n');
}

/** The Pythons on which the back end of this folder has answered. */
export const pythonsAsked = (folder: string, reader: Reader): string[] =>
  fieldsOf(reader.backEnds.get(folder)?.metadata ?? '')('asked-on:');

export function backEndAnswer(folder: string, reader: Reader): BackEndAnswer | undefined {
  const text = reader.backEnds.get(folder)?.metadata;
  if (text === undefined) return undefined;
  const valuesOf = fieldsOf(text);

  const source = metadataFileIn(folder);
  const wordsByLine = splitLines(readBytes(source)?.toString() ?? '').map((line) =>
    (line.split('#')[0]?.match(/[\w.-]+/g) ?? []).map(normalizeName),
  );
  const all = emptyContent();
  for (const written of valuesOf('requires-dist:')) {
    // The back end gives no positions, so take the first line that names the package.
    const name = leadingName(written);
    const line = Math.max(1, wordsByLine.findIndex((words) => words.includes(name)) + 1);
    addRequirement(all, written, { file: reader.label(source), line, text: written });
  }

  function contentOf({ name: extra }: ListName): ListContent {
    const entries = all.entries.flatMap((entry) => {
      const { marker } = entry.requirement;
      if (!mentionsExtra(marker)) return extra ? [] : entry;
      const rest = reduceMarker(marker, { extra });
      if (rest === false) return [];
      const requirement = { ...entry.requirement, marker: rest === true ? undefined : rest };
      return { ...entry, requirement, origin: { ...entry.origin } };
    });
    return { ...all, entries };
  }
  return { name: valuesOf('name:')[0], extras: valuesOf('provides-extra:'), contentOf };
}
