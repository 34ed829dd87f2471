// The fields of a release's metadata that matter to a lock or to a venv.
import { normalizeName } from '../standards/names.ts';

export interface Metadata {
  /** As written. Only a `METADATA` file gives these two. */
  name?: string;
  version?: string;
  requiresDist: string[];
  requiresPython?: string;
  extras: string[];
  /** From uv's cache, where invalid requirements, which pip would refuse, have been corrected. */
  isRepaired?: boolean;
  /** Of a source release or a folder, which only a build could unpack. */
  isOfSource?: boolean;
}

const FIELD = /^(Name|Version|Requires-Dist|Requires-Python|Provides-Extra):[ \t]*(.*\S)/gim;

/** The format is that of e-mail headers: a field's name may be in any case, and an indented line continues it. */
export function parseMetadata(text: string): Metadata {
  const [headers = ''] = text.split(/\r?\n\r?\n/, 1);
  const metadata: Metadata = { requiresDist: [], extras: [] };
  for (const [, written = '', value = ''] of headers.replace(/\r?\n[ \t]+/g, ' ').matchAll(FIELD)) {
    const field = written.toLowerCase();
    if (field === 'requires-dist') metadata.requiresDist.push(value);
    else if (field === 'provides-extra') metadata.extras.push(normalizeName(value));
    else if (field === 'requires-python') metadata.requiresPython = value;
    else if (field === 'name') metadata.name ??= value;
    else metadata.version ??= value;
  }
  return metadata;
}
