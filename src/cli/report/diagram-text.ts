// Users' text as a quoted label of a diagram, where it cannot become markup.
import { safe } from './terminal.ts';

export const mermaidText = (text: string): string =>
  `"${safe(text).replace(/[^\p{L}\p{N} ./_,:[\]-]/gu, (each) => `#${each.codePointAt(0)};`)}"`;

export const dotText = (text: string): string => `"${safe(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;
