import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Demand } from '../../requirements/flatten.ts';
import { fail } from '../../support/diagnostics.ts';
import { failToRead } from '../resolver/causes.ts';
import { INPUT } from '../resolver/request-files.ts';
import type { UvRunner } from './runner.ts';

/** The text of one package's `METADATA`, from installing it alone in a scratch folder. */
export async function installedMetadata(
  runner: UvRunner,
  demand: Demand,
  flags: string[] = [],
  interpreter?: string,
): Promise<string> {
  const args = ['install', '--no-deps', '--target=.', '-r', INPUT, ...flags];
  const { ok, stderr, folder } = await runner.run(args, { demands: [demand] }, { interpreter });
  if (!ok) failToRead('uv', await runner.failure(stderr));
  const info = readdirSync(folder).find((name) => name.endsWith('.dist-info'));
  return info ? readFileSync(join(folder, info, 'METADATA'), 'utf8') : fail('compile-failed', 'uv built no package');
}
