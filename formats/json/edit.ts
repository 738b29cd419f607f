/** Changes values in JSON text, and leaves every other character as it is. */
import {
  applySplices,
  type Change,
  type DelimitedEdit,
  type Edit,
  type ListChange,
  type ListSyntax,
  type Splice,
  spliceList,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { type Entry, entriesAt, rootOf } from "./outline.js";
import { type Layout, nativeLayout, write, writeEntry, writeExactly } from "./write.js";

const COMMENTS: ListSyntax = { lineComment: "//", blockComment: ["/*", "*/"] };
const EMPTY_BRACKETS = /^[[{] *[\]}]$/;
const COLLECTION_ON_ONE_LINE = /^[[{] *[^\s\]}][^\n]*$/;

/** `indent` serves where the text shows none. */
export function edit(text: string, { before, after, change }: Edit, indent: string): string {
  if (before === undefined) {
    const comments = text.trim() === "" ? "" : text.endsWith("\n") ? text : `${text}\n`;
    return `${comments}${write(after, indent)}\n`;
  }
  const root = rootOf(text);
  const colon = /"( ?: ?)/.exec(text.slice(root.start, root.end))?.[1] ?? nativeLayout(indent).colon;
  const layout = { indent, colon, spacing: colon.endsWith(" ") ? " " : "", padding: "" };
  const site = { text, entry: root, layout, margin: marginOf(text, root) ?? "", startsLine: true };
  return applySplices(text, splicesFor(site, change));
}

/** A value in the text, and the style around it. */
interface Site {
  readonly text: string;
  readonly entry: Entry;
  readonly layout: Layout;
  /** The indentation of its line. */
  readonly margin: string;
  /** Otherwise it shares a line, and a new value in its place stays on that line. */
  readonly startsLine: boolean;
}

function splicesFor(site: Site, change: Change): Splice[] {
  const { text, entry } = site;
  const { valueStart: start, end } = entry;
  if (change.kind === "replace" || EMPTY_BRACKETS.test(text.slice(start, end))) {
    return [{ start, end, text: writeExactly(change.value, site.layout, site.startsLine ? site.margin : undefined) }];
  }

  const items = entriesAt(text, start);
  const layout = layoutWithin(site, items);
  const changed: ReadonlyMap<string | number, Change> = change.changed;
  const inner = items.flatMap((item) => {
    const itemChange = changed.get(item.key);
    if (!itemChange) return [];
    const own = marginOf(text, item);
    return splicesFor(
      { text, entry: item, layout, margin: own ?? site.margin, startsLine: own !== undefined },
      itemChange,
    );
  });
  const list = { open: start, close: end - 1, items };
  const syntax: ListSyntax = { ...COMMENTS, indent: layout.indent, spacing: layout.spacing };
  return inner.concat(
    change.kind === "table"
      ? spliceList(text, list, tableEdit(change, items, layout), syntax)
      : spliceList(text, list, listEdit(change, text, items, layout), syntax),
  );
}

function tableEdit({ value, removed, added }: TableChange, items: Entry[], layout: Layout): DelimitedEdit<string> {
  return {
    removed: new Set(items.flatMap(({ key }, index) => (removed.has(key as string) ? [index] : []))),
    inserted: new Map(added.length > 0 ? [[items.length, added]] : []),
    isKeyed: true,
    render: (key, margin) => writeEntry(key, value[key] as Tree, layout, margin),
  };
}

/** Where the last item is a collection on one line, new items are written so too. */
function listEdit(
  { removed, inserted }: ListChange,
  text: string,
  items: Entry[],
  layout: Layout,
): DelimitedEdit<{ value: Tree }> {
  const last = items.at(-1);
  const model = last ? text.slice(last.start, last.end) : "";
  const oneLine = COLLECTION_ON_ONE_LINE.test(model);
  const itemLayout = oneLine ? { ...layout, indent: "", padding: model.startsWith("{ ") ? " " : "" } : layout;
  return { removed, inserted, render: ({ value }, margin) => writeExactly(value, itemLayout, margin) };
}

/** Takes the indentation from the step between a collection and its first item. */
function layoutWithin({ text, layout, margin }: Site, [first]: Entry[]): Layout {
  const inner = first && marginOf(text, first);
  return inner?.startsWith(margin) && inner !== margin ? { ...layout, indent: inner.slice(margin.length) } : layout;
}

/** The indentation before an entry that starts its line. */
function marginOf(text: string, { start }: Entry): string | undefined {
  let offset = start;
  while (text[offset - 1] === " " || text[offset - 1] === "\t") offset--;
  return text[offset - 1] === "\n" ? text.slice(offset, start) : undefined;
}
