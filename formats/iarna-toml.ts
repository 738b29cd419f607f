import stringify from "@iarna/toml/stringify.js";
import {
  asFormat,
  type Context,
  checkFormatOptions,
  childOf,
  type Format,
  isOrdered,
  isTable,
  type NoOptions,
  RealDate,
  type Schema,
  setKey,
  shapeOf,
  type Table,
  type Tree,
} from "../src/plugin/index.js";
import { tomlPlugin } from "./toml/plugin.js";
import { fitsSections, topLevel, writeDocument, writeInline } from "./toml/write.js";

/**
 * TOML in the layout of `@iarna/toml`: indented subtables, `[ 1, 2 ]` and `10_000`. It reads and edits
 * files as `toml()` does. Prefer that unless you need this layout, since each save here is read back.
 */
export function iarnaToml(options: NoOptions = {}): Format {
  checkFormatOptions("iarnaToml", options);
  // The package's parser is not used. It reads 2^64 as 0, refuses valid files, and sets the keys of a
  // table named `constructor` on the global `Object`.
  return asFormat({ ...tomlPlugin(writeInIarnaLayout), readBack: true });
}

function writeInIarnaLayout(tree: Tree, context: Context): string {
  const table = topLevel(tree);
  return hasAwkwardKey(table) ? writeDocument(table, context) : stringify(shieldTable(table, context.schema));
}

/** Text that the package writes as it is, because it takes it for a date. */
class Verbatim extends RealDate {
  readonly #text: string;

  constructor(tree: Tree, schema: Schema) {
    super(0);
    this.#text = writeInline(tree, schema);
  }

  override toISOString(): string {
    return this.#text;
  }
}

/** Copies a tree, with our own text in place of each value that the package would write wrongly. */
function shield(tree: Tree, schema: Schema): Tree {
  if (Array.isArray(tree)) {
    const items = tree.map((item, index) => shield(item, childOf(schema, index)));
    // It takes a list that starts with a table for a list of tables.
    return isTable(items[0]) && !fitsSections(items) ? new Verbatim(tree, schema) : items;
  }
  if (isTable(tree)) return hasAwkwardKey(tree) ? new Verbatim(tree, schema) : shieldTable(tree, schema);
  const isAwkward =
    typeof tree === "number" ? isAwkwardNumber(tree, schema) : typeof tree === "string" && isAwkwardText(tree);
  return isAwkward ? new Verbatim(tree, schema) : tree;
}

function shieldTable(table: Table, schema: Schema): Table {
  const entries = Object.entries(table).map(([key, item]) => ({
    key,
    item,
    shielded: shield(item, childOf(schema, key)),
  }));
  // It moves sections behind the pairs, which would reorder a `Map`.
  const lastPair = isOrdered(schema) ? entries.findLastIndex(({ shielded }) => !becomesSection(shielded)) : -1;
  const copy: Table = {};
  for (const [index, { key, item, shielded }] of entries.entries()) {
    const wouldMove = index < lastPair && becomesSection(shielded);
    setKey(copy, key, wouldMove ? new Verbatim(item, childOf(schema, key)) : shielded);
  }
  return copy;
}

function becomesSection(tree: Tree): boolean {
  return fitsSections(tree) && Object.keys(tree as object).length > 0;
}

/** It writes 1e-7 as `1e-7.undefined`, and every whole number as an integer, however large or declared. */
function isAwkwardNumber(value: number, schema: Schema): boolean {
  if (!Number.isInteger(value)) return String(value).includes("e");
  return !Number.isSafeInteger(value) || shapeOf(schema).kind === "float";
}

/** It escapes only the first of a string's rarer control characters. */
function isAwkwardText(text: string): boolean {
  return /(?![\t\n\r])\p{Cc}/u.test(text);
}

/** It takes a table with a `toISOString` key for an invalid date, and drops it. */
function hasAwkwardKey(table: Table): boolean {
  return Object.keys(table).some((key) => key === "toISOString" || isAwkwardText(key));
}
