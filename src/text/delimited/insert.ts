/** Puts items into a list, in the style of those that it has. */
import { lineStart } from "../offsets.js";
import type { Comments } from "./remove.js";
import { type DelimitedList, type Gap, isBlank, type ListSyntax, linesOf, spacesAt, type Token } from "./tokens.js";

export interface InsertedItem extends Comments {
  readonly text: string;
}

interface Style {
  /** The indentation of the items' lines, unless the whole list is on one line. */
  readonly margin: string | undefined;
  readonly oneItemALine: boolean;
  /** A blank line parts each two items. */
  readonly isSpaced: boolean;
  /** The indentation of the line of the opening bracket. */
  readonly outerMargin: string;
  /** What precedes an item on its line, where commas start the lines. */
  readonly commaLead: string | undefined;
  readonly spacing: string;
  readonly trailingComma: boolean;
}

const has = (gap: Gap, kind: Token["kind"]): boolean => gap.tokens.some((token) => token.kind === kind);

export function styleOf(text: string, { open, close }: DelimitedList, gaps: Gap[], syntax: ListSyntax): Style {
  const between = gaps.slice(1, -1);
  const withinLine = between.find((gap) => !has(gap, "break"));
  const comma = withinLine?.tokens.find(({ kind }) => kind === "comma");
  const beforeLine = gaps.findLast((gap) => !gap.isLast && has(gap, "break"));
  const lineBreak = beforeLine?.tokens.findLast(({ kind }) => kind === "break");
  const lead = lineBreak ? text.slice(lineBreak.end, beforeLine?.end) : "";
  const isBroken = gaps.some((gap) => has(gap, "break"));

  const outerMargin = text.slice(open, close).includes("\n") ? spacesAt(text, lineStart(text, open)) : undefined;
  let margin: string | undefined;
  if (lineBreak) margin = spacesAt(lead, 0);
  else if (outerMargin !== undefined) margin = outerMargin + (isBroken ? (syntax.indent ?? "  ") : "");
  return {
    margin,
    outerMargin: outerMargin ?? "",
    isSpaced: between.length > 0 && between.every((gap) => linesOf(gap.tokens).slice(1, -1).some(isBlank)),
    oneItemALine: !withinLine && (lineBreak !== undefined || (isBroken && gaps.length === 1)),
    commaLead: /^[ \t]*,[ \t]*/.exec(lead)?.[0],
    spacing: comma ? spacesAt(text, comma.end).slice(0, 1) : (syntax.spacing ?? " "),
    trailingComma: has(gaps.at(-1) as Gap, "comma"),
  };
}

/** The gap's tokens with new items among them. `fixCommas` then corrects the commas at either end. */
export function insert(gap: Gap, style: Style, items: InsertedItem[]): Token[] {
  const { tokens } = gap;
  const needsLines = items.some(({ above, after }) => above.length > 0 || after !== "");
  const ownLines = has(gap, "break") && (style.oneItemALine || has(gap, "comment") || needsLines);
  const position = ownLines ? indexForLines(gap) : indexWithinLine(gap);
  const start = tokens[position]?.start ?? gap.end;
  const token = (kind: Token["kind"], text: string): Token => ({ kind, text, start, end: start, isRemoved: false });
  const newLine = (margin = style.margin ?? ""): Token[] => [token("break", "\n"), token("space", margin)];
  const blankLine = (): Token[] => (style.isSpaced ? [token("break", "\n")] : []);
  const comment = (text: string): Token[] => (text === "" ? [] : [token("comment", text)]);
  const commaLead = gap.isFirst ? undefined : style.commaLead;

  const added = items.flatMap(({ text, above, before, beforeComma, after }, index) => {
    const leading = above.flatMap((line) => [...newLine(), token("comment", line)]);
    const item = [token("item", before + text + beforeComma), ...comment(after)];
    if (ownLines) {
      const lines = [
        ...leading,
        ...(commaLead ? [token("break", "\n"), token("comma", commaLead)] : newLine()),
        ...item,
      ];
      return gap.isFirst ? [...lines, ...blankLine()] : [...blankLine(), ...lines];
    }
    if (needsLines) {
      const isClosed = gap.isLast && items.at(-1)?.after === "";
      const end = index < items.length - 1 || isClosed ? [] : newLine(gap.isLast ? style.outerMargin : undefined);
      return [...leading, ...newLine(), ...item, ...end];
    }
    const separator = [token("comma", ","), ...(style.oneItemALine ? newLine() : [token("space", style.spacing)])];
    if (!gap.isLast) return [...item, ...separator];
    if (index > 0 || !gap.isFirst) return [...separator, ...item];
    return tokens.length > 0 ? [token("space", " "), ...item] : item;
  });
  // The space after a comma would be left at the end of its line.
  const lead = tokens[position - 1];
  if (needsLines && !ownLines && lead?.kind === "space") lead.isRemoved = true;
  return [...tokens.slice(0, position), ...added, ...tokens.slice(position)];
}

/** Right below the item before, so that a comment above the next one stays with it. */
function indexForLines({ tokens, isFirst, isLast }: Gap): number {
  const isBreak = ({ kind }: Token): boolean => kind === "break";
  return isFirst && isLast ? tokens.findLastIndex(isBreak) : tokens.findIndex(isBreak);
}

/** After the comments that follow the item before, and before those that lead to the next. */
function indexWithinLine({ tokens, isLast }: Gap): number {
  const comma = tokens.findIndex(({ kind }) => kind === "comma");
  if (isLast) return tokens.findLastIndex(({ kind }, index) => kind === "comment" && (comma < 0 || index < comma)) + 1;
  const comment = tokens.findIndex(({ kind }, index) => index > comma && kind === "comment");
  return comment < 0 ? tokens.length : comment;
}
