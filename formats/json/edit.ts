/** Changes values in JSON text, and leaves every other character as it is. */
import {
  applySplices,
  type Change,
  type DelimitedEdit,
  type Edit,
  type Insertion,
  isCollection,
  type ListChange,
  type ListSyntax,
  type ParsedText,
  type Splice,
  siblingFinder,
  spliceList,
  type TableChange,
  type Tree,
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
  const site = { text, entry: root, style, margin: marginOf(text, root) ?? "", startsLine: true };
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
    const own = marginOf(text, item);
    return splicesFor(
      { text, entry: item, style, margin: own ?? site.margin, startsLine: own !== undefined },
      itemChange,
    );
  };
  const changed: ReadonlyMap<string | number, Change> = change.changed;
  const inner = items.flatMap((item) => within(item, changed.get(item.key)));
  if (change.removed.size + (change.kind === "table" ? change.added.length : change.inserted.size) === 0) return inner;

  const holder: Holder = {
    text,
    items,
    style,
    moved: (index, itemChange) => applySplices(text, within(items[index] as Entry, itemChange), items[index]),
  };
  const list = { open: start, close: end - 1, items };
  const syntax: ListSyntax = { ...COMMENTS, indent: style.indent, spacing: style.spacing };
  return inner.concat(
    change.kind === "table"
      ? spliceList(text, list, tableEdit(holder, change), syntax)
      : spliceList(text, list, listEdit(holder, change), syntax),
  );
}

/** An object or a list whose entries come, go or move. */
interface Holder {
  readonly text: string;
  readonly items: readonly Entry[];
  readonly style: JsonStyle;
  /** An entry's text, once it is changed. */
  moved(index: number, change: Change | undefined): string;
}

function tableEdit(holder: Holder, { value, removed, added, moved }: TableChange): DelimitedEdit<string> {
  const indexes = new Map(holder.items.map(({ key }, index) => [key, index]));
  return {
    isKeyed: true,
    removed: new Set(Array.from(removed, (key) => indexes.get(key) as number)),
    inserted: new Map(added.length > 0 ? [[holder.items.length, added]] : []),
    originOf: (key) => indexes.get(key),
    render: (key, margin) =>
      moved.has(key)
        ? holder.moved(indexes.get(key) as number, moved.get(key))
        : writeEntry(key, value[key] as Tree, holder.style, margin),
  };
}

function listEdit(holder: Holder, { before, removed, inserted }: ListChange): DelimitedEdit<Insertion> {
  const siblingOf = siblingFinder(before);
  return {
    removed,
    inserted,
    originOf: ({ from }) => from,
    render({ value, from, change }, margin) {
      if (from !== undefined) return holder.moved(from, change);
      const sibling = isCollection(value) ? holder.items.at(siblingOf(value) ?? -1) : undefined;
      return writeExactly(value, styleLike(holder, sibling), margin);
    },
  };
}

/** Where a new item's sibling is a collection on one line, it is written so too. */
function styleLike({ text, style }: Holder, sibling: Entry | undefined): JsonStyle {
  const model = sibling ? text.slice(sibling.start, sibling.end) : "";
  if (!COLLECTION_ON_ONE_LINE.test(model)) return style;
  return { ...style, indent: "", padding: model.startsWith("{ ") ? " " : "" };
}

/** Takes the indentation from the step between a collection and its first item. */
function styleWithin({ text, style, margin }: Site, [first]: Entry[]): JsonStyle {
  const inner = first && marginOf(text, first);
  return inner?.startsWith(margin) && inner !== margin ? { ...style, indent: inner.slice(margin.length) } : style;
}

/** The indentation before an entry that starts its line. */
function marginOf(text: string, { start }: Entry): string | undefined {
  let offset = start;
  while (text[offset - 1] === " " || text[offset - 1] === "\t") offset--;
  return text[offset - 1] === "\n" ? text.slice(offset, start) : undefined;
}
