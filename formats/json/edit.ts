/** Changes values in JSON text, and leaves every other character as it is. */
import {
  applySplices,
  byIndex,
  type Change,
  type Edit,
  type Insertion,
  indentBefore,
  isCollection,
  type ListSyntax,
  type ParsedText,
  type Splice,
  siblingFinder,
  spliceList,
} from "../../src/plugin/index.js";
import { type Entry, entriesAt } from "./outline.js";
import { type JsonStyle, nativeStyle, write, writeEntry, writeExactly } from "./write.js";

const COMMENTS: ListSyntax = { lineComment: "//", blockComment: ["/*", "*/"] };
const EMPTY_BRACKETS = /^[[{] *[\]}]$/;
const COLLECTION_ON_ONE_LINE = /^[[{] *[^\s\]}][^\n]*$/;

/** `indent` serves where the text shows none. */
export function edit(source: ParsedText<Entry>, { before, after, change, mayBeBlank }: Edit, indent: string): string {
  const { text } = source;
  if (before === undefined) {
    const comments = text.trim() === "" ? "" : text.endsWith("\n") ? text : `${text}\n`;
    return `${comments}${write(after, indent)}\n`;
  }
  const root = source.syntax;
  if (mayBeBlank && isBelowCommentedValue(source)) return text.slice(0, root.start);
  const colon = /"( ?: ?)/.exec(text.slice(root.start, root.end))?.[1] ?? nativeStyle(indent).colon;
  const style = { indent, colon, spacing: colon.endsWith(" ") ? " " : "", padding: "" };
  const site = { text, entry: root, style, margin: indentBefore(text, root.start) ?? "", startsLine: true };
  return applySplices(text, splicesFor(site, change));
}

/**
 * True for a value such as a save puts below one that is commented out, where a `{}` would be in the way. Below other
 * comments the braces may be the person's, and other readers need them.
 */
function isBelowCommentedValue({ text, syntax, outline }: ParsedText<Entry>): boolean {
  return outline.isValueBelowComments && /^[ \t]*(?:\/[/*][ \t]*)?\{[ \t]*(?:"|$)/m.test(text.slice(0, syntax.start));
}

/** A value in the text, and the style around it. */
interface Site {
  readonly text: string;
  readonly entry: Entry;
  readonly style: JsonStyle;
  /** The indentation of its line. */
  readonly margin: string;
  /** Otherwise it shares a line, and a new value in its place stays on that line. */
  readonly startsLine: boolean;
}

function splicesFor(site: Site, change: Change): Splice[] {
  const { text, entry } = site;
  const { valueStart: start, end } = entry;
  if (change.kind === "replace" || EMPTY_BRACKETS.test(text.slice(start, end))) {
    return [{ start, end, text: writeExactly(change.value, site.style, site.startsLine ? site.margin : undefined) }];
  }

  const items = entry.entries ?? entriesAt(text, start);
  const style = styleWithin(site, items);
  const within = (item: Entry, itemChange: Change | undefined): Splice[] => {
    if (!itemChange) return [];
    const own = indentBefore(text, item.start);
    return splicesFor(
      { text, entry: item, style, margin: own ?? site.margin, startsLine: own !== undefined },
      itemChange,
    );
  };
  const isKeyed = change.kind === "table";
  const keys = items.map(({ key }) => key);
  const { changed, removed, inserted } = isKeyed ? byIndex(keys, change) : change;
  const siblingOf = siblingFinder(isKeyed ? [] : change.before);
  const render = ({ key, value, from, change: inner }: Insertion, margin: string | undefined): string => {
    if (from !== undefined) return applySplices(text, within(items[from] as Entry, inner), items[from]);
    if (isKeyed) return writeEntry(key as string, value, style, margin);
    const sibling = isCollection(value) ? items.at(siblingOf(value) ?? -1) : undefined;
    return writeExactly(value, styleLike(text, sibling, style), margin);
  };
  const list = { open: start, close: end - 1, items };
  const syntax: ListSyntax = { ...COMMENTS, indent: style.indent, spacing: style.spacing };
  return [...changed]
    .flatMap(([index, inner]) => within(items[index] as Entry, inner))
    .concat(spliceList(text, list, { removed, inserted, isKeyed, render }, syntax));
}

/** Where a new item's sibling is a collection on one line, it is written so too. */
function styleLike(text: string, sibling: Entry | undefined, style: JsonStyle): JsonStyle {
  const model = sibling ? text.slice(sibling.start, sibling.end) : "";
  if (!COLLECTION_ON_ONE_LINE.test(model)) return style;
  return { ...style, indent: "", padding: model.startsWith("{ ") ? " " : "" };
}

/** Takes the indentation from the step between a collection and its first item. */
function styleWithin({ text, style, margin }: Site, [first]: Entry[]): JsonStyle {
  const inner = first && indentBefore(text, first.start);
  return inner?.startsWith(margin) && inner !== margin ? { ...style, indent: inner.slice(margin.length) } : style;
}
