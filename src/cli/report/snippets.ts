import type { Document } from '../../features/snippets/edit.ts';
import { nameOf, type Region } from '../../features/snippets/regions.ts';
import { jsonDocument } from './json.ts';
import { safe } from './terminal.ts';

export function regionLine(region: Region): string {
  const tags = [...region.tags]
    .filter(([key]) => key !== 'id')
    .map(([key, value]) => (key === 'comment' ? value : `${key}=${value}`));
  return [nameOf(region) ?? '-', `${region.line}-${region.endLine}`, tags.join(' ')]
    .filter(Boolean)
    .map(safe)
    .join('\t');
}

export const regionsJson = ({ label, style }: Document, regions: Region[]): string =>
  jsonDocument({
    command: 'snippet list',
    file: label,
    style: style?.name,
    regions: regions.map(({ id, line, endLine, tags, body }) => ({
      id,
      line,
      end_line: endLine,
      tags: Object.fromEntries(tags),
      content: body,
    })),
  });

/** Bodies go to a pipe as they are. A terminal gets no control characters from them. */
export function bodiesOutput({ encoding }: Document, regions: Region[], toTerminal: boolean): string | Buffer {
  const text = regions.map(({ body }) => body).join('');
  return toTerminal
    ? text.replace(/[^\t\r\n]+|\r(?!\n)/g, safe)
    : Buffer.from(text, encoding === 'bytes' ? 'latin1' : 'utf8');
}
