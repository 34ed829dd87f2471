// The header of a lock in the style of reqs:
//
//   # reqs: format=2 python=3.11 platform=linux-x86_64 settings=DIGEST options=DIGEST
//   # reqs: for=VENV python=3.9 platform=linux-x86_64
//
// Format 3 is format 2 with a list in some `platform`, such as `darwin-arm64,linux-x86_64`.

import type { LockEnvironment, RecordedEnvironment } from '../../../model/lock.ts';
import { processorOf } from '../../../model/platforms.ts';
import { decodePercents } from '../../../requirements/locations.ts';

/** A reqs that knows only format 2 would drop all but one platform, so a lock with a list has a number that it refuses. */
export const formatFor = (environments: LockEnvironment[]): number =>
  environments.some(({ processor }) => processor !== undefined) ? 3 : 2;

export interface Header {
  format: number;
  environments: (RecordedEnvironment & LockEnvironment)[];
  /** `settings` and `options` in format 2; `inputs` and `pins` in format 1. */
  digests: Record<string, string | undefined>;
}

// The start of the line is matched by looking behind, since a pattern that starts with plain text is found faster.
const HEADER_LINE = /reqs:(?<=^[ \t]*#[ \t]*reqs:)[ \t]+((?:format=\d|for=).*)$/gm;

function environmentsOnLine(python: string, list: string): LockEnvironment[] {
  const platforms = list.split(',');
  if (platforms.length === 1) return [{ python, platform: list }];
  return platforms.map((platform) => ({ python, platform, processor: processorOf(platform) }));
}

export function parseHeader(text: string): Header | undefined {
  const lines = [...text.matchAll(HEADER_LINE)].map(
    ([, fields = '']): Record<string, string | undefined> =>
      Object.fromEntries(fields.split(/\s+/).map((field) => field.split('='))),
  );
  const main = lines.find(({ format }) => format);
  if (!main) return undefined;
  const { format, python = '', platform = '', ...digests } = main;
  const others = lines.flatMap(({ for: venv, python = '', platform = '' }) =>
    venv ? environmentsOnLine(python, platform).map((each) => ({ ...each, venv: decodePercents(venv) })) : [],
  );
  const unnamed = environmentsOnLine(python, platform).map((each) => ({ ...each, isForFirstVenvOnly: format === '1' }));
  return { format: Number(format), digests, environments: [...unnamed, ...others] };
}
