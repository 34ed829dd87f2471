// When uv merges indexes it reports neither refusals nor shadowed packages. Asking one index at a time reveals both.
import { anyVersionOf, demandOf, type Pin } from '../../model/pin.ts';
import { isRemote } from '../../requirements/locations.ts';
import type { FailedRequest } from '../index/index-errors.ts';
import { shadowedRemark } from '../resolver/remarks.ts';
import { INPUT } from '../resolver/request-files.ts';
import type { Remark } from '../resolver/resolver.ts';
import { failedRequest } from './complaint.ts';
import type { UvRunner } from './runner.ts';
import { urlOfIndex } from './sources.ts';

const WITHOUT_DEPS = ['compile', INPUT, '--no-deps'];

/** Asks each index alone for a package, since only then does uv report a refusal. */
export async function refusals(runner: UvRunner, name: string): Promise<FailedRequest[]> {
  const { mergesIndexes, offline, noIndex, mainIndex = '', extraIndexes } = runner.sources;
  if (!mergesIndexes || offline || noIndex) return [];
  const ask = async (index: string): Promise<FailedRequest[]> => {
    const env = {
      UV_DEFAULT_INDEX: index,
      UV_INDEX: undefined,
      UV_EXTRA_INDEX_URL: undefined,
      UV_FIND_LINKS: undefined,
      UV_INDEX_STRATEGY: 'first-index',
    };
    const call = { env, withoutSettings: ['index', 'index-url', 'extra-index-url', 'find-links'] };
    const { ok, stderr } = await runner.start([...WITHOUT_DEPS, '--no-build'], { demands: [anyVersionOf(name)] }, call);
    return ok ? [] : [failedRequest(stderr) ?? []].flat();
  };
  const remote = [mainIndex, ...extraIndexes].filter((index) => isRemote(urlOfIndex(index)));
  return (await Promise.all(remote.map(ask))).flat();
}

/** Warns of each pin whose package is on an extra index, but not in that version. uv names one such pin per call. */
export async function shadowed(runner: UvRunner, pins: Pin[]): Promise<Remark[]> {
  const { mayPassOverExtras, extraIndexes, noIndex } = runner.sources;
  async function lackedBy(index: string, asked: Pin[]): Promise<Remark[]> {
    if (asked.length === 0) return [];
    const demands = asked.map((pin) => demandOf(pin, 'requirement'));
    const env = {
      UV_INDEX: [index, runner.sources.env.UV_INDEX ?? []].flat().join(' '),
      UV_INDEX_STRATEGY: 'first-index',
    };
    const { ok, stderr } = await runner.start([...WITHOUT_DEPS, ...runner.universalFlags], { demands }, { env });
    if (ok) return [];
    const failed = failedRequest(stderr);
    // Some indexes say 403 for a package they lack.
    if (failed && failed.status !== 403) runner.failOn(failed);
    const { kind, contested } = await runner.failure(stderr);
    const named = asked.filter(({ name }) => contested.includes(name));
    if (named.length === 0) return [];
    const shown = runner.tools.secrets.scrub(urlOfIndex(index));
    const rest = await lackedBy(
      index,
      asked.filter((pin) => !named.includes(pin)),
    );
    return [...(kind === 'no-matching-version' ? named.map((pin) => shadowedRemark(pin, shown)) : []), ...rest];
  }
  const fromIndexes = pins.filter(({ name, version }) => version && !runner.hasOwnIndex(name));
  const indexes = mayPassOverExtras && !noIndex ? extraIndexes : [];
  return (await Promise.all(indexes.map((index) => lackedBy(index, fromIndexes)))).flat();
}
