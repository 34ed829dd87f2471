// Edits of a document's text. Each returns the new text, with everything outside the edited regions unchanged.
import { fail } from '../../support/diagnostics.ts';
import { asLines, lineEndOf, type TextFile, terminated } from '../../support/text-file.ts';
import { invalidRegion, linesOf, parseRegions, type Region, type Regions } from './regions.ts';
import type { Style } from './styles.ts';

export interface Document extends TextFile, Regions {
  path: string;
  label: string;
}

/** Text that is to go into a document, and what to call it in a message. */
export interface Insert extends Pick<TextFile, 'text' | 'encoding'> {
  label: string;
}

function requireSameEncoding(document: Document, insert: Insert): void {
  const isAscii = !/[\u0080-\uffff]/.test(insert.text);
  if (isAscii || (document.encoding === 'bytes') === (insert.encoding === 'bytes')) return;
  const legacy = document.encoding === 'bytes' ? document.label : insert.label;
  fail('invalid-region', `\`${legacy}\` is not UTF-8, so the new text cannot be written without a guess`, {
    hints: [`convert \`${legacy}\` to UTF-8`],
  });
}

export function splice(text: string, cuts: { from: number; to: number; text: string }[]): string {
  let result = '';
  let at = 0;
  for (const cut of cuts.toSorted((a, b) => a.from - b.from)) {
    result += text.slice(at, cut.from) + cut.text;
    at = cut.to;
  }
  return result + text.slice(at);
}

export function withBodies(document: Document, bodies: [Region, Insert][]): string {
  const cuts = bodies.map(([region, body]) => {
    requireSameEncoding(document, body);
    const marker = linesOf(body.text).find(({ text }) => document.style?.attempt.test(text));
    if (marker) invalidRegion('the new body contains a marker', body.label, [marker], 'give the body alone');
    const text = asLines(body.text, lineEndOf(document.text.slice(region.start, region.bodyStart)));
    // A body whose lines differ only in how they end is the same body.
    return {
      from: region.bodyStart,
      to: region.bodyEnd,
      text: asLines(text, '\n') === asLines(region.body, '\n') ? region.body : text,
    };
  });
  return splice(document.text, cuts);
}

export const withoutRegions = ({ text }: Document, regions: Region[]): string =>
  splice(
    text,
    regions.map(({ start, end }) => ({ from: start, to: end, text: '' })),
  );

/** Appends whole regions, or inserts them so that the first marker is at `line`. */
export function withRegions(document: Document, insert: Insert, styles: Style[], line?: number): string {
  requireSameEncoding(document, insert);
  const allowed = document.style ? [document.style] : styles;
  const { regions } = parseRegions(insert.text, insert.label, allowed);
  const stray = linesOf(insert.text).find(
    ({ text, start }) => text && !regions.some((region) => start >= region.start && start < region.end),
  );
  const rule = allowed.at(-1)?.rule ?? '';
  if (stray) invalidRegion("this text is outside any region of the file's style", insert.label, [stray], rule);
  if (regions.length === 0) fail('invalid-region', 'there is no region to add', { hints: [rule] });
  for (const { id, line: at } of regions) {
    const taken = document.regions.find((region) => id !== undefined && region.id === id);
    if (!taken) continue;
    fail('invalid-region', `the ID \`${id}\` is used already`, {
      sites: [
        { file: insert.label, line: at },
        { file: document.label, line: taken.line },
      ],
      hints: ['rename it, or replace the body with `reqs snippet set`'],
    });
  }

  const lines = linesOf(document.text);
  const added = asLines(insert.text, lineEndOf(document.text));
  if (line === undefined || line === lines.length + 1) return terminated(document.text) + added;
  const next =
    lines[line - 1] ??
    fail('invalid-region', `\`${document.label}\` has no line ${line}`, { hints: [`give 1 to ${lines.length + 1}`] });
  const around = document.regions.find((region) => line > region.line && line <= region.endLine);
  if (around)
    invalidRegion(
      `line ${line} is inside a region`,
      document.label,
      [next],
      `use \`--at ${around.line}\` or \`--at ${around.endLine + 1}\``,
    );
  return splice(document.text, [{ from: next.start, to: next.start, text: added }]);
}
