/**
 * Puts a copy of an anchor's text in the place of an alias. To write its value anew would lose what other readers
 * may need: the tag of `!Ref x`, or the spelling of `0644`.
 */
import { lineEnd, type Splice } from "../../../src/plugin/index.js";
import { type Collection, isBlockScalar, isCollection, isEmpty, lastWithin, type Scalar } from "../nodes.js";
import { fitsPlain } from "../scalars.js";
import { newLine } from "../write.js";
import type { EntrySite, Source } from "./source.js";

/** What may be an anchor or an alias. A copy would define the one again, and might misdirect the other. */
const ANCHOR_OR_ALIAS = /[\s,:[{][&*]/;

/** `undefined` if the text might mean something else in its new place. */
export function copyAnchor(source: Source, site: EntrySite, target: Scalar | Collection): Splice[] | undefined {
  const { text } = source;
  const content = text.slice(target.start, target.end);
  if (isEmpty(target) || isBlockScalar(lastWithin(target))) return undefined;
  if (isCollection(target) && ANCHOR_OR_ALIAS.test(` ${content}`)) return undefined;
  const tag = target.tag ? ` ${text.slice(target.tag.start, target.tag.end)}` : "";
  if (isCollection(target) && target.style === "block") {
    return site.inFlow ? undefined : copyBlock(source, site, target, tag);
  }
  if (content.includes("\n") || (target.kind === "plain" && !fitsPlain(content, site.inFlow))) return undefined;
  const { start, end } = site.entry.value;
  return [{ start, end, text: `${tag} ${content}`.slice(1) }];
}

function copyBlock(source: Source, { entry, column }: EntrySite, block: Collection, tag: string): Splice[] {
  const { text, style } = source;
  const alias = entry.value;
  const end = lineEnd(text, alias.end);
  const oldMargin = new RegExp(`\\n(?!\\n) {0,${source.columnOf(block.start)}}`, "g");
  const linesAt = (margin: number): string =>
    text.slice(block.start, lineEnd(text, block.end)).replace(oldMargin, newLine(margin));

  if (!entry.key && tag === "" && end === alias.end) {
    return [{ start: alias.start, end, text: linesAt(source.columnOf(alias.start)) }];
  }
  const margin = column + (!entry.key ? 2 : block.kind === "list" ? style.listIndent : style.mapIndent);
  let { start } = alias;
  while (text[start - 1] === " ") start--;
  const head = text[start - 1] === "\n" ? text.slice(start, alias.start) + tag.slice(1) : tag;
  return [
    { start, end: alias.end, text: head },
    { start: end, end, text: newLine(margin) + linesAt(margin) },
  ];
}
