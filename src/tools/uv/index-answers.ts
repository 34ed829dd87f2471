// Detects an index that refused access or sent a wrong page. uv would silently go on to the next source.
import { isRemote } from '../../requirements/locations.ts';
import { downloadUpTo } from '../index/http.ts';
import type { FailedRequest } from '../index/index-errors.ts';
import { requireProjectPages } from '../index/project-page.ts';
import type { ToolContext } from '../tool-context.ts';
import { type UvSources, urlOfIndex } from './sources.ts';

export const REFUSALS_FILTER = 'uv_client::base_client=trace,uv_client::retry=trace';
const REFUSAL = /^TRACE Considering retry of response HTTP (40[13])\b/;
const MAX_PAGE_BYTES = 200_000;

export const hasSeveralSources = ({ noIndex, offline, extraIndexes, links }: UvSources): boolean =>
  !noIndex && !offline && extraIndexes.length + links.length > 0;

/** The packages' pages that were refused, from a log under `REFUSALS_FILTER`. */
export function loggedRefusals(log: string[]): (FailedRequest & { url: string })[] {
  return log.flatMap((line) => {
    const status = Number(REFUSAL.exec(line)?.[1]);
    const url = status ? /https?:\/\/[^\s`"]+\/(?=[`"\s]|$)/.exec(line)?.[0] : undefined;
    return url ? [{ url, status, reason: '' }] : [];
  });
}

/** Fails if a package's page on an index that uv asked is no listing. A page that cannot be read is left to uv. */
export async function requireListings(
  { sources, tools }: { sources: UvSources; tools: ToolContext },
  name: string,
): Promise<void> {
  if (sources.offline) return;
  const own = tools.ownIndexes.filter((index) => index.package === name).map(({ url }) => url);
  const general = sources.noIndex ? [] : [...sources.extraIndexes, sources.mainIndex ?? ''].map(urlOfIndex);
  const indexes = (own.length > 0 ? own : general).filter(isRemote);
  for (const index of indexes) {
    const url = `${index.replace(/\/+$/, '')}/${name}/`;
    const page = await downloadUpTo(MAX_PAGE_BYTES, url, { ...tools, indexes }).catch(() => undefined);
    if (page?.status === 200 && page.body.length < MAX_PAGE_BYTES)
      requireProjectPages([{ name, url, body: page.body.toString() }], tools.secrets);
    // A private name must not reach an index that uv did not ask for it.
    if (page?.status !== 404 && !sources.mergesIndexes) return;
  }
}
