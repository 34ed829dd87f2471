import { fail, type Site } from '../../support/diagnostics.ts';
import type { Style } from './styles.ts';

export interface Region {
  id?: string;
  tags: Map<string, string>;
  body: string;
  /** The lines of the two markers. */
  line: number;
  endLine: number;
  /** Offsets into the text: the whole region, and its body. */
  start: number;
  bodyStart: number;
  bodyEnd: number;
  end: number;
}

export interface Regions {
  /** Absent when the text has no marker. */
  style?: Style;
  regions: Region[];
}

export interface TextLine {
  line: number;
  /** Without the white space around it. */
  text: string;
  start: number;
  end: number;
}

export function linesOf(text: string): TextLine[] {
  return [...text.matchAll(/[^\r\n]*(?:\r\n|\n|\r)|[^\r\n]+$/g)].map(({ 0: whole, index }, at) => ({
    line: at + 1,
    text: whole.trim(),
    start: index,
    end: index + whole.length,
  }));
}

export function invalidRegion(
  message: string,
  label: string,
  lines: Pick<TextLine, 'line' | 'text'>[],
  hint: string,
): never {
  const sites = lines.map(({ line, text }): Site => ({ file: label, line, text }));
  return fail('invalid-region', message, { sites, hints: [hint] });
}

function regionBetween(
  text: string,
  opener: TextLine,
  closer: TextLine,
  groups: Record<string, string | undefined>,
): Region {
  const pairs = [...(groups.tags ?? '').matchAll(/([\w.-]+)=(?:"([^"]*)"|(\S*))/g)];
  const tags = new Map(pairs.map(([, key = '', inQuotes, bare = '']) => [key, inQuotes ?? bare]));
  if (groups.comment !== undefined) tags.set('comment', groups.comment);
  return {
    id: groups.id ?? tags.get('id'),
    tags,
    body: text.slice(opener.end, closer.start),
    line: opener.line,
    endLine: closer.line,
    start: opener.start,
    bodyStart: opener.end,
    bodyEnd: closer.start,
    end: closer.end,
  };
}

/** The first marker decides the style, so that a body may hold the markers of another. */
export function parseRegions(text: string, label: string, styles: Style[]): Regions {
  const regions: Region[] = [];
  const openers = new Map<string, TextLine>();
  let style: Style | undefined;
  let open: { opener: TextLine; groups: Record<string, string | undefined> } | undefined;
  for (const line of linesOf(text)) {
    style ??= styles.find(({ attempt }) => attempt.test(line.text));
    if (!style?.attempt.test(line.text)) continue;
    const [opening, closing] = [style.opens.exec(line.text), style.closes.exec(line.text)];
    if (opening) {
      if (open)
        invalidRegion('a region opens inside another', label, [line, open.opener], 'close the first one before it');
      open = { opener: line, groups: opening.groups ?? {} };
      continue;
    }
    if (!closing) invalidRegion('malformed marker', label, [line], style.rule);
    if (!open || open.groups.prefix !== closing.groups?.prefix) {
      invalidRegion('this marker closes a region that is not open', label, [line], style.rule);
    }
    const region = regionBetween(text, open.opener, line, open.groups);
    const earlier = region.id === undefined ? undefined : openers.get(region.id);
    if (earlier) invalidRegion(`the ID \`${region.id}\` is used twice`, label, [open.opener, earlier], 'rename one');
    if (region.id !== undefined) openers.set(region.id, open.opener);
    regions.push(region);
    open = undefined;
  }
  if (open && style) invalidRegion('this region is never closed', label, [open.opener], style.rule);
  return { style, regions };
}

/** A tagged region with no `id` is known by its `name` tag, which need not be unique. */
export const nameOf = ({ id, tags }: Region): string | undefined => id ?? tags.get('name');
