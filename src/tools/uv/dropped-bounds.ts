// uv drops the bounds of a need to which `[tool.uv.sources]` gives a path, so the folder's version may lie outside them.
import { join } from 'node:path';
import { describeNeed, type Pin, requirementsOf } from '../../model/pin.ts';
import { localFolderOf } from '../../project/local-package-sources.ts';
import { readToml } from '../../project/pyproject.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { tableAt } from '../../support/collections.ts';
import { orUndefined } from '../../support/diagnostics.ts';
import { remark } from '../resolver/remarks.ts';
import type { Remark } from '../resolver/resolver.ts';

function declaredVersion({ source }: Pin): string | undefined {
  const folder = localFolderOf(source);
  if (!folder) return undefined;
  const { version } = tableAt(readToml(join(folder, 'pyproject.toml'), folder).data, 'project');
  return typeof version === 'string' ? version : undefined;
}

/** The pins without those bounds, which `check` would hold against the lock, and a warning for each. */
export function withoutDroppedBounds(pins: Pin[], overridden: string[]): { pins: Pin[]; remarks: Remark[] } {
  const local = pins.filter(({ name, source }) => source && !overridden.includes(name));
  const versions = new Map(local.map((pin) => [pin.name, orUndefined(() => declaredVersion(pin))]));
  function excludesSource({ name, specifiers }: Requirement): boolean {
    const version = versions.get(name);
    return (
      version !== undefined && pins.every((pin) => pin.name !== name || pin.source) && !satisfies(version, specifiers)
    );
  }
  const parents = local.filter((pin) => requirementsOf(pin).some(excludesSource));
  const remarks = parents.flatMap((parent) =>
    requirementsOf(parent)
      .filter(excludesSource)
      .map((need) => {
        const message = `${describeNeed(parent, need)}, and its source has ${versions.get(need.name)}: uv accepts that, and pip will refuse it`;
        const hints = ['correct the bound or the version, or install the lock with `--no-deps`'];
        return remark(need, 'uninstallable', message, hints);
      }),
  );
  const loosened = (pin: Pin): Pin => ({
    ...pin,
    needs: pin.needs?.map((list) => ({
      ...list,
      requirements: list.requirements.map((need) => (excludesSource(need) ? { ...need, specifiers: [] } : need)),
    })),
  });
  return {
    pins: parents.length > 0 ? pins.map((pin) => (parents.includes(pin) ? loosened(pin) : pin)) : pins,
    remarks,
  };
}
