import { withExtrasDecided } from '../requirements/extra-markers.ts';
import { type Flattened, flatten, type Line, nothingFlattened, type Option } from '../requirements/flatten.ts';
import { type FileNode, type IncludedFiles, IncludeGraph } from '../requirements/include-graph.ts';
import type { Entry } from '../requirements/parse.ts';
import type { Reader, RequirementsFile } from '../requirements/reader.ts';
import { getOrCompute, memoize, unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, fail, type Site, where } from '../support/diagnostics.ts';
import { MAX_REACHED_LINES } from '../support/limits.ts';
import { type WithoutLocks, withoutLocks } from './included-locks.ts';
import { localPackageSources } from './local-package-sources.ts';
import { outputLookup } from './output-lookup.ts';
import { overridesReader } from './overrides.ts';
import { indexConflicts, indexOptionsOfLines, indexOptionsOfSetting, overriddenIndexes } from './package-indexes.ts';
import { type SourcedEntries, sourcedEntries } from './sourced-lists.ts';
import { staticMetadata } from './static-metadata.ts';
import { tableInputs } from './table-inputs.ts';
import { type UvSourceTables, usesUvSources, uvSourceTables } from './uv-sources.ts';
import type { Target, Venv, Workspace } from './workspace.ts';

export interface TargetInputs extends WithoutLocks {
  target: Target;
  graph: IncludedFiles;
  /** Where a message about the whole target points: its `.in` file, or else its table. */
  site: Site;
  /** With no `[tool.uv.sources]`, and before `withoutLocks`: an included lock of another venv still gives its pins. */
  asWritten: Flattened;
  /** The lines of the `overrides` files that its lock follows. */
  overrides: Line[];
  /** Those of `lines` that have their source or index from `[tool.uv.sources]`. */
  sourcedByUv: Line[];
  /** The entries of the files in `graph` that have such a line, with it applied. */
  entriesWithUvSources: ReadonlyMap<FileNode, Entry[]>;
}

export interface VenvInputs {
  venv: Venv;
  targets: TargetInputs[];
  /** Each line of the venv once, with the shortest chain of includes that leads to it. */
  lines: Line[];
  options: Option[];
  /** The lines of the `overrides` files. They are not among `lines`. */
  overrides: Line[];
  diagnostics: Diagnostic[];
}

/** The parsed `.in` files of a workspace, loaded when first asked for. */
export interface Inputs {
  workspace: Workspace;
  reader: Reader;
  /** The `[tool.uv.sources]` of any folder, whether or not a target follows them. */
  uvSources: UvSourceTables;
  ofTarget(target: Target): TargetInputs;
  ofVenv(venv: Venv): VenvInputs;
  /** The venvs whose targets reach a file, in the configuration's order. */
  venvsReaching(file: RequirementsFile): Venv[];
}

function missingTarget({ name, siteInReqs }: Target): Diagnostic {
  return error('missing-input', `the target's file \`${name}.in\` does not exist`, {
    sites: [siteInReqs()],
    hints: [
      'create it, or correct the entry in `reqs`',
      `to lock what \`pyproject.toml\` lists, give it a table in \`[tool.wreck.targets]\``,
    ],
  });
}

export const uniqueDiagnostics = (diagnostics: Diagnostic[]): Diagnostic[] =>
  uniqueBy(diagnostics, ({ message, sites, venv }) => [message, venv, ...sites.map(where)].join('\n'));

/** The files that a target's lines and overrides are written in. */
export const pathsReadBy = ({ files, overrides }: TargetInputs): string[] =>
  [...files, ...overrides.map(({ file }) => file)].map(({ path }) => path);

const eachLineOnce = (lines: Line[]): Line[] => uniqueBy(lines, ({ origin }) => origin);

function withCopies(graph: IncludedFiles, copies: Map<FileNode, FileNode>): IncludedFiles {
  if (copies.size === 0) return graph;
  const nodes = new Map([...graph.nodes].map(([path, node]) => [path, copies.get(node) ?? node]));
  return { nodes, diagnostics: graph.diagnostics };
}

/** The lines to which `[tool.uv.sources]` has given a source or an index. Each such line has a new origin. */
function linesWithUvSource(flattened: Flattened, asWritten: Flattened): Line[] {
  if (flattened.lines === asWritten.lines) return [];
  const written = new Set(asWritten.lines.map(({ origin }) => origin));
  return flattened.lines.filter(({ origin, source, index }) => !written.has(origin) && (source || index));
}

export function loadInputs(workspace: Workspace, reader: Reader, env: NodeJS.ProcessEnv): Inputs {
  const targetsByLock = new Map(workspace.targets.map((target) => [target.lock, target]));
  const isLock = (path: string): boolean => targetsByLock.has(path);
  const hasTables = workspace.targets.some(({ table }) => table);
  const declaredAt = tableInputs(workspace, reader);
  const overridesOf = overridesReader(reader, env);
  const metadataIn = memoize((folder: string) => staticMetadata(folder, { workspace, reader }));
  const uvSources = uvSourceTables(reader, workspace.projects);
  const usesSources = memoize(({ root, pyproject }: Target['project']) => usesUvSources(root, pyproject.data));
  // pip-compile knows nothing of `[tool.uv.sources]`.
  const followsUvSources = ({ settings, project }: Target): boolean =>
    settings.resolver === 'uv' && usesSources(project);

  // An include of a lock of the same venv means its `.in` file, so only targets with the same venvs share a graph.
  const graphs = new Map<string, IncludeGraph>();
  const graphOf = memoize(({ venvs, input }: Target): IncludedFiles => {
    const key = venvs.map(({ name }) => name).join('\n');
    const shared = getOrCompute(
      graphs,
      key,
      () => new IncludeGraph(reader, env, outputLookup(workspace, venvs), isLock, declaredAt),
    );
    const start = shared.add(input);
    return start && hasTables ? withCopies(shared, withExtrasDecided(start)) : shared;
  });

  let reachedLines = 0;
  const asWrittenOf = memoize((target: Target): Flattened => {
    const node = graphOf(target).nodes.get(target.input);
    if (!node) return { ...nothingFlattened(), diagnostics: [missingTarget(target)] };
    const flat = flatten(node, target.project.root);
    reachedLines += flat.lines.length;
    if (reachedLines <= MAX_REACHED_LINES) return flat;
    return fail('limit-exceeded', `the targets together reach more than ${MAX_REACHED_LINES} lines`, {
      sites: [{ file: node.file.label }],
      hints: ['include the large files in fewer targets'],
    });
  });

  const sourcedOf = memoize((target: Target): SourcedEntries => {
    const start = graphOf(target).nodes.get(target.input);
    return start && hasTables && followsUvSources(target)
      ? sourcedEntries(start, target.project.root, uvSources)
      : { byFile: new Map(), diagnostics: [] };
  });
  const withUvSources = memoize((target: Target): Flattened => {
    const start = graphOf(target).nodes.get(target.input);
    const { byFile, diagnostics } = sourcedOf(target);
    const flat = start && byFile.size > 0 ? flatten(start, target.project.root, byFile) : asWrittenOf(target);
    return { ...flat, diagnostics: [...flat.diagnostics, ...diagnostics] };
  });

  const ofTarget = memoize((target: Target): TargetInputs => {
    const asWritten = asWrittenOf(target);
    const own = withoutLocks(target, withUvSources, targetsByLock);
    const overrides = overridesOf(target.project, target.firstVenv).lines;
    const local = followsUvSources(target)
      ? localPackageSources(
          { lines: own.lines, overrides, unread: own.unreadMetadata },
          { tables: uvSources, metadataIn },
        )
      : { lines: [], diagnostics: [] };
    const lines = [...own.lines, ...local.lines];
    return {
      target,
      graph: graphOf(target),
      site: target.table && !reader.file(target.input) ? target.table.siteOf() : { file: reader.label(target.input) },
      asWritten,
      overrides,
      ...own,
      lines,
      sourcedByUv: [...linesWithUvSource(withUvSources(target), asWritten), ...local.lines],
      entriesWithUvSources: sourcedOf(target).byFile,
      options: [...own.options, ...indexOptionsOfLines(lines, target.project.root)],
      diagnostics: [...own.diagnostics, ...local.diagnostics],
    };
  });

  const ofVenv = memoize((venv: Venv): VenvInputs => {
    const targets = venv.targets.map(ofTarget);
    const nearestFirst = targets.flatMap(({ lines }) => lines).sort((a, b) => a.chain.length - b.chain.length);
    const inRole = (role: Line['role']): Line[] => nearestFirst.filter((line) => line.role === role);
    const ownProjects = venv.targets
      .filter(({ firstVenv }) => firstVenv.ownName === venv.ownName)
      .map(({ project }) => project);
    const overrideFiles = unique([venv.project, ...ownProjects]).map((project) => overridesOf(project, venv));
    const overrides = eachLineOnce(overrideFiles.flatMap(({ lines }) => lines));
    const options = uniqueBy(
      [...targets.flatMap(({ options }) => options), ...indexOptionsOfSetting(venv)],
      ({ origin, name, value }) => `${where(origin)} ${name} ${value}`,
    );
    return {
      venv,
      overrides,
      targets,
      lines: eachLineOnce([...inRole('requirement'), ...inRole('constraint')]),
      options,
      diagnostics: uniqueDiagnostics([
        ...unique(targets.map(({ graph }) => graph)).flatMap(({ diagnostics }) => diagnostics),
        ...[...targets, ...overrideFiles].flatMap(({ diagnostics }) => diagnostics),
        ...indexConflicts(venv, options),
        ...overriddenIndexes(venv, options, overrides),
      ]),
    };
  });

  const filesOf = memoize((venv: Venv) => new Set(venv.targets.flatMap((target) => [...ofTarget(target).files])));
  const venvsReaching = (file: RequirementsFile): Venv[] => workspace.venvs.filter((venv) => filesOf(venv).has(file));
  return { workspace, reader, uvSources, ofTarget, ofVenv, venvsReaching };
}
