import pep440Order from '@renovatebot/pep440/lib/operator.js';
import pep440 from '@renovatebot/pep440/lib/version.js';
import { compareText, memoize } from '../support/collections.ts';

/** A PEP 440 version. */
export interface Version {
  epoch: number;
  release: number[];
  pre?: [string, number];
  post?: number;
  dev?: number;
  local?: string[];
}

export const parseVersion = memoize((text: string): Version | undefined => {
  const trimmed = text.trim();
  const parsed = pep440.parse(trimmed);
  if (!parsed) return undefined;
  const numberOf = (segment: unknown): number | undefined => (segment as [string, number] | null)?.[1];
  const version: Version = {
    epoch: parsed.epoch,
    release: parsed.release,
    pre: (parsed.pre as [string, number] | null) ?? undefined,
    post: numberOf(parsed.post),
    dev: numberOf(parsed.dev),
    // The library reads local parts such as `1e5` and `0x1` as numbers.
    local: trimmed
      .split('+')[1]
      ?.toLowerCase()
      .split(/[._-]/)
      .map((part) => part.replace(/^0+(?=\d+$)/, '')),
  };
  const numbers = [version.epoch, ...version.release, version.pre?.[1] ?? 0, version.post ?? 0, version.dev ?? 0];
  // Beyond 2^53 a number would silently become another one.
  return numbers.every(Number.isSafeInteger) ? version : undefined;
});

export function formatVersion({ epoch, release, pre, post, dev, local }: Version): string {
  return (
    (epoch ? `${epoch}!` : '') +
    release.join('.') +
    (pre?.join('') ?? '') +
    (post === undefined ? '' : `.post${post}`) +
    (dev === undefined ? '' : `.dev${dev}`) +
    (local ? `+${local.join('.')}` : '')
  );
}

export const publicPart = (version: Version): Version => (version.local ? { ...version, local: undefined } : version);

export const isPrerelease = ({ pre, dev }: Version): boolean => pre !== undefined || dev !== undefined;

function compareLocal(a: string[] = [], b: string[] = []): number {
  for (const [index, left] of a.entries()) {
    const right = b[index];
    if (right === undefined) break;
    const [leftNumeric, rightNumeric] = [/^\d+$/.test(left), /^\d+$/.test(right)];
    const order =
      Number(leftNumeric) - Number(rightNumeric) ||
      (leftNumeric && left.length - right.length) ||
      compareText(left, right);
    if (order) return order;
  }
  return a.length - b.length;
}

const isPlainRelease = (version: Version): boolean => !isPrerelease(version) && version.post === undefined;

/** Epochs and release numbers decide nearly every comparison, and the library would parse both versions again. */
function compareReleases(a: Version, b: Version): number {
  let order = a.epoch - b.epoch;
  for (let at = 0; order === 0 && at < Math.max(a.release.length, b.release.length); at++)
    order = (a.release[at] ?? 0) - (b.release[at] ?? 0);
  return Math.sign(order);
}

/** Orders two versions of one release by their pre, post and dev parts. */
function compareSuffixes(a: Version, b: Version): number {
  if (isPlainRelease(a) && isPlainRelease(b)) return 0;
  return pep440Order.compare(formatVersion(publicPart(a)), formatVersion(publicPart(b)));
}

export function compareVersions(a: Version, b: Version): number {
  return compareReleases(a, b) || compareSuffixes(a, b) || compareLocal(a.local, b.local);
}

/** Orders version texts. Text that is no PEP 440 version comes first. */
export function compareVersionTexts(a: string, b: string): number {
  if (a === b) return 0;
  const [left, right] = [parseVersion(a), parseVersion(b)];
  return left && right ? compareVersions(left, right) : Number(!!left) - Number(!!right) || compareText(a, b);
}

/** The same text for all spellings of one version: `2022.02.0` and `2022.2`. */
export const versionKey = memoize((text: string): string => {
  const version = parseVersion(text);
  if (!version) return text;
  const length = Math.max(1, version.release.findLastIndex((part) => part !== 0) + 1);
  return formatVersion({ ...version, release: version.release.slice(0, length) });
});

export const isPrereleaseText = (text: string): boolean =>
  isPrerelease(parseVersion(text) ?? { epoch: 0, release: [] });

/** `3.12` for `3.12.4`. */
export const minorOf = (python: string): string => python.split('.', 2).join('.');

export const withoutLocalLabel = (version: string): string => version.replace(/\+.*/, '');
