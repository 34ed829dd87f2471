// Known vulnerabilities, as pip-audit's JSON gives them.
import { normalizeName } from '../../standards/names.ts';
import { compareVersionTexts, parseVersion, versionKey, withoutLocalLabel } from '../../standards/versions.ts';
import { asList, groupBy, isRecord, sortedUnique, tableAt, uniqueBy } from '../../support/collections.ts';
import { parseJson } from '../lenient-reads.ts';

export interface AuditedRelease {
  name: string;
  version: string;
}

export interface Advisory {
  id: string;
  aliases: string[];
  description: string;
  /** The versions that end a vulnerable range, lowest first. */
  fixes: string[];
}

/**
 * What is known against a release, or why nothing could be learned. `inferredFrom` is the earlier version that was
 * audited in its place, so the release may have more advisories.
 */
export type AuditResult = { advisories: Advisory[]; inferredFrom?: string } | { unknown: string };

/** Answers for each release in turn. */
export type Advisor = (releases: AuditedRelease[]) => Promise<AuditResult[]>;

export interface AuditReport {
  audited: (AuditedRelease & { advisories: Advisory[] })[];
  /** The reasons, by name. */
  skipped: Map<string, string>;
}

/** Advisories know nothing of local labels, and `1.0+gpu` has the flaws of `1.0`. */
export const releaseKey = ({ name, version }: AuditedRelease): string =>
  `${name} ${versionKey(withoutLocalLabel(version))}`;

const textsIn = (value: unknown): string[] => asList(value).filter((each) => typeof each === 'string');

function advisoryOf(entry: unknown): Advisory | undefined {
  const { id, aliases, description, fix_versions } = tableAt(entry);
  if (typeof id !== 'string') return undefined;
  return {
    id,
    aliases: textsIn(aliases).sort(),
    description: typeof description === 'string' && description !== 'N/A' ? description : '',
    fixes: textsIn(fix_versions)
      .filter((version) => parseVersion(version))
      .sort(compareVersionTexts),
  };
}

/** `undefined` when any part is malformed, so that a half-read report cannot pass for one with no findings. */
export function parseAuditReport(text: string): AuditReport | undefined {
  const document = parseJson(text);
  // Before 2.0 the document was the list itself.
  const dependencies = isRecord(document) ? document.dependencies : document;
  if (!Array.isArray(dependencies)) return undefined;
  const report: AuditReport = { audited: [], skipped: new Map() };
  for (const { name, version, vulns, skip_reason } of dependencies.map((each) => tableAt(each))) {
    const advisories = Array.isArray(vulns) ? vulns.map(advisoryOf) : [undefined];
    if (typeof name !== 'string') return undefined;
    if (typeof skip_reason === 'string') report.skipped.set(normalizeName(name), skip_reason);
    else if (typeof version !== 'string' || !advisories.every((each) => each !== undefined)) return undefined;
    else report.audited.push({ name: normalizeName(name), version, advisories });
  }
  return report;
}

export function verdictIn({ audited, skipped }: AuditReport, release: AuditedRelease): AuditResult {
  const found = audited.filter((each) => each.name === release.name && releaseKey(each) === releaseKey(release));
  if (found.length > 0) return { advisories: found.flatMap(({ advisories }) => advisories) };
  return { unknown: skipped.get(release.name) ?? 'the report does not have this version' };
}

/** One advisory for each ID. A service may have several records of it, each with its own aliases and fixes. */
export function mergedAdvisories(records: Advisory[]): Advisory[] {
  return [...groupBy(records, ({ id }) => id)].map(([id, same]) => ({
    id,
    aliases: sortedUnique(same.flatMap(({ aliases }) => aliases)),
    description: same.find(({ description }) => description)?.description ?? '',
    fixes: uniqueBy(
      same.flatMap(({ fixes }) => fixes),
      versionKey,
    ).sort(compareVersionTexts),
  }));
}
