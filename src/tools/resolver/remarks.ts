// The warnings that either resolver may give about a package of a solution.
import { type Pin, releaseName } from '../../model/pin.ts';
import { groupBy } from '../../support/collections.ts';
import { type Code, warning } from '../../support/diagnostics.ts';
import { didYouMean, listOf, quoted } from '../../support/words.ts';
import type { Remark } from './resolver.ts';

const releaseOf = (pin: Pin): string => quoted(releaseName(pin));

export const remark = ({ name }: Pick<Pin, 'name'>, code: Code, message: string, hints: string[]): Remark => ({
  package: name,
  warning: warning(code, message, { package: name, hints }),
});

export function yankedRemark(pin: Pin, reason?: string): Remark {
  const about = remark(pin, 'yanked', `${releaseOf(pin)} was yanked${reason ? `: ${reason}` : ''}`, [
    `move off it with \`reqs fix -P ${pin.name}\`, after loosening any line that pins it`,
  ]);
  return { ...about, warning: { ...about.warning, version: pin.version } };
}

/** `provided` is `undefined` when the package's extras are not known. */
export function unknownExtraRemark(pin: Pin, extra: string, provided?: string[]): Remark {
  const all = provided && (provided.length > 0 ? `it has ${listOf(provided.map(quoted))}` : 'it has no extras');
  const [hint = all] = didYouMean(extra, provided ?? []);
  return remark(pin, 'unknown-extra', `${releaseOf(pin)} has no extra \`${extra}\``, hint ? [hint] : []);
}

export const uninstallableRemark = (pin: Pin, reason: string): Remark =>
  remark(pin, 'uninstallable', `pip will refuse ${releaseOf(pin)}, which uv accepts: ${reason}`, [
    `rule it out with a line such as \`${pin.name}!=${pin.version}\` in a pins file`,
  ]);

export const shadowedRemark = (pin: Pin, index: string): Remark =>
  remark(
    pin,
    'shadowed-package',
    `${releaseOf(pin)} is not from the extra index ${index}, which has a package of that name`,
    ['if that one is meant, set `index_strategy = "first"`: anyone may publish the name on a public index'],
  );

const MAX_NAMES_SHOWN = 5;

/** One remark for each index that answered 403 for some of these pins. `urls` are those of the packages' pages. */
export function forbiddenRemarks(pins: Pin[], urls: Iterable<string>): Remark[] {
  const byName = groupBy(
    pins.filter(({ version }) => version),
    ({ name }) => name,
  );
  const refused = [...urls].sort().flatMap((url) => {
    const [, index = '', name = ''] = /^(.*)\/([^/]+)\/$/.exec(url) ?? [];
    return (byName.get(name) ?? []).map((pin) => ({ index, pin }));
  });
  return [...groupBy(refused, ({ index }) => index)].map(([index, same]) => {
    const shown = same.slice(0, MAX_NAMES_SHOWN).map(({ pin }) => releaseOf(pin));
    const releases = listOf(same.length > shown.length ? [...shown, `${same.length - shown.length} more`] : shown);
    const message = `the index ${index} answered 403 Forbidden, so ${releases} came from another source`;
    return remark(same[0].pin, 'index-refused', message, [
      'some indexes say so of a package that they lack; if this one has it, check the credentials and lock it again',
    ]);
  });
}

export const vanishedRemark = (pin: Pin, locked: string): Remark =>
  remark(
    pin,
    'no-matching-version',
    `\`${pin.name} ${locked}\` was locked, but no index has it now, so the pin moves to ${pin.version}`,
    ['if it is a private package, check its index before you install: anyone may publish the name on a public one'],
  );
