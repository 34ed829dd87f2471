import { splitLines } from '../support/encoding.ts';

/** One entry's text, with continuations joined and comments set aside. */
export interface LogicalLine {
  line: number;
  text: string;
  /** The comment lines directly above. */
  above: string[];
  inline: string[];
  /** The line's comment ends in a backslash, which pip and uv read differently. */
  commentContinues: boolean;
}

export interface SplitFile {
  lines: LogicalLine[];
  /** Comments that come before the first entry and stand apart from it, by paragraph. */
  preamble: string[][];
  /** It has `# via` notes, so a tool wrote it. */
  isCompiled: boolean;
}

// Text pasted from a web page or a word processor brings these along.
const INVISIBLE = /[\u200b\u2060\ufeff]/g;
const ODD_SPACE = /[^\S ]/g;

export function splitLogicalLines(source: string): SplitFile {
  const file: SplitFile = { lines: [], preamble: [], isCompiled: false };
  let inViaNote = false;
  let above: string[] = [];
  let open: LogicalLine | undefined;
  for (const [index, raw] of splitLines(source).entries()) {
    const physical = raw.replace(INVISIBLE, '').replace(ODD_SPACE, ' ');
    const commentAt = physical.search(/(?<=^| )#/);
    const code = (commentAt < 0 ? physical : physical.slice(0, commentAt)).trimEnd();
    const comment = commentAt < 0 ? undefined : physical.slice(commentAt).replace(/^#+/, '').trim();
    // Such a note is about the entry before it, and explains no other.
    inViaNote = code === '' && commentAt > 0 && (inViaNote || /^via\b/.test(comment ?? ''));
    file.isCompiled ||= inViaNote;
    if (code === '') {
      open = undefined;
      if (comment === undefined) {
        if (file.lines.length === 0 && above.length > 0) file.preamble.push(above);
        above = [];
      } else if (comment && !inViaNote && !/coding[:=]|^@@@ /.test(comment)) above.push(comment);
      continue;
    }
    const current = open ?? { line: index + 1, text: '', above, inline: [], commentContinues: false };
    if (!open) file.lines.push(current);
    above = [];
    const continues = code.endsWith('\\');
    current.text += continues ? code.slice(0, -1) : code;
    if (comment) current.inline.push(comment);
    current.commentContinues ||= comment?.endsWith('\\') ?? false;
    open = continues ? current : undefined;
  }
  for (const line of file.lines) line.text = line.text.trim();
  return { ...file, lines: file.lines.filter(({ text }) => text !== '') };
}
