// What a target's table adds to its `.in` file, as includes.
import { basename, dirname, join } from 'node:path';
import type { Declared, Link } from '../requirements/declared.ts';
import { isRemote, resolvePath } from '../requirements/locations.ts';
import type { Origin } from '../requirements/parse.ts';
import { emptyFile, type Reader } from '../requirements/reader.ts';
import { normalizeName } from '../standards/names.ts';
import { memoize, tableAt, unique } from '../support/collections.ts';
import { diagnosticsOf, error } from '../support/diagnostics.ts';
import { isFile } from '../support/files.ts';
import { pathKey } from '../support/paths.ts';
import { PackageSource, unknownName } from './package-source.ts';
import { currentToml } from './pyproject.ts';
import { DEPENDENCIES, type Mention } from './pyproject-lists.ts';
import { givesRequirements, type TargetTable } from './target-tables.ts';
import type { Workspace } from './workspace.ts';

type Additions = Pick<Declared, 'links' | 'diagnostics'>;
type PackageAt = (pyproject: string) => PackageSource;

const describesPackage = (file: string): boolean =>
  !isRemote(file) && /\.toml$|^setup\.(?:py|cfg)$/.test(basename(file));

const mentionsIn = (table: TargetTable, key: 'extras' | 'groups' | 'files' | 'constraints'): Mention[] =>
  [table[key]].flat().map((written, index) => ({ written, origin: table.siteOf(key, index) }));

/** Adds an error where the answer is no. */
function isUsable(source: PackageSource, origin: Origin, { diagnostics }: Additions): boolean {
  if (source.isPackage) return true;
  diagnostics.push(
    error('bad-config', `\`${source.toml.label}\` describes no package: it has no \`[project]\` table`, {
      sites: [origin],
      hints: ['add one with `name` and `dependencies`, or take this line out'],
    }),
  );
  return false;
}

/** The packages that `files` names, with the lines that name them. */
function namedPackages(table: TargetTable, packageAt: PackageAt, added: Additions): [PackageSource, Origin][] {
  const mentions = mentionsIn(table, 'files').filter(({ written }) => describesPackage(written));
  return mentions.flatMap(({ written, origin }): [PackageSource, Origin][] => {
    const path = resolvePath(dirname(table.pyproject.path), written);
    if (!isFile(path)) {
      const hints = ['correct the path, which counts from the folder of `pyproject.toml`'];
      added.diagnostics.push(error('missing-input', `\`${written}\` does not exist`, { sites: [origin], hints }));
      return [];
    }
    try {
      const source = packageAt(path.endsWith('.toml') ? path : join(dirname(path), 'pyproject.toml'));
      return isUsable(source, origin, added) ? [[source, origin]] : [];
    } catch (cause) {
      added.diagnostics.push(...diagnosticsOf(cause));
      return [];
    }
  });
}

/** As on pip-compile's command line, an extra is taken from each package in `read`, or else from the project. */
function addExtras(table: TargetTable, own: PackageSource, read: PackageSource[], added: Additions): void {
  const ownIfUsable = (): PackageSource[] => (isUsable(own, table.siteOf('extras'), added) ? [own] : []);
  if (table.extras === 'all') {
    const sources = read.length > 0 ? read : ownIfUsable();
    added.links.push(...sources.flatMap((source) => source.linksToAllExtras(table.siteOf('extras'))));
    return;
  }
  for (const mention of mentionsIn(table, 'extras')) {
    // Which lists are linked must not depend on a back end's answer, since `check` has none.
    const likely = read.filter((source) => source.needsBackEnd('extra') || source.mayHave('extra', mention.written));
    const sources = likely.length > 0 || (!own.isPackage && read.length > 0) ? likely : ownIfUsable();
    const list = { kind: 'extra', name: normalizeName(mention.written) } as const;
    if (sources.some((source) => source.mayHave('extra', mention.written)))
      added.links.push(...sources.map((source) => source.linkTo(list, mention.origin)));
    else if (sources.length + read.length > 0) {
      const known = unique([...read, ...sources].flatMap((source) => source.namesOf('extra') ?? []));
      added.diagnostics.push(unknownName('extra', mention, known));
    }
  }
}

function additionsOf(table: TargetTable, packageAt: PackageAt): Additions {
  const added: Additions = { links: [], diagnostics: [] };
  const own = packageAt(table.pyproject.path);
  const packages = namedPackages(table, packageAt, added);
  if (table.project && isUsable(own, table.siteOf('project'), added)) packages.unshift([own, table.siteOf('project')]);
  added.links.push(...packages.map(([source, origin]) => source.linkTo(DEPENDENCIES, origin)));
  addExtras(table, own, unique(packages.map(([source]) => source)), added);
  for (const mention of mentionsIn(table, 'groups')) {
    const list = { kind: 'group', name: normalizeName(mention.written) } as const;
    if (own.mayHave('group', mention.written)) added.links.push(own.linkTo(list, mention.origin));
    else added.diagnostics.push(unknownName('group', mention, own.namesOf('group') ?? []));
  }
  if (table.build && 'requires' in tableAt(own.toml.data, 'build-system'))
    added.links.push(own.linkTo({ kind: 'build', name: '' }, table.siteOf('build')));
  else if (table.build) {
    added.diagnostics.push(
      error('bad-config', '`build` is set, but there is no `[build-system] requires`', {
        sites: [table.siteOf('build')],
        hints: ['add that table, with `requires = ["setuptools"]` if the project has only a `setup.py`'],
      }),
    );
  }
  const linkTo = (flag: '-r' | '-c', { written, origin }: Mention): Link => ({
    entry: { kind: 'include', flag, written, origin },
    from: table.pyproject,
  });
  for (const file of mentionsIn(table, 'files'))
    if (!describesPackage(file.written)) added.links.push(linkTo('-r', file));
  for (const file of mentionsIn(table, 'constraints')) added.links.push(linkTo('-c', file));
  return added;
}

/** Gives what a target's table adds to the `.in` file at a path, or `undefined` where there is no table. */
export function tableInputs({ targets, projects }: Workspace, reader: Reader): (input: string) => Declared | undefined {
  const byInput = new Map(targets.filter(({ table }) => table).map((target) => [pathKey(target.input), target]));
  const packageAt = memoize((path: string) => new PackageSource(currentToml(path, reader, projects), reader, targets));
  const declaredFor = memoize((key: string): Declared | undefined => {
    const target = byInput.get(key);
    if (!target?.table) return undefined;
    const file = givesRequirements(target.table) ? emptyFile({ path: target.input, label: target.name }) : undefined;
    return { file, ...additionsOf(target.table, packageAt) };
  });
  return (input) => (byInput.size > 0 ? declaredFor(pathKey(input)) : undefined);
}
