// Downloads a requirements file that `-r` or `-c` names by URL.
import type { Include } from '../../requirements/include-graph.ts';
import { expandPlaceholders, placeholdersIn } from '../../requirements/locations.ts';
import { fail } from '../../support/diagnostics.ts';
import { MAX_FILE_BYTES } from '../../support/limits.ts';
import type { ResolverContext, RunOptions } from '../resolver/resolver.ts';
import { downloadUpTo } from './http.ts';
import { failOnRequest } from './index-errors.ts';
import { readPipIndexes } from './pip-config.ts';
import { collectSecrets, requireEncodedVariables } from './secrets.ts';

/** A venv's trusted hosts and index credentials serve its includes too. */
export type IncludingVenv = Pick<ResolverContext, 'folder' | 'root' | 'pyproject' | 'options'>;

export async function downloadInclude(
  { folder, root, pyproject, options, env, log, timeoutSeconds }: IncludingVenv & RunOptions,
  { path, label, entry }: Include,
): Promise<Buffer> {
  const pipIndexes = readPipIndexes(folder, root, pyproject, env);
  const sites = [entry.origin];
  requireEncodedVariables(env, false);
  log.step(`fetching ${label}`);
  const url = expandPlaceholders(path, env);
  const access = { pipIndexes, options, env, timeoutSeconds };
  const { status, body } = await downloadUpTo(MAX_FILE_BYTES, url, access).catch((cause: Error) => {
    const reason = collectSecrets(env, placeholdersIn(label), pipIndexes).scrub(cause.message);
    return failOnRequest({ url: label, reason }, timeoutSeconds, sites);
  });
  if (status === 404 || status === 410) {
    fail('missing-input', `the included file \`${label}\` does not exist`, { sites, hints: ['correct the URL'] });
  }
  if (status !== 200) failOnRequest({ url: label, reason: '', status }, timeoutSeconds, sites);
  if (body.length > MAX_FILE_BYTES) fail('limit-exceeded', `\`${label}\` is larger than 10 MB`, { sites });
  return body;
}
