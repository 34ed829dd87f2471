// uv writes a commit where a package asked for a branch or a tag, and pip refuses such a lock.
// Only uv's verbose log tells what was asked for, short of building the package.
import type { Pin } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { isMovingRef, splitRef, withRef } from '../../requirements/locations.ts';
import { normalizeName } from '../../standards/names.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { sourcedByName } from '../resolver/request-files.ts';
import type { Failure, Solution } from '../resolver/resolver.ts';

/** Whether a package from a path or a URL needs a repository. uv allows no other package to. */
export function mayHideBranches(pins: Pin[]): boolean {
  const sourced = new Set(pins.filter(({ source }) => source).map(({ name }) => name));
  return pins.some(({ source, parents }) => source?.kind === 'vcs' && parents.some((name) => sourced.has(name)));
}

function branchesIn(log: string): Map<string, (string | undefined)[]> {
  const mentions = [...log.matchAll(/([\w.-]+) @ `?(git\+[^\s`]*[^\s`:,])/g)]
    .map(([, name = '', location = '']) => ({ name: normalizeName(name), location }))
    .filter(({ location }) => isMovingRef({ kind: 'vcs', location }));
  const byName = [...groupBy(mentions, ({ name }) => name)];
  return new Map(byName.map(([name, same]) => [name, unique(same.map(({ location }) => splitRef(location).ref))]));
}

/** The solution with the refs that packages asked for, or a conflict where a demand names another ref, as in pip. */
export function withBranchesRestored(pins: Pin[], demands: Demand[], log: string): Solution | Failure {
  const branches = branchesIn(log);
  const demanded = sourcedByName(demands);
  const contradict = (same: Demand[], ref?: string): boolean => {
    const others = same.filter(({ source }) => splitRef(source?.location ?? '').ref !== ref);
    // Markers may give one name two sources.
    return others.length === same.length || others.some(({ marker }) => !marker);
  };
  const clashes = [...demanded].flatMap(([name, same]) =>
    (branches.get(name) ?? []).filter((ref) => contradict(same, ref)).map((ref) => ({ name, ref })),
  );
  if (clashes.length > 0) {
    const names = unique(clashes.map(({ name }) => name));
    const parents = pins.filter(({ name }) => names.includes(name)).flatMap((pin) => pin.parents);
    const explanation = clashes.map(
      ({ name, ref = 'HEAD' }) => `a package needs ${name} at \`${ref}\`, and pip takes no other URL for it`,
    );
    const involved = unique([...names, ...parents]);
    return { solved: false, kind: 'conflict', contested: names, askedByUrl: names, involved, explanation };
  }
  const restored = pins.map((pin) => {
    const { name, source } = pin;
    const refs = branches.get(name) ?? [];
    if (!source || demanded.has(name) || refs.length !== 1) return pin;
    return { ...pin, source: { ...source, location: withRef(source.location, refs[0]) } };
  });
  return { solved: true, pins: restored };
}
