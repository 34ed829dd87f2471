// What passes between reqs and `observe_pip_compile.py`.

import type { Pin } from '../../model/pin.ts';
import { tryParse } from '../../standards/cursor.ts';
import type { Environment } from '../../standards/markers.ts';
import { normalizeName } from '../../standards/names.ts';
import { parseSpecifiers, type Specifier } from '../../standards/specifiers.ts';
import type { FailedRequest } from '../index/index-errors.ts';
import type { ProjectPage } from '../index/project-page.ts';
import { parseJson, textAt } from '../lenient-reads.ts';
import { unknownExtraRemark, yankedRemark } from '../resolver/remarks.ts';
import type { Remark } from '../resolver/resolver.ts';

/** The behaviour that the observer adds to pip, which has no flags for it. */
export interface PipPolicy {
  /** Check cached index pages against the index. */
  refresh?: boolean;
  firstIndex?: boolean;
  /** How many releases of one package pip may try before it gives up. */
  maxTries?: number;
  /** The packages that `exclude_newer` does not apply to. */
  exempt?: string[];
  /** The interpreter that builds without isolation. */
  buildPython?: string;
  /** What to read from the index's pages about each requirement, in place of a resolution. */
  lookUp?: 'newest' | 'hashes';
}

/** One requirement and the release that has it. A user's own requirement has no parent. */
export interface Edge {
  name: string;
  requirement: string;
  /** Absent for a URL or a path. */
  specifier: string | null;
  parent: string | null;
  parentVersion: string | null;
}

export const specifiersOf = ({ specifier }: Pick<Edge, 'specifier'>): Specifier[] =>
  (specifier && tryParse(parseSpecifiers, specifier)) || [];

/** A file that an index or a folder lists, with pip's verdict on it. */
export interface JudgedFile {
  file: string;
  /** The name of one of pip's `LinkType`s. */
  verdict: string;
  /** The version of a `candidate`, and else the reason why the file is none. */
  detail: string;
  yanked: string | null;
}

/** A release that pip could not download, build or read. */
interface Unprepared {
  name: string | null;
  version: string | null;
  exception: string[];
  reason: string;
}

export interface PipReport {
  pipTools?: string;
  environment?: Environment;
  /** The `Requires-Dist` lines, the extras and the reason for yanking of each package of the solution. */
  metadata: Record<string, string[]>;
  extras: Record<string, string[]>;
  yanked: Record<string, string>;
  causes: Edge[];
  edges: Edge[];
  /** The packages of the conflicts that pip backtracked from. */
  rejected: string[];
  /** The files that pip saw for each package in `causes`, and those of their dependants that need another Python. */
  files: Record<string, JudgedFile[]>;
  /** The versions that each extra index has, by package. */
  extraIndexes: Record<string, Record<string, string[]>>;
  unprepared: Unprepared[];
  /** The package of which pip tried more releases than `maxTries` allows. */
  stuckOn?: string;
  network?: FailedRequest;
  forbidden: FailedRequest[];
  /** The pages on which pip found no release that it could use. */
  pagesWithoutReleases: ProjectPage[];
  /** The class of what pip-compile raised, and its bases. */
  exception?: string[];
}

export function readReport(path: string): PipReport | undefined {
  const report = parseJson(textAt(path)) as PipReport | undefined;
  // These are looked up by a package's name, which may be `constructor`.
  if (report)
    for (const table of [report.metadata, report.extras, report.yanked, report.files])
      Object.setPrototypeOf(table, null);
  return report;
}

export const hasInvalidMetadata = ({ exception }: Unprepared): boolean =>
  exception.some((type) => /\.Metadata(?:Invalid|Inconsistent)$/.test(type));

export function pipRemarks(pin: Pin, { yanked, extras }: PipReport): Remark[] {
  const provided = extras[pin.name]?.map(normalizeName);
  const unknown = (pin.needs ?? []).filter(({ extra }) => extra && provided && !provided.includes(extra));
  return [
    ...(pin.name in yanked ? [yankedRemark(pin, yanked[pin.name])] : []),
    ...unknown.map(({ extra }) => unknownExtraRemark(pin, extra, provided)),
  ];
}
