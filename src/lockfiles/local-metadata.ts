// A local package can change with no new version. Where its metadata is static, its entry has a digest of that.
import type { Inputs } from '../project/inputs.ts';
import { type StaticMetadata, staticMetadata } from '../project/static-metadata.ts';
import type { DirectUrl } from '../requirements/locations.ts';
import { requirementsUnder } from '../resolvers/needs.ts';
import type { Pin } from '../resolvers/resolver.ts';
import { requirementKey } from '../standards/requirement.ts';
import { isFolder } from '../support/files.ts';
import { shortDigest } from './digest.ts';

export const staticMetadataAt = (source: DirectUrl | undefined, inputs: Inputs): StaticMetadata | undefined =>
  source?.kind === 'path' && isFolder(source.location) ? staticMetadata(source.location, inputs) : undefined;

/** Covers the package's name, its dependencies, and those of the extras that the entry has needs for. */
export function declaredDigest({ source, needs = [] }: Pin, inputs: Inputs): string | undefined {
  const metadata = staticMetadataAt(source, inputs);
  if (!metadata) return undefined;
  const { name, requirements } = metadata;
  const urls = new Map(requirements.map((each) => [each.name, each.url]));
  const keysUnder = (extra: string): string[] =>
    requirementsUnder(extra, name, requirements).map(
      (need) => `${extra} ${requirementKey({ ...need, url: urls.get(need.name) })}`,
    );
  return shortDigest([name, ...needs.flatMap(({ extra }) => keysUnder(extra))]);
}
