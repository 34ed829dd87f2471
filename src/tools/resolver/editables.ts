// pip takes `-e ./two` and a package's need for `two @ file:///…/two` for two different packages, and refuses both.
import { type Pin, requirementsOf } from '../../model/pin.ts';
import { type Demand, type Line, siteOf } from '../../requirements/flatten.ts';
import { fail } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';

/** The editable folders that a package might need by URL. Only a package from a path or a URL can do that. */
export function editablesThatLocalsNeed(pins: Pin[]): { editable: Pin; parents: Pin[] }[] {
  const needs = (parent: Pin, wanted: string): boolean =>
    requirementsOf(parent).some(({ name, specifiers }) => name === wanted && specifiers.length === 0);
  return pins
    .filter(({ source }) => source?.editable && source.kind !== 'vcs')
    .map((editable) => ({ editable, parents: pins.filter((pin) => pin.source && needs(pin, editable.name)) }))
    .filter(({ parents }) => parents.length > 0);
}

export function failOnEditable({ name }: Pin, parents: Pin[], demands: Demand[]): never {
  const lines = demands.filter((demand): demand is Line => 'origin' in demand && demand.name === name);
  const who = listOf(
    parents.map((parent) => quoted(parent.name)),
    'or',
  );
  return fail('uninstallable', `${who} needs \`${name}\` by its URL, so pip cannot install \`${name}\` as editable`, {
    package: name,
    sites: lines.filter(({ source }) => source?.editable).map(siteOf),
    hints: [`remove \`-e\` from this line, or have ${who} ask for plain \`${name}\``],
  });
}
