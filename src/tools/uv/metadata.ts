// The fields of a release's metadata that matter to a lock.
import { normalizeName } from '../../standards/names.ts';

export interface Metadata {
  requiresDist: string[];
  requiresPython?: string;
  extras: string[];
  /** From uv's cache, where invalid requirements, which pip would refuse, have been corrected. */
  isRepaired?: boolean;
  /** Of a source release or a folder, which only a build could unpack. */
  isOfSource?: boolean;
}

export function parseMetadata(text: string): Metadata {
  const [headers = ''] = text.split(/\r?\n\r?\n/, 1);
  const metadata: Metadata = { requiresDist: [], extras: [] };
  for (const [, field = '', value = ''] of headers.matchAll(/^(?:Requires|Provides)-(Dist|Python|Extra): *(.*\S)/gm)) {
    if (field === 'Python') metadata.requiresPython = value;
    else if (field === 'Dist') metadata.requiresDist.push(value);
    else metadata.extras.push(normalizeName(value));
  }
  return metadata;
}
