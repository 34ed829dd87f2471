import type { GraphFile, IncludeEdge, IncludeOverview } from '../../features/graph/graph.ts';
import { DIALECTS, type Dialect } from './diagram.ts';
import { safe } from './terminal.ts';

function remarksOf({ state, sharedBy }: GraphFile): string {
  if (state !== 'read') return ` [${state}]`;
  return sharedBy.length > 0 ? ` [shared: ${sharedBy.join(', ')}]` : '';
}

const edgeLabel = ({ flag, through }: IncludeEdge): string => (through ? `${flag} ${through}` : flag);

function treeLines({ venvs, files }: IncludeOverview): string[] {
  const lines: string[] = [];
  for (const { name, targets } of venvs) {
    // A file's includes are drawn once, or files that share includes would make the tree grow exponentially.
    const drawn = new Set<string>();
    const draw = (edges: Partial<IncludeEdge>[], indent: string): void => {
      for (const [index, { flag, to = '', through }] of edges.entries()) {
        const file = files.get(to);
        if (!file) continue;
        const isLast = index === edges.length - 1;
        const isRepeat = drawn.has(to) && file.edges.length > 0;
        const text = `${flag ? `${flag} ` : ''}${to}${through ? ` (as ${through})` : ''}${remarksOf(file)}${isRepeat ? ' (see above)' : ''}`;
        lines.push(`${indent}${isLast ? '└── ' : '├── '}${safe(text)}`);
        drawn.add(to);
        if (!isRepeat) draw(file.edges, indent + (isLast ? '    ' : '│   '));
      }
    };
    lines.push(safe(name));
    draw(
      targets.map((to) => ({ to })),
      '',
    );
  }
  return lines;
}

function diagramLines({ venvs, files }: IncludeOverview, dialect: Dialect): string[] {
  const ids = new Map([...files.keys()].map((label, index) => [label, `f${index}`]));
  const idOf = (label: string): string => ids.get(label) ?? '';
  return dialect.document('requirements', [
    ...dialect.boldStyle,
    ...venvs.map(({ name }, index) => dialect.oval(`v${index}`, name)),
    ...[...files.values()].map((file) =>
      dialect.box(idOf(file.label), file.label + remarksOf(file), file.sharedBy.length > 0),
    ),
    ...venvs.flatMap(({ targets }, index) => targets.map((target) => dialect.line(`v${index}`, idOf(target)))),
    ...[...files.values()].flatMap(({ label, edges }) =>
      edges.map((edge) => dialect.arrow(idOf(label), idOf(edge.to), edgeLabel(edge), edge.flag === '-c')),
    ),
  ]);
}

export const GRAPH_FORMATS = ['text', 'mermaid', 'dot'] as const;

export function graphLines(overview: IncludeOverview, format: (typeof GRAPH_FORMATS)[number]): string[] {
  return format === 'text' ? treeLines(overview) : diagramLines(overview, DIALECTS[format]);
}
