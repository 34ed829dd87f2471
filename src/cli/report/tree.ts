// `reqs tree` as text, as a diagram or as JSON.
import { type Branch, branchesOf, everyBranch, packagesIn, type TreeOptions } from '../../features/tree/branches.ts';
import type { Dependency, TreePackage } from '../../features/tree/lock-graph.ts';
import type { TargetTree } from '../../features/tree/tree.ts';
import type { Venv } from '../../project/workspace.ts';
import { formatExtras } from '../../standards/requirement.ts';
import { unique } from '../../support/collections.ts';
import { DIALECTS, type Dialect } from './diagram.ts';
import { jsonDocument } from './json.ts';
import { type Colors, safe } from './terminal.ts';
import { headingText } from './text.ts';

export const TREE_FORMATS = ['text', 'mermaid', 'dot', 'json'] as const;
export type TreeFormat = (typeof TREE_FORMATS)[number];

interface Drawing {
  tree: TargetTree;
  branches: Branch[];
}

const STATES = { locked: '', excluded: ' (excluded)', missing: ' (not locked)' };
const CUTS = { cycle: ' (cycle)', repeat: ' (*)', depth: ' ...' };
const REPEAT_LEGEND = '(*) is unfolded elsewhere in the same tree';

const packageText = ({ id, state }: TreePackage): string => id + STATES[state];

const headingOf = ({ target, venvs }: TargetTree): string =>
  `${unique(venvs.map(({ tableName }) => tableName)).join(', ')}: ${target}`;

const shownBound = (bound: string): string => bound || 'any';

/** What is asked of the package, then when. */
function askedText({ bound, override, extras, forExtra, marker }: Dependency): string[] {
  return [
    bound === undefined ? '' : `${formatExtras(extras)} ${shownBound(bound)}`.trim(),
    override === undefined ? '' : `overridden by ${shownBound(override)}`,
    forExtra ? `for extra ${forExtra}` : '',
    marker ? `if ${marker}` : '',
  ];
}

const edgeText = ({ dependency, only }: Branch): string =>
  [...(dependency ? askedText(dependency) : []), only.length > 0 ? `only ${only.join(', ')}` : '']
    .filter(Boolean)
    .join('; ');

function branchText(branch: Branch, { target }: TargetTree, colors: Colors): string {
  const name = branch.package ? packageText(branch.package) : (branch.dependency?.line ?? target);
  const edge = edgeText(branch);
  return safe(name) + colors.dim(safe(`${edge && `  ${edge}`}${branch.cut ? CUTS[branch.cut] : ''}`));
}

function textLines(drawings: Drawing[], colors: Colors): string[] {
  const draw = (branches: Branch[], tree: TargetTree, indent: string): string[] =>
    branches.flatMap((branch, at) => {
      const [fork, below] = at === branches.length - 1 ? ['└── ', '    '] : ['├── ', '│   '];
      return [indent + fork + branchText(branch, tree, colors), ...draw(branch.branches, tree, indent + below)];
    });
  const hasRepeat = drawings.some(({ branches }) => everyBranch(branches).some(({ cut }) => cut === 'repeat'));
  return [
    ...drawings.flatMap(({ tree, branches }) => [headingText(headingOf(tree), colors), ...draw(branches, tree, '')]),
    ...(hasRepeat ? [colors.dim(REPEAT_LEGEND)] : []),
  ];
}

/** An arrow points at what is needed, in an inverted tree too. */
function diagramLines(drawings: Drawing[], dialect: Dialect): string[] {
  const statements = drawings.flatMap(({ tree, branches }, at) => {
    const packages = packagesIn(branches);
    const ids = new Map<string | undefined, string>(packages.map(({ id }, index) => [id, `t${at}p${index}`]));
    const idOf = (id: string | undefined): string => ids.get(id) ?? `t${at}`;
    return [
      dialect.oval(idOf(undefined), headingOf(tree)),
      ...packages.map((each) => dialect.box(idOf(each.id), packageText(each))),
      ...everyBranch(branches).flatMap((branch) =>
        branch.dependency
          ? dialect.arrow(idOf(branch.dependency.from), idOf(branch.dependency.to), edgeText(branch))
          : [],
      ),
    ];
  });
  return dialect.document('packages', statements);
}

const namesOf = (venvs: Venv[]): string[] => venvs.map(({ name }) => name);

function treeJson({ tree, branches }: Drawing): object {
  return {
    target: tree.target,
    locks: tree.locks,
    venvs: namesOf(tree.venvs),
    packages: packagesIn(branches).map(({ id, name, version, source, state, venvs }) => ({
      ...{ id, name, version, source, state },
      venvs: namesOf(venvs),
    })),
    dependencies: everyBranch(branches)
      .flatMap(({ dependency }) => dependency ?? [])
      .map(({ from, to, line, bound, override, extras, forExtra, marker, venvs }) => ({
        ...{ from, to, line, bound, override, extras, for_extra: forExtra, marker },
        venvs: namesOf(venvs),
      })),
  };
}

export function treeLines(trees: TargetTree[], options: TreeOptions, format: TreeFormat, colors: Colors): string[] {
  const drawings = trees
    .map((tree) => ({ tree, branches: branchesOf(tree, options) }))
    .filter(({ branches }) => !options.invert || branches.length > 0);
  if (format === 'json') return [jsonDocument({ command: 'tree', trees: drawings.map(treeJson) })];
  return format === 'text' ? textLines(drawings, colors) : diagramLines(drawings, DIALECTS[format]);
}
