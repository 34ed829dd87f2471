// The header of a lock in the style of reqs:
//
//   # reqs: format=2 python=3.11 platform=linux-x86_64 settings=DIGEST options=DIGEST
//   # reqs: for=VENV python=3.9 platform=linux-x86_64
import type { LockEnvironment, RecordedEnvironment } from '../../../model/lock.ts';
import { decodePercents } from '../../../requirements/locations.ts';

export const LOCK_FORMAT = 2;

export interface Header {
  format: number;
  environments: (RecordedEnvironment & LockEnvironment)[];
  /** `settings` and `options` in format 2; `inputs` and `pins` in format 1. */
  digests: Record<string, string | undefined>;
}

const HEADER_LINE = /^[ \t]*#[ \t]*reqs:[ \t]+((?:format=\d|for=).*)$/gm;

export function parseHeader(text: string): Header | undefined {
  const lines = [...text.matchAll(HEADER_LINE)].map(
    ([, fields = '']): Record<string, string | undefined> =>
      Object.fromEntries(fields.split(/\s+/).map((field) => field.split('='))),
  );
  const main = lines.find(({ format }) => format);
  if (!main) return undefined;
  const { format, python = '', platform = '', ...digests } = main;
  const others = lines.flatMap((each) =>
    each.for ? { venv: decodePercents(each.for), python: each.python ?? '', platform: each.platform ?? '' } : [],
  );
  return {
    format: Number(format),
    digests,
    environments: [{ python, platform, isForFirstVenvOnly: format === '1' }, ...others],
  };
}
