// The statements of a Mermaid or Graphviz diagram. Users' text goes only into quoted labels, where it cannot become markup.
import { safe } from './terminal.ts';

export interface Dialect {
  document(name: string, statements: string[]): string[];
  /** The statements that must come before any bold box. */
  boldStyle: string[];
  oval(id: string, text: string): string;
  box(id: string, text: string, isBold?: boolean): string;
  line(from: string, to: string): string;
  arrow(from: string, to: string, text: string, isDashed?: boolean): string;
}

const indented = (statements: string[]): string[] => statements.map((statement) => `  ${statement}`);

const mermaidText = (text: string): string =>
  `"${safe(text).replace(/[^\p{L}\p{N} ./_,:[\]-]/gu, (each) => `#${each.codePointAt(0)};`)}"`;

const dotText = (text: string): string => `"${safe(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;

export const DIALECTS: Record<'mermaid' | 'dot', Dialect> = {
  mermaid: {
    document: (_name, statements) => ['flowchart LR', ...indented(statements)],
    boldStyle: ['classDef shared stroke-width:3px'],
    oval: (id, text) => `${id}([${mermaidText(text)}])`,
    box: (id, text, isBold) => `${id}[${mermaidText(text)}]${isBold ? ':::shared' : ''}`,
    line: (from, to) => `${from} === ${to}`,
    arrow: (from, to, text, isDashed) =>
      `${from} ${isDashed ? '-.->' : '-->'}${text && `|${mermaidText(text)}|`} ${to}`,
  },
  dot: {
    document: (name, statements) => [
      `digraph ${name} {`,
      ...indented(['rankdir=LR;', 'node [shape=box];', ...statements]),
      '}',
    ],
    boldStyle: [],
    oval: (id, text) => `${id} [label=${dotText(text)}, shape=ellipse];`,
    box: (id, text, isBold) => `${id} [label=${dotText(text)}${isBold ? ', penwidth=3' : ''}];`,
    line: (from, to) => `${from} -> ${to} [arrowhead=none];`,
    arrow: (from, to, text, isDashed) =>
      `${from} -> ${to} [label=${dotText(text)}${isDashed ? ', style=dashed' : ''}];`,
  },
};
