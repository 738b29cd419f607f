/** Edits the tables that headers and dotted keys make. What follows an `=` is left to `editValue`. */
import {
  type Block,
  type Change,
  type Context,
  childOf,
  type Edit,
  type Insertion,
  isOrdered,
  isTable,
  type ListChange,
  type ParsedText,
  replacingAllKeys,
  type Schema,
  shapeOf,
  siblingFinder,
  type Table,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { editValue } from "./edit-value.js";
import { Lines } from "./lines.js";
import { writeKey } from "./scalars.js";
import {
  isValue,
  type Node,
  type OpenTable,
  pairsOf,
  type Section,
  type Syntax,
  sectionsOf,
  type TableList,
} from "./syntax.js";
import { fitsSections, NO_INDENTS, type SplitKeys, splitKeys, topLevel, writePair, writeSections } from "./write.js";

/** What a node is, and what it is called. */
interface TableSite {
  readonly schema: Schema;
  /** Its name in a header. Empty for the top level. */
  readonly path: string;
  /** Its name as a dotted key, in the section around it. Empty for a table that headers make. */
  readonly key: string;
  /** The section that holds its pairs. */
  readonly section?: Section | undefined;
}

export function editDocument(
  { text, syntax }: ParsedText<Syntax>,
  { after, change }: Edit,
  { schema }: Context,
): string {
  // Throws for a value that is no longer a table.
  topLevel(after);
  const lines = new Lines(text);
  editTable(lines, syntax.root, change, { schema, path: "", key: "" });
  return lines.result();
}

function editTable(lines: Lines, table: OpenTable, anyChange: Change, outer: TableSite): void {
  // A table that is replaced by another keeps its header.
  const change =
    anyChange.kind === "table" ? anyChange : replacingAllKeys(table.children.keys(), anyChange.value as Table);
  const site = pairsOf(table).length > 0 ? outer : { ...outer, key: "", section: table.section };
  const rewritten = keysToRewrite(table, change, site.schema);
  const appended = rewritten.size > 0 ? appendedKeysOf(table, change.value, [...rewritten], site.schema) : undefined;
  const movedTexts =
    appended && change.moved.size > 0 ? takeMovedKeys(lines, table, change, appended, site) : undefined;
  for (const [key, child] of table.children) {
    const inner = change.changed.get(key);
    if (movedTexts?.has(key)) continue;
    if (change.removed.has(key) || rewritten.has(key)) remove(lines, child);
    else if (inner) editChild(lines, child, inner, siteOf(site, key));
  }
  if (appended) append(lines, table, change.value, appended, movedTexts, site);
}

/** The keys that cannot be edited where they stand: new ones, and sections that must become pairs. */
function keysToRewrite(table: OpenTable, change: TableChange, schema: Schema): Set<string> {
  const { value, changed } = change;
  const added = new Set(change.added);
  const isSection = (key: string): boolean => !added.has(key) && pairsOf(table.children.get(key) as Node).length === 0;
  const needsPair = (key: string): boolean =>
    (added.has(key) || (changed.has(key) && isSection(key))) && !fitsSections(value[key] as Tree);

  const keys = Object.keys(value);
  const lastPair = isOrdered(schema) ? keys.findLastIndex(needsPair) : -1;
  // A new pair goes above the sections. In a `Map`, those that are to come before it must go there too.
  const firstSection = keys.slice(0, lastPair + 1).findIndex(isSection);
  const mustMove = (index: number): boolean => firstSection >= 0 && index >= firstSection && index <= lastPair;
  return new Set(keys.filter((key, index) => added.has(key) || needsPair(key) || mustMove(index)));
}

function editChild(lines: Lines, node: Node, change: Change, site: TableSite): void {
  const { value } = change;
  if (isValue(node)) {
    editValue(lines, node, change, site.schema, lines.indentAt(node.keyStart));
  } else if (node.kind === "table" && isTable(value) && (node.section || Object.keys(value).length > 0)) {
    editTable(lines, node, change, site);
  } else if (node.kind === "table list" && change.kind === "list") {
    editTableList(lines, node, change, site);
  } else {
    // It is of another kind now, or the keys that implied it are gone.
    replace(lines, node, value, site);
  }
}

function editTableList(lines: Lines, { items }: TableList, change: ListChange, { schema, path }: TableSite): void {
  const editItem = (target: Lines, index: number, inner: Change | undefined): void => {
    if (inner) editTable(target, items[index] as OpenTable, inner, { schema: childOf(schema, index), path, key: "" });
  };
  for (const [index, inner] of change.changed) editItem(lines, index, inner);
  const { removed, inserted } = change;
  if (removed.size + inserted.size === 0) return;

  const runs = lines.sectionBlocks(items.map(sectionsOf));
  const blocks = runs.map(([first, ...laterRuns], index): Block => {
    if (!removed.has(index)) return { ...(first as Block), end: ((laterRuns.at(-1) ?? first) as Block).end };
    for (const run of laterRuns) lines.removeRun(run);
    return first as Block;
  });
  const siblingOf = siblingFinder(change.before);
  const render = ({ value, from, change: inner }: Insertion): string => {
    if (from === undefined) {
      const sibling = items.at(siblingOf(value) ?? -1) as OpenTable;
      const indents = lines.indentsOf(sibling.section as Section);
      return writeSections(path, [value], schema, indents, { text: lines.text, node: sibling });
    }
    const parts = (runs[from] as Block[]).map(({ top, start, end }, run) => ({
      start: run > 0 ? lines.aboveBlanks(top) : start,
      end,
    }));
    return lines.movedText(parts, (own) => editItem(own, from, inner));
  };
  lines.spliceSections(blocks, { removed, inserted, render, separator: "\n" });
}

function replace(lines: Lines, node: Node, value: Tree, { schema, path, key }: TableSite): void {
  remove(lines, node);
  const [pair] = pairsOf(node);
  if (pair) {
    lines.addPairsBelow(pair.end, writePair(key, value, schema, lines.indentAt(pair.keyStart)));
  } else {
    const section = sectionsOf(node)[0] as Section;
    lines.addSectionsInstead(section, writeSections(path, value, schema, lines.indentsOf(section)));
  }
}

function remove(lines: Lines, node: Node): void {
  for (const pair of pairsOf(node)) lines.removePair(pair);
  for (const section of sectionsOf(node)) lines.removeSection(section);
}

/** Splits the keys that go to the end of a table. */
function appendedKeysOf(table: OpenTable, value: Table, keys: string[], schema: Schema): SplitKeys {
  const hasSubsections = sectionsOf(table).length > (table.section ? 1 : 0);
  const isInline = !hasSubsections && (!table.section || holdsInlineTables(table, schema));
  return isInline ? { pairs: keys, sections: [] } : splitKeys(value, keys, schema);
}

/** Takes a `Map`'s moved keys from their places, and gives their texts. One that must change its form is left. */
function takeMovedKeys(
  lines: Lines,
  table: OpenTable,
  change: TableChange,
  appended: SplitKeys,
  site: TableSite,
): Map<string, string> {
  const pairBlocks = site.section && lines.pairBlocks(site.section);
  const sectionBlocks = lines.sectionBlocks(Array.from(table.children.values(), sectionsOf));
  const becomePairs = new Set(appended.pairs);
  const texts = new Map<string, string>();
  for (const [index, [key, child]] of [...table.children].entries()) {
    const [pairs, runs, inner] = [pairsOf(child), sectionBlocks[index] as Block[], change.moved.get(key)];
    const keepsForm = becomePairs.has(key) ? runs.length === 0 : pairs.length === 0;
    if (!change.moved.has(key) || !keepsForm) continue;
    const blocks = runs.length > 0 ? runs : pairs.map((pair) => pairBlocks?.get(pair) as Block);
    const parts = blocks.map(({ top, end }) => ({ start: top, end }));
    texts.set(
      key,
      lines.movedText(parts, (own) => inner && editChild(own, child, inner, siteOf(site, key))),
    );
    for (const block of blocks) {
      if (runs.length > 0) lines.removeRun(block);
      else lines.splice(block.top, block.end, "");
    }
  }
  return texts;
}

function append(
  lines: Lines,
  table: OpenTable,
  value: Table,
  { pairs, sections }: SplitKeys,
  movedTexts: ReadonlyMap<string, string> | undefined,
  site: TableSite,
): void {
  const { kind } = shapeOf(site.schema);
  // Only a dictionary's values are all of one type.
  const sibling = kind === "record" || kind === "map" ? [...table.children.values()].at(-1) : undefined;
  const like = sibling && { text: lines.text, node: sibling };
  const writePairs = (indent: string): string => {
    const texts = pairs.map((key) => {
      const child = siteOf(site, key);
      return movedTexts?.get(key) ?? writePair(child.key, value[key] as Tree, child.schema, indent, like);
    });
    return texts.join("");
  };
  if (pairs.length > 0) appendPairs(lines, table, site.path, writePairs);

  const existing = sectionsOf(table);
  const subsection = existing[table.section ? 1 : 0];
  const indents = subsection ? lines.indentsOf(subsection) : NO_INDENTS;
  for (const key of sections) {
    const { path, schema } = siteOf(site, key);
    const text = movedTexts?.get(key) ?? writeSections(path, value[key] as Tree, schema, indents, like);
    lines.addSectionsBelow(existing.at(-1) as Section, text);
  }
}

/** True for a dictionary whose entries a person writes in braces, as in a list of dependencies. */
function holdsInlineTables({ children }: OpenTable, schema: Schema): boolean {
  return shapeOf(schema).kind !== "struct" && [...children.values()].some(({ kind }) => kind === "inline table");
}

function appendPairs(lines: Lines, table: OpenTable, path: string, write: (indent: string) => string): void {
  const { section } = table;
  const last = (section?.pairs ?? pairsOf(table)).at(-1);
  if (last) lines.addPairsBelow(last.end, write(lines.indentAt(last.keyStart)));
  else if (path === "") lines.addFirstPairs(sectionsOf(table)[1], write(""));
  else if (section) lines.addPairsBelow(section.end, write(lines.indentAt(section.start)));
  else lines.addSectionsAbove(sectionsOf(table)[0] as Section, `[${path}]\n${write("")}`);
}

function siteOf({ schema, path, key, section }: TableSite, name: string): TableSite {
  const part = writeKey(name);
  return {
    schema: childOf(schema, name),
    path: path ? `${path}.${part}` : part,
    key: key ? `${key}.${part}` : part,
    section,
  };
}
