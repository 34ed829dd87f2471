import type { GraphFile, IncludeEdge, IncludePicture } from '../../features/graph/graph.ts';
import { dotText, mermaidText } from './diagram-text.ts';
import { safe } from './terminal.ts';

function remarksOf({ state, sharedBy }: GraphFile): string {
  if (state !== 'read') return ` [${state}]`;
  return sharedBy.length > 0 ? ` [shared: ${sharedBy.join(', ')}]` : '';
}

const edgeLabel = ({ flag, through }: IncludeEdge): string => (through ? `${flag} ${through}` : flag);

function treeLines({ venvs, files }: IncludePicture): string[] {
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

interface Dialect {
  opening: string[];
  closing: string[];
  venv(id: string, text: string): string;
  file(id: string, text: string, isShared: boolean): string;
  lists(from: string, to: string): string;
  includes(from: string, to: string, text: string, constrains: boolean): string;
}

const MERMAID: Dialect = {
  opening: ['flowchart LR', '  classDef shared stroke-width:3px'],
  closing: [],
  venv: (id, text) => `${id}([${mermaidText(text)}])`,
  file: (id, text, isShared) => `${id}[${mermaidText(text)}]${isShared ? ':::shared' : ''}`,
  lists: (from, to) => `${from} === ${to}`,
  includes: (from, to, text, constrains) => `${from} ${constrains ? '-.->' : '-->'}|${mermaidText(text)}| ${to}`,
};

const DOT: Dialect = {
  opening: ['digraph requirements {', '  rankdir=LR;', '  node [shape=box];'],
  closing: ['}'],
  venv: (id, text) => `${id} [label=${dotText(text)}, shape=ellipse];`,
  file: (id, text, isShared) => `${id} [label=${dotText(text)}${isShared ? ', penwidth=3' : ''}];`,
  lists: (from, to) => `${from} -> ${to} [arrowhead=none];`,
  includes: (from, to, text, constrains) =>
    `${from} -> ${to} [label=${dotText(text)}${constrains ? ', style=dashed' : ''}];`,
};

function diagramLines({ venvs, files }: IncludePicture, dialect: Dialect): string[] {
  const ids = new Map([...files.keys()].map((label, index) => [label, `f${index}`]));
  const idOf = (label: string): string => ids.get(label) ?? '';
  const statements = [
    ...venvs.map(({ name }, index) => dialect.venv(`v${index}`, name)),
    ...[...files.values()].map((file) =>
      dialect.file(idOf(file.label), file.label + remarksOf(file), file.sharedBy.length > 0),
    ),
    ...venvs.flatMap(({ targets }, index) => targets.map((target) => dialect.lists(`v${index}`, idOf(target)))),
    ...[...files.values()].flatMap(({ label, edges }) =>
      edges.map((edge) => dialect.includes(idOf(label), idOf(edge.to), edgeLabel(edge), edge.flag === '-c')),
    ),
  ];
  return [...dialect.opening, ...statements.map((statement) => `  ${statement}`), ...dialect.closing];
}

export const GRAPH_FORMATS = ['text', 'mermaid', 'dot'] as const;

export function graphLines(picture: IncludePicture, format: (typeof GRAPH_FORMATS)[number]): string[] {
  return format === 'text' ? treeLines(picture) : diagramLines(picture, format === 'dot' ? DOT : MERMAID);
}
