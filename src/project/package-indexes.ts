// A package's own index, from `package_indexes` or from `[tool.uv.sources]`, as an option of its target or venv.
// Like `--index-url`, it then counts in a lock's digest and reaches every resolver and installer.
import { fileURLToPath } from 'node:url';
import { listIn } from '../requirements/declared.ts';
import { type Line, type Option, siteOf } from '../requirements/flatten.ts';
import type { PackageIndex } from '../requirements/package-index.ts';
import { emptyFile } from '../requirements/reader.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import { formatTail } from '../standards/requirement.ts';
import { uniqueBy } from '../support/collections.ts';
import { withoutCredentials } from '../support/credentials.ts';
import { type Diagnostic, error } from '../support/diagnostics.ts';
import { relativePosix } from '../support/paths.ts';
import type { Venv } from './workspace.ts';

/** The same text in every checkout, and for every password. */
function placeOf({ url, table }: PackageIndex, root: string): string {
  if (url === undefined) return table?.name ?? '';
  const isRelative = table !== undefined && table.url !== url;
  return isRelative ? relativePosix(root, fileURLToPath(url)) : withoutCredentials(url).replace(/\/+$/, '');
}

function optionOf(
  line: Pick<Line, 'name' | 'marker' | 'origin' | 'file' | 'chain'>,
  index: PackageIndex,
  root: string,
): Option {
  const { name, marker, origin, file, chain } = line;
  const value = `${name} ${placeOf(index, root)}${formatTail(marker)}`;
  return { name: 'package-index', value, ownIndex: { ...index, package: name, marker }, origin, file, chain };
}

/** The lines of a build back end's answer are passed over, since `check` must come to the same options. */
export function indexOptionsOfLines(lines: Line[], root: string): Option[] {
  const options = lines.flatMap((line) =>
    line.index && !listIn(line.file)?.fromBackEnd ? optionOf(line, line.index, root) : [],
  );
  return uniqueBy(options, ({ value }) => value);
}

export function indexOptionsOfSetting({ settings, project, siteOf: siteOfKey }: Venv): Option[] {
  return Object.entries(settings.package_indexes ?? {}).map(([name, url]) => {
    const file = emptyFile(project.pyproject);
    const origin = { file: file.label, line: siteOfKey('package_indexes').line ?? 1, text: `${name} = "${url}"` };
    return optionOf({ name, origin, file, chain: [] }, { url }, project.root);
  });
}

/** uv replaces a requirement by its override whole, and with it the index that the requirement was bound to. */
export function overriddenIndexes({ name: venv }: Venv, options: Option[], overrides: Line[]): Diagnostic[] {
  return overrides.flatMap((line) => {
    const { name, source, marker } = line;
    const option = options.find(
      ({ ownIndex }) => ownIndex?.package === name && canHoldTogether(ownIndex.marker, marker),
    );
    if (!option || source) return [];
    return error('option-conflict', `\`${name}\` has its own index, and uv would leave that for this override`, {
      venv,
      package: name,
      sites: [siteOf(line), siteOf(option)],
      hints: [`write the override as \`${name} @ URL\`, with a file of that index`],
    });
  });
}

/** A venv has one release of a package, so that cannot come from two indexes. */
export function indexConflicts({ name: venv, project }: Venv, options: Option[]): Diagnostic[] {
  const own = options.flatMap((option) => (option.ownIndex ? { option, ...option.ownIndex } : []));
  const conflicts = own.flatMap((index, at) => {
    const rival = own
      .slice(0, at)
      .filter((other) => other.package === index.package && canHoldTogether(other.marker, index.marker))
      .find((other) => placeOf(other, project.root) !== placeOf(index, project.root));
    if (!rival) return [];
    return error('option-conflict', `\`${index.package}\` is given two indexes`, {
      venv,
      package: index.package,
      sites: [siteOf(rival.option), siteOf(index.option)],
      details: [rival, index].map((each) => placeOf(each, project.root)),
      hints: ['keep one, or put the targets that need each in separate venvs'],
    });
  });
  return uniqueBy(conflicts, (conflict) => conflict.package);
}
