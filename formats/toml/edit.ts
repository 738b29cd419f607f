/** Edits the tables that headers and dotted keys make. What follows an `=` is left to `editValue`. */
import {
  type Change,
  type Context,
  childOf,
  type Edit,
  isTable,
  type ListChange,
  type Schema,
  shapeOf,
  type Table,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { editValue } from "./edit-value.js";
import { Lines } from "./lines.js";
import {
  isValue,
  type Node,
  type OpenTable,
  outline,
  pairsOf,
  type Section,
  sectionsOf,
  type TableList,
} from "./outline.js";
import { writeKey } from "./scalars.js";
import { fitsSections, isOrdered, NO_INDENTS, splitKeys, topLevel, writePair, writeSections } from "./write.js";

/** What a node is, and what it is called. */
interface Place {
  readonly schema: Schema;
  /** Its name in a header. Empty for the top level. */
  readonly path: string;
  /** Its name as a dotted key, in the section around it. Empty for a table that headers make. */
  readonly key: string;
}

export function editDocument(text: string, { after, change }: Edit, { schema }: Context): string {
  // Throws for a value that is no longer a table.
  topLevel(after);
  const lines = new Lines(text);
  editTable(lines, outline(text), change, { schema, path: "", key: "" });
  return lines.result();
}

function editTable(lines: Lines, table: OpenTable, anyChange: Change, outer: Place): void {
  const change = anyChange.kind === "table" ? anyChange : refill(table, anyChange.value as Table);
  const place = pairsOf(table).length > 0 ? outer : { ...outer, key: "" };
  const rewritten = keysToRewrite(table, change, place.schema);
  for (const [key, child] of table.children) {
    const inner = change.changed.get(key);
    if (change.removed.has(key) || rewritten.has(key)) remove(lines, child);
    else if (inner) editChild(lines, child, inner, placeOf(place, key));
  }
  if (rewritten.size > 0) append(lines, table, change.value, [...rewritten], place);
}

/** A table that is replaced by another keeps its header. */
function refill(table: OpenTable, value: Table): TableChange {
  const removed = new Set(table.children.keys());
  return { kind: "table", value, changed: new Map(), removed, added: Object.keys(value), moved: new Map() };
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

function editChild(lines: Lines, node: Node, change: Change, place: Place): void {
  const { value } = change;
  if (isValue(node)) {
    editValue(lines, node, change, place.schema, lines.indentAt(node.keyStart));
  } else if (node.kind === "table" && isTable(value) && (node.section || Object.keys(value).length > 0)) {
    editTable(lines, node, change, place);
  } else if (node.kind === "table list" && change.kind === "list") {
    editTableList(lines, node, change, place);
  } else {
    // It is of another kind now, or the keys that implied it are gone.
    replace(lines, node, value, place);
  }
}

function editTableList(lines: Lines, { items }: TableList, change: ListChange, { schema, path }: Place): void {
  for (const index of change.removed) remove(lines, items[index] as OpenTable);
  for (const [index, inner] of change.changed) {
    editTable(lines, items[index] as OpenTable, inner, { schema: childOf(schema, index), path, key: "" });
  }
  for (const [index, tables] of change.inserted) {
    const neighbour = (items[index] ?? items.at(-1)) as OpenTable;
    const header = neighbour.section as Section;
    const text = writeSections(
      path,
      tables.map(({ value }) => value),
      schema,
      lines.indentsOf(header),
    );
    if (index < items.length) lines.addSectionsAbove(header, text);
    else lines.addSectionsBelow(sectionsOf(neighbour).at(-1) as Section, text);
  }
}

function replace(lines: Lines, node: Node, value: Tree, { schema, path, key }: Place): void {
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

function append(lines: Lines, table: OpenTable, value: Table, keys: string[], place: Place): void {
  const existing = sectionsOf(table);
  const subsections = table.section ? existing.slice(1) : existing;
  const isInline = subsections.length === 0 && (!table.section || holdsInlineTables(table, place.schema));
  const { pairs, sections } = isInline ? { pairs: keys, sections: [] } : splitKeys(value, keys, place.schema);
  if (pairs.length > 0) appendPairs(lines, table, value, pairs, place);

  const indents = subsections[0] ? lines.indentsOf(subsections[0]) : NO_INDENTS;
  for (const key of sections) {
    const { path, schema } = placeOf(place, key);
    lines.addSectionsBelow(existing.at(-1) as Section, writeSections(path, value[key] as Tree, schema, indents));
  }
}

/** True for a dictionary whose entries a person writes in braces, as in a list of dependencies. */
function holdsInlineTables({ children }: OpenTable, schema: Schema): boolean {
  return shapeOf(schema).kind !== "struct" && [...children.values()].some(({ kind }) => kind === "inline table");
}

function appendPairs(lines: Lines, table: OpenTable, value: Table, keys: string[], place: Place): void {
  const write = (indent: string): string => {
    const pairs = keys.map((key) => {
      const child = placeOf(place, key);
      return writePair(child.key, value[key] as Tree, child.schema, indent);
    });
    return pairs.join("");
  };
  const { section } = table;
  const last = (section?.pairs ?? pairsOf(table)).at(-1);
  if (last) lines.addPairsBelow(last.end, write(lines.indentAt(last.keyStart)));
  else if (place.path === "") lines.addFirstPairs(sectionsOf(table)[1], write(""));
  else if (section) lines.addPairsBelow(section.end, write(lines.indentAt(section.start)));
  else lines.addSectionsAbove(sectionsOf(table)[0] as Section, `[${place.path}]\n${write("")}`);
}

function placeOf({ schema, path, key }: Place, name: string): Place {
  const part = writeKey(name);
  return { schema: childOf(schema, name), path: path ? `${path}.${part}` : part, key: key ? `${key}.${part}` : part };
}
