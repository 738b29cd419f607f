export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Replaces the text from `start` up to `end`. */
export interface Splice extends Span {
  readonly text: string;
}

/**
 * Applies splices in one pass. Insertions at one offset keep their order, and deletions may overlap.
 * With `part`, which must hold them all, it gives only that part: the new text of an item that moves.
 */
export function applySplices(text: string, splices: readonly Splice[], part?: Span): string {
  const parts: string[] = [];
  let copied = part?.start ?? 0;
  for (const splice of splices.toSorted((first, second) => first.start - second.start || first.end - second.end)) {
    parts.push(text.slice(copied, splice.start), splice.text);
    copied = Math.max(copied, splice.end);
  }
  parts.push(text.slice(copied, part?.end));
  return parts.join("");
}

/** The new text of an item that moves, and that lies in `parts` with other text between them. */
export function spliceAndJoin(text: string, splices: readonly Splice[], parts: readonly Span[]): string {
  const gaps = parts.slice(1).map(({ start }, index) => ({ start: (parts[index] as Span).end, end: start, text: "" }));
  return applySplices(text, [...splices, ...gaps], { start: parts[0]?.start ?? 0, end: parts.at(-1)?.end ?? 0 });
}
