import { demandOf, type Pin, pinKey, releaseName } from '../../model/pin.ts';
import type { Line } from '../../requirements/flatten.ts';
import { fail, warning } from '../../support/diagnostics.ts';
import { isFolder } from '../../support/files.ts';
import type { Remark, ResolveRequest, Resolver, Solution } from '../../tools/resolver/resolver.ts';

/** The hashes on the user's own lines, by pin. */
function ownHashes(pins: Pin[], lines: Line[]): Map<string, string[]> {
  const own = new Map<string, string[]>();
  for (const { name, hashes, marker } of lines.filter((line) => line.hashes.length > 0)) {
    const same = pins.filter((pin) => pin.name === name);
    if (!marker && same[0] && same.length === 1) own.set(pinKey(same[0]), hashes);
  }
  return own;
}

function reusableHashes(pins: Pin[]): Map<string, string[]> {
  const reusable = pins.filter(({ hashes, source }) => hashes.length > 0 && source?.kind !== 'path');
  return new Map(reusable.map((pin) => [pinKey(pin), pin.hashes]));
}

export const hashRequest = (wanted: Pin[], pins: Pin[]): ResolveRequest => ({
  demands: [...wanted.map((pin) => demandOf(pin, 'requirement')), ...pins.map((pin) => demandOf(pin, 'constraint'))],
  hashes: true,
  skipNeeds: true,
});

async function fetchHashes(solve: Resolver['solve'], wanted: Pin[], pins: Pin[]): Promise<Solution> {
  if (wanted.length === 0) return { solved: true, pins: [] };
  const result = await solve(hashRequest(wanted, pins));
  if (result.solved) return result;
  const { message = 'the hashes could not be fetched', explanation: details, hints = [] } = result;
  return fail('compile-failed', message, { details, hints });
}

function changedFileRemark(pin: Pin, gone: string[], added: string[]): Remark {
  const message = `a file of \`${releaseName(pin)}\` has changed since it was locked; the old hashes stay`;
  return {
    package: pin.name,
    warning: warning('hash-changed', message, {
      package: pin.name,
      details: [...gone.map((hash) => `locked: ${hash}`), ...added.map((hash) => `now:    ${hash}`)],
      hints: ['find out why; if the new file is genuine, delete the package from its locks and run `reqs fix`'],
    }),
  };
}

/**
 * Gives every pin its hashes: those on the user's own line, else those already trusted, else the index's.
 * A local file's are always taken anew, since it can be rebuilt under the same name.
 * A package that is rechecked gains the hashes of files that were added, unless a file that was locked is gone.
 * `elsewhere` has pins from another Python or platform, whose hashes may all be of files that do not install here.
 */
export async function withHashes(
  solve: Resolver['solve'],
  pins: Pin[],
  lines: Line[],
  trusted: Pin[],
  recheck: (name: string) => boolean,
  elsewhere: Pin[] = [],
): Promise<{ pins: Pin[]; remarks: Remark[] }> {
  const [locked, lockedElsewhere] = [reusableHashes(trusted), reusableHashes(elsewhere)];
  const own = ownHashes(pins, lines);
  // A repository or a folder has no file to hash. The check of the inputs allows such a line only in uv's style.
  const hasNoFile = ({ name, source }: Pin): boolean =>
    source !== undefined &&
    (source.kind === 'vcs' || source.editable || isFolder(source.location)) &&
    lines.some((line) => line.name === name && line.source);
  const wanted = pins.filter(
    (pin) => !hasNoFile(pin) && !own.has(pinKey(pin)) && (!locked.has(pinKey(pin)) || recheck(pin.name)),
  );
  const fetched = await fetchHashes(solve, wanted, pins);
  const offered = new Map(fetched.pins.map((pin) => [pinKey(pin), pin.hashes]));
  const remarks = (fetched.remarks ?? []).filter((remark) => wanted.some(({ name }) => name === remark.package));

  function hashesOf(pin: Pin): string[] {
    const here = own.get(pinKey(pin)) ?? locked.get(pinKey(pin));
    if (!wanted.includes(pin)) return here ?? [];
    const now = offered.get(pinKey(pin)) ?? [];
    const others = lockedElsewhere.get(pinKey(pin)) ?? [];
    // A URL gives the same file on every platform.
    const old = here ?? (pin.source || others.some((hash) => now.includes(hash)) ? others : []);
    const [gone, added] = [old.filter((hash) => !now.includes(hash)), now.filter((hash) => !old.includes(hash))];
    if (gone.length > 0 && added.length > 0) remarks.push(changedFileRemark(pin, gone, added));
    return gone.length > 0 ? old : now;
  }

  const hashed = pins.map((pin) => {
    const hashes = hashesOf(pin);
    if (hashes.length > 0 || hasNoFile(pin)) return { ...pin, hashes };
    return fail('unhashable', `\`${pin.name}\` has no hash, and \`hashes = true\` needs one for every package`, {
      package: pin.name,
      details: pin.source ? [`it comes from ${pin.source.location}`] : [],
      hints: ['take it from an index, a wheel or an archive, or turn `hashes` off'],
    });
  });
  return { pins: hashed, remarks };
}
