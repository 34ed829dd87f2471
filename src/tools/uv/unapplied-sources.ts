// uv applies a project's `[tool.uv.sources]` only to that project's own lists. A package that an `.in` file or a
// dependency asks for comes from an index all the same, which the table's author would not expect.
import { type Pin, releaseName } from '../../model/pin.ts';
import { usesUvSources } from '../../project/uv-sources.ts';
import { normalizeName } from '../../standards/names.ts';
import { tableAt } from '../../support/collections.ts';
import { remark } from '../resolver/remarks.ts';
import type { Remark } from '../resolver/resolver.ts';
import type { ToolContext } from '../tool-context.ts';

const isUnconditional = (entry: unknown): boolean => !['marker', 'extra', 'group'].some((key) => key in tableAt(entry));

export function unappliedSources({ root, pyproject, ownIndexes }: ToolContext, pins: Pin[]): Remark[] {
  return Object.entries(tableAt(pyproject, 'tool', 'uv', 'sources')).flatMap(([written, entries]) => {
    const name = normalizeName(written);
    const pin = pins.find((each) => each.name === name && !each.source);
    const entry = [entries].flat().find(isUnconditional);
    if (!pin || !entry || ownIndexes.some((index) => index.package === name) || !usesUvSources(root, pyproject))
      return [];
    const message = `\`${releaseName(pin)}\` comes from a general index: \`[tool.uv.sources]\` applies only to the lists of \`pyproject.toml\``;
    const remedy =
      'index' in tableAt(entry) ? 'give it its index in `package_indexes`' : 'write its path or URL in an `.in` file';
    return remark(pin, 'ignored-setting', message, [`${remedy}, or name it in a list that a target reads`]);
  });
}
