export class ParseError extends Error {
  constructor(
    message: string,
    /** Offset into the parsed text. */
    readonly offset: number,
    readonly hint: string,
  ) {
    super(message);
  }
}

/** A position in one line of text. A pattern is plain text, or a sticky regular expression. */
export class Cursor {
  offset = 0;

  constructor(readonly text: string) {}

  get atEnd(): boolean {
    return this.offset >= this.text.length;
  }

  peek(pattern: string | RegExp): string | undefined {
    if (typeof pattern === 'string') return this.text.startsWith(pattern, this.offset) ? pattern : undefined;
    pattern.lastIndex = this.offset;
    return pattern.test(this.text) ? this.text.slice(this.offset, pattern.lastIndex) : undefined;
  }

  /** Consumes a match and the white space after it. */
  take(pattern: string | RegExp): string | undefined {
    const found = this.peek(pattern);
    if (found === undefined) return undefined;
    this.offset += found.length;
    this.skipSpace();
    return found;
  }

  skipSpace(): void {
    while (this.text[this.offset] === ' ' || this.text[this.offset] === '\t') this.offset++;
  }

  fail(message: string, hint: string, offset = this.offset): never {
    throw new ParseError(message, offset, hint);
  }
}

/** The parser's result, or `undefined` where the text is malformed. */
export function tryParse<T>(parse: (text: string) => T, text: string): T | undefined {
  try {
    return parse(text);
  } catch (cause) {
    if (cause instanceof ParseError) return undefined;
    throw cause;
  }
}
