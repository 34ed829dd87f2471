import { splitLines } from '../support/encoding.ts';

/** One entry's text, with continuations joined and comments set aside. */
export interface LogicalLine {
  line: number;
  text: string;
  /** The comment lines directly above. */
  above?: string;
  inline?: string;
  /** The indented notes that a tool wrote after it, one a line: `# via`, and a lock's `# needs`. */
  via?: string;
}

export interface SplitFile {
  lines: LogicalLine[];
  /** Comments that come before the first entry and stand apart from it, by paragraph. */
  preamble: string[];
}

/** Text pasted from a web page or a word processor brings odd and invisible spaces along. */
function withPlainSpaces(text: string): string {
  return /[^ -~\r\n]/.test(text) ? text.replace(/[\u200b\u2060\ufeff]/g, '').replace(/[^\S \r\n]/g, ' ') : text;
}

const INDENTED_COMMENT = /^ +#/;
const VIA = /^ +# (?:via\b|needs |no needs |\[[\w.-]+\] |if .*: (?:no )?needs )/;

export const joinComments = (first: string | undefined, second: string | undefined): string | undefined =>
  first && second ? `${first}\n${second}` : first || second;

/** Stops one line after `limit`. */
export function splitLogicalLines(source: string, limit = Infinity): SplitFile {
  const lines: LogicalLine[] = [];
  const preamble: string[] = [];
  let above: string | undefined;
  let last: LogicalLine | undefined;
  let state: 'continued' | 'via' | 'between' = 'between';
  splitLines(withPlainSpaces(source)).forEach((physical, index) => {
    if (lines.length > limit) return;
    if (last && (state === 'via' ? INDENTED_COMMENT : VIA).test(physical)) {
      last.via = last.via ? `${last.via}\n${physical}` : physical;
      state = 'via';
      return;
    }
    const commentAt = physical.includes('#') ? physical.search(/(?<=^| )#/) : -1;
    const code = (commentAt < 0 ? physical : physical.slice(0, commentAt)).trimEnd();
    const comment = commentAt < 0 ? undefined : physical.slice(commentAt).replace(/^#+/, '').trim();
    if (code === '') {
      state = 'between';
      if (comment === undefined) {
        if (!last && above) preamble.push(above);
        above = undefined;
      } else if (!/coding[:=]|^@@@ /.test(comment)) above = joinComments(above, comment) || undefined;
      return;
    }
    if (!last || state !== 'continued') {
      last = { line: index + 1, text: '', above, inline: undefined, via: undefined };
      lines.push(last);
    }
    above = undefined;
    state = code.endsWith('\\') ? 'continued' : 'between';
    last.text += state === 'continued' ? code.slice(0, -1) : code;
    if (comment?.startsWith('via ') && code.includes('==')) last.via = ` # ${comment}`;
    else last.inline = joinComments(last.inline, comment) || undefined;
  });
  if (lines.length > limit) return { preamble, lines };
  for (const line of lines) line.text = line.text.trim();
  return { preamble, lines: lines.filter(({ text }) => text !== '') };
}
