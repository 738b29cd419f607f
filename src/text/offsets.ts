/** Finds lines, columns and indentation by their offsets in a text. */

/** The offset at which the line that holds `offset` starts. */
export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** The offset of that line's `\n`, or the end of the text. */
export function lineEnd(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end < 0 ? text.length : end;
}

/** The indentation before `offset`, or `undefined` if something else comes before it on its line. */
export function indentBefore(text: string, offset: number): string | undefined {
  let start = offset;
  while (text[start - 1] === " " || text[start - 1] === "\t") start--;
  return start === 0 || text[start - 1] === "\n" ? text.slice(start, offset) : undefined;
}

export function startsLine(text: string, offset: number): boolean {
  return indentBefore(text, offset) !== undefined;
}

/** The offset past what a sticky pattern matches at `offset`, or `offset` itself if it does not match. */
export function skip(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : offset;
}

export function positionAt(text: string, offset: number): { line: number; column: number } {
  const end = Math.min(offset, text.length);
  let [line, start] = [1, 0];
  for (let found = text.indexOf("\n"); found >= 0 && found < end; found = text.indexOf("\n", start)) {
    line++;
    start = found + 1;
  }
  return { line, column: end - start + 1 };
}

/** The offset of a line and column, for parsers that report those. */
export function offsetAt(text: string, line: number, column: number): number {
  let start = 0;
  for (let passed = 1; passed < line; passed++) {
    const end = text.indexOf("\n", start);
    if (end < 0) break;
    start = end + 1;
  }
  return start + column - 1;
}
