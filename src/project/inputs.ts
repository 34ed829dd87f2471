import { withExtrasDecided } from '../requirements/extra-markers.ts';
import { type Flattened, flatten, type Line, nothingFlattened, type Option } from '../requirements/flatten.ts';
import { type FileNode, type IncludedFiles, IncludeGraph } from '../requirements/include-graph.ts';
import type { Reader, RequirementsFile } from '../requirements/reader.ts';
import { memoize, unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, fail, type Site, where } from '../support/diagnostics.ts';
import { MAX_REACHED_LINES } from '../support/limits.ts';
import { type WithoutLocks, withoutLocks } from './included-locks.ts';
import { localPackageSources } from './local-package-sources.ts';
import { outputLookup } from './output-lookup.ts';
import { overridesReader } from './overrides.ts';
import { indexConflicts, indexOptionsOfLines, indexOptionsOfSetting, overriddenIndexes } from './package-indexes.ts';
import { type SourcedLists, withSourcesApplied } from './sourced-lists.ts';
import { staticMetadata } from './static-metadata.ts';
import { tableInputs } from './table-inputs.ts';
import { type UvSourceTables, usesUvSources, uvSourceTables } from './uv-sources.ts';
import type { Target, Venv, Workspace } from './workspace.ts';

export interface TargetInputs extends Flattened, WithoutLocks {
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

const withCopies = ({ nodes, diagnostics }: IncludedFiles, copies: Map<FileNode, FileNode>): IncludedFiles => ({
  nodes: copies.size > 0 ? new Map([...nodes].map(([path, node]) => [path, copies.get(node) ?? node])) : nodes,
  diagnostics,
});

export function loadInputs(workspace: Workspace, reader: Reader, env: NodeJS.ProcessEnv): Inputs {
  // An include of a lock of the same venv means its `.in` file, so only targets with the same venvs share a graph.
  const graphs = new Map<string, IncludeGraph>();
  const targetsByLock = new Map(workspace.targets.map((target) => [target.lock, target]));
  const hasTables = workspace.targets.some(({ table }) => table);
  const declaredAt = tableInputs(workspace, reader);
  function sharedGraphOf({ venvs }: Target): IncludeGraph {
    const key = venvs.map(({ name }) => name).join('\n');
    const graph =
      graphs.get(key) ??
      new IncludeGraph(reader, env, outputLookup(workspace, venvs), (path) => targetsByLock.has(path), declaredAt);
    graphs.set(key, graph);
    return graph;
  }
  const uvSources = uvSourceTables(reader, workspace.projects);
  const usesSources = memoize(({ root, pyproject }: Target['project']) => usesUvSources(root, pyproject.data));
  // pip-compile knows nothing of `[tool.uv.sources]`.
  const followsUvSources = ({ settings, project }: Target): boolean =>
    settings.resolver === 'uv' && usesSources(project);
  const metadataIn = memoize((folder: string) => staticMetadata(folder, { workspace, reader }));
  const filesOfTarget = memoize((target: Target): { graph: IncludedFiles; sourced?: SourcedLists } => {
    const shared = sharedGraphOf(target);
    const start = shared.add(target.input);
    if (!start || !hasTables) return { graph: shared };
    const decided = withExtrasDecided(start);
    const sourced = followsUvSources(target)
      ? withSourcesApplied(decided.get(start) ?? start, target.project.root, uvSources)
      : undefined;
    if (decided.size === 0 && !sourced?.copies.size) return { graph: shared, sourced };
    return { graph: withCopies(withCopies(shared, decided), sourced?.copies ?? new Map()), sourced };
  });
  const graphOf = (target: Target): IncludedFiles => filesOfTarget(target).graph;
  const overridesOf = overridesReader(reader, env);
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
  const flattenedOf = memoize((target: Target): Flattened => {
    const { graph, sourced } = filesOfTarget(target);
    const node = sourced?.copies.size ? graph.nodes.get(target.input) : undefined;
    return node ? flatten(node, target.project.root, { withSources: true }) : asWrittenOf(target);
  });
  const ofTarget = memoize((target: Target): TargetInputs => {
    const [asWritten, flattened] = [asWrittenOf(target), flattenedOf(target)];
    const own = withoutLocks(target, flattenedOf, targetsByLock);
    const overrides = overridesOf(target.project, target.firstVenv).lines;
    const local = followsUvSources(target)
      ? localPackageSources(
          { lines: own.lines, overrides, unread: own.unreadMetadata },
          { tables: uvSources, metadataIn },
        )
      : { lines: [], diagnostics: [] };
    const lines = [...own.lines, ...local.lines];
    const written = new Set(flattened === asWritten ? [] : asWritten.lines.map(({ origin }) => origin));
    const placed = flattened === asWritten ? [] : flattened.lines.filter(({ origin }) => !written.has(origin));
    const sourceFaults = [...(filesOfTarget(target).sourced?.diagnostics ?? []), ...local.diagnostics];
    return {
      target,
      graph: graphOf(target),
      site: target.table && !reader.file(target.input) ? target.table.siteOf() : { file: reader.label(target.input) },
      asWritten,
      overrides,
      ...flattened,
      ...own,
      lines,
      sourcedByUv: [...placed.filter(({ source, index }) => source || index), ...local.lines],
      options: [...own.options, ...indexOptionsOfLines(lines, target.project.root)],
      diagnostics: [...flattened.diagnostics, ...sourceFaults],
    };
  });
  const ofVenv = memoize((venv: Venv): VenvInputs => {
    const targets = venv.targets.map(ofTarget);
    const nearestFirst = targets.flatMap(({ lines }) => lines).sort((a, b) => a.chain.length - b.chain.length);
    const inRole = (role: Line['role']): Line[] =>
      uniqueBy(
        nearestFirst.filter((line) => line.role === role),
        ({ origin }) => origin,
      );
    const requirements = inRole('requirement');
    const required = new Set(requirements.map(({ origin }) => origin));
    const ownProjects = venv.targets
      .filter(({ firstVenv }) => firstVenv.ownName === venv.ownName)
      .map(({ project }) => project);
    const overrides = unique([venv.project, ...ownProjects]).map((project) => overridesOf(project, venv));
    const options = uniqueBy(
      [...targets.flatMap(({ options }) => options), ...indexOptionsOfSetting(venv)],
      ({ origin, name, value }) => `${where(origin)} ${name} ${value}`,
    );
    return {
      venv,
      overrides: uniqueBy(
        overrides.flatMap(({ lines }) => lines),
        ({ origin }) => origin,
      ),
      targets,
      lines: [...requirements, ...inRole('constraint').filter(({ origin }) => !required.has(origin))],
      options,
      diagnostics: uniqueDiagnostics([
        ...unique(targets.map(({ graph }) => graph)).flatMap(({ diagnostics }) => diagnostics),
        ...[...targets, ...overrides].flatMap(({ diagnostics }) => diagnostics),
        ...indexConflicts(venv, options),
        ...overriddenIndexes(
          venv,
          options,
          overrides.flatMap(({ lines }) => lines),
        ),
      ]),
    };
  });
  const filesOf = memoize((venv: Venv) => new Set(venv.targets.flatMap((target) => [...ofTarget(target).files])));
  const venvsReaching = (file: RequirementsFile): Venv[] => workspace.venvs.filter((venv) => filesOf(venv).has(file));
  return { workspace, reader, uvSources, ofTarget, ofVenv, venvsReaching };
}
