/** Puts a new value in the place of an old one. The key, the anchor and the comments around it stay. */
import { isTable, lineEnd, lineStart, type Span, shapeOf, type Tree } from "../../../src/plugin/index.js";
import { staysFloat } from "../example.js";
import {
  coreType,
  headerOf,
  isBlockScalar,
  isCollection,
  isEmpty,
  localTag,
  type Node,
  type Scalar,
} from "../nodes.js";
import { fitsCoreType, isText } from "../read.js";
import {
  blockLines,
  chomping,
  doubleQuoted,
  fitsBlock,
  fitsPlain,
  isLookalike,
  readPlain,
  singleQuoted,
  spellNumber,
} from "../scalars.js";
import { asVariant, hasEntries, newLine, ROOT, writeContent, writeEntries, writeFlowContent } from "../write.js";
import type { EntrySite, Source } from "./source.js";

/** A value's text has two parts, since a comment may lie between them. */
interface Parts {
  /** The part on the line of the key or dash. */
  readonly head: Span;
  /** The lines below, each with the line break before it. */
  readonly body: Span;
}

export function replace(source: Source, site: EntrySite, whole: Tree): void {
  const { entry, inFlow } = site;
  const old = entry.value;
  const variant = site.isPayload ? undefined : asVariant(whole, site.schema);
  const [value, schema] = variant ? [variant.payload, variant.schema] : [whole, site.schema];
  // A collection is written like the one that it replaces, and the value of an alias like its anchor.
  const example = hasEntries(whole) || old.kind === "alias" ? source.exampleOf(old, site.schema) : undefined;
  const like = variant ? example?.payload(variant.name) : example;
  const name = variant?.tag ?? (old.kind === "alias" ? like?.tagFor(value) : undefined);
  const tag = name ? ` ${name}` : "";
  const parts = partsOf(source, site);

  let { start } = parts.head;
  if (old.tag && (variant || !keepsTag(site, value))) {
    if (/^[ \t]*$/.test(source.text.slice(old.tag.end, start))) start = old.tag.start;
    else source.splice(old.tag.start, old.tag.end, "");
  }
  const gap = gapBefore(source, site, start);

  let styled = typeof value === "string" ? inStyleOf(source, { ...site, schema }, value) : undefined;
  if (typeof value === "number" && staysFloat(old, schema)) styled = spellNumber(value, true);
  if (inFlow) {
    source.splice(start, old.end, gap + `${tag} ${styled ?? writeFlowContent(value, schema, like)}`.slice(1));
    return;
  }

  const style = source.styleBefore(parts.body.end + 1, site.column);
  let text: string;
  if (styled !== undefined) text = `${tag} ${styled}`;
  else if (
    !tag &&
    hasEntries(value) &&
    like?.paddingFor(value) === undefined &&
    entry.lead !== undefined &&
    startsBlock(source, start, gap)
  ) {
    text = ` ${writeEntries(value, schema, source.columnOf(start) + gap.length, style, like)}`;
  } else {
    // Comments left between the key and an old block would end up inside a block scalar.
    const hasComments = parts.body.start > lineEnd(source.text, parts.head.end);
    const fitting = hasComments && typeof value === "string" ? { ...style, blockScalars: false } : style;
    text = tag + writeContent(value, schema, site.column, entry.key !== undefined, fitting, like);
  }

  const head = text.slice(0, lineEnd(text, 0));
  if (head === "") while (source.text[start - 1] === " ") start--;
  source.splice(start, parts.head.end, head === "" ? gap.trimEnd() : gap + head.slice(1));
  source.splice(parts.body.start, parts.body.end, text.slice(head.length));
}

function partsOf({ text }: Source, { entry, inFlow }: EntrySite): Parts {
  const { lead, value: node } = entry;
  if (inFlow) return { head: node, body: node };
  const span = (start: number, end = start): Span => ({ start, end });
  const end = lineEnd(text, node.end);
  if (lead === undefined) return { head: span(end), body: span(end) };
  if (isBlockScalar(node)) {
    const headEnd = node.start + headerOf(text, node).length;
    return { head: span(node.start, headEnd), body: span(lineEnd(text, headEnd), end) };
  }
  if (!isCollection(node) || node.style !== "block") return { head: node, body: span(end) };
  const firstLine = lineStart(text, node.start);
  if (firstLine <= lead) return { head: span(node.start, end), body: span(end) };
  return { head: span(lead), body: span(firstLine - 1, end) };
}

/** What must come before a value at `offset`: a space, or even the colon of a key that had none. */
function gapBefore({ text }: Source, { entry, column, inFlow }: EntrySite, offset: number): string {
  if (entry.lead === undefined) {
    if (!inFlow) return `${newLine(column)}: `;
    // A colon would become part of an alias, a tag or an anchor.
    return entry.key?.kind === "alias" || isEmpty(entry.key as Node) ? " : " : ": ";
  }
  const follows = offset === entry.lead && offset > entry.start;
  return follows && (isEmpty(entry.value) || !inFlow || text[offset - 1] !== ":") ? " " : "";
}

/** True if only indentation and dashes precede `offset`, so that a block collection can start right there. */
function startsBlock({ text }: Source, offset: number, gap: string): boolean {
  return /^ *(?:- +)*$/.test(text.slice(lineStart(text, offset), offset) + gap);
}

function keepsTag({ entry, schema, isPayload }: EntrySite, value: Tree): boolean {
  const type = coreType(entry.value);
  if (type !== undefined) return fitsCoreType(type, value);
  if (isPayload) return true;
  // A migration sees a tag as a key, which must not be said twice.
  const isNowKey = isTable(value) && Object.keys(value).join() === localTag(entry.value);
  return !isNowKey && shapeOf(schema).kind !== "variants";
}

/** The text in the old scalar's style, if that style can hold it. */
function inStyleOf(source: Source, site: EntrySite, text: string): string | undefined {
  const old = site.entry.value;
  if (old.kind === "double") return doubleQuoted(text);
  if (old.kind === "single") return singleQuoted(text);
  if (isBlockScalar(old)) return asBlock(source, old, site.column, text);
  if (old.kind !== "plain" || old.text === "" || !fitsPlain(text, site.inFlow)) return undefined;
  // A person who wrote `version: 1.10` has no reader that needs quotes there.
  return isLookalike(old.text) && isText(site.schema) && readPlain(text) !== null && text !== "<<" ? text : undefined;
}

function asBlock(source: Source, old: Scalar, column: number, text: string): string | undefined {
  if (!fitsBlock(text) || (old.kind === "folded" && /^[ \t]/m.test(text))) return undefined;
  const header = headerOf(source.text, old);
  const end = lineEnd(source.text, old.end);
  // With a `+`, the blank lines after the scalar would count too.
  if (chomping(text) === "+" && /^[ \t]*\n/.test(source.text.slice(end + 1, lineEnd(source.text, end + 1) + 1))) {
    return undefined;
  }

  const oldDigit = /\d/.exec(header)?.[0];
  const firstLine = /\n( *)[^ \n]/.exec(source.text.slice(old.start, end));
  const margin = oldDigit ? Math.max(column, 0) + Number(oldDigit) : firstLine?.[1]?.length;
  if (margin === undefined || (margin === 0 && /^(?:---|\.\.\.)/m.test(text))) {
    const { blockScalars, mapIndent } = source.styleBefore(end + 1, column);
    if (!blockScalars || /^\s/.test(text)) return undefined;
    return blockScalar(header[0] as string, text, Math.max(column, 0) + mapIndent);
  }
  const needsDigit = /^\n*[ \t]/.test(text);
  if (needsDigit && (column === ROOT || margin - column > 9)) return undefined;
  const digit = oldDigit ?? (needsDigit ? margin - column : "");
  const sign = chomping(text) === "" && header.includes("+") ? "+" : chomping(text);
  return blockScalar(`${header[0]}${digit}`, text, margin, sign);
}

function blockScalar(indicator: string, text: string, margin: number, sign = chomping(text)): string {
  // Folding turns a single break between two lines into a space, so each run of breaks needs one more.
  const lines = indicator.startsWith(">") ? text.replace(/(?<=[^\n])\n+(?=[^\n])/g, "$&\n") : text;
  return indicator + sign + blockLines(lines, margin);
}
