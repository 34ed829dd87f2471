// A local package can change with no new version. Where its metadata is static, its entry has a digest of that.
import { join } from 'node:path';
import { requirementsUnder } from '../model/needs.ts';
import type { Pin } from '../model/pin.ts';
import type { Inputs } from '../project/inputs.ts';
import { currentToml } from '../project/pyproject.ts';
import { type StaticMetadata, staticMetadata } from '../project/static-metadata.ts';
import type { DirectUrl } from '../requirements/locations.ts';
import { requirementKey } from '../standards/requirement.ts';
import { tableAt } from '../support/collections.ts';
import { isFolder } from '../support/files.ts';
import { shortDigest } from './formats/reqs/digest.ts';
import { outputsReadIn } from './published-outputs.ts';

export const staticMetadataAt = (
  source: DirectUrl | undefined,
  inputs: Pick<Inputs, 'reader' | 'workspace'>,
): StaticMetadata | undefined =>
  source?.kind === 'path' && isFolder(source.location) ? staticMetadata(source.location, inputs) : undefined;

/** The version that a local package's `pyproject.toml` gives outright. */
export function staticVersionAt(source: DirectUrl | undefined, { reader, workspace }: Inputs): string | undefined {
  if (source?.kind !== 'path' || !staticMetadataAt(source, { reader, workspace })) return undefined;
  const { version } = tableAt(
    currentToml(join(source.location, 'pyproject.toml'), reader, workspace.projects).data,
    'project',
  );
  return typeof version === 'string' ? version : undefined;
}

/**
 * Covers the package's name, its dependencies, and those of the extras that the entry has needs for.
 * For a package that publishes locks or unlocks, it covers the lines that those are made from.
 */
export function declaredDigest({ source, needs = [] }: Pin, inputs: Inputs): string | undefined {
  const metadata = staticMetadataAt(source, inputs);
  if (!metadata) {
    const published =
      source?.kind === 'path' && isFolder(source.location) ? outputsReadIn(inputs, source.location) : [];
    return published.length > 0 ? shortDigest(published.map(({ standIn }) => standIn)) : undefined;
  }
  const { name, requirements } = metadata;
  const urls = new Map(requirements.map((each) => [each.name, each.url]));
  const keysUnder = (extra: string): string[] =>
    requirementsUnder(extra, name, requirements).map(
      (need) => `${extra} ${requirementKey({ ...need, url: urls.get(need.name) })}`,
    );
  return shortDigest([name, ...needs.flatMap(({ extra }) => keysUnder(extra))]);
}
