import { parse, TomlError } from "smol-toml";
import { type Context, Fault, offsetAt, type Table, type Tree, tooDeep, under } from "../../src/plugin/index.js";
import { readTomlDate } from "./dates.js";
import { type Node, outline, type Scalar } from "./outline.js";

export function readDocument(text: string, { maxDepth }: Context): Table {
  const table = parseOrExplain(text, maxDepth);
  if (hasDoubtful(table, 0, maxDepth)) reread(text, outline(text), table);
  return table;
}

function parseOrExplain(text: string, maxDepth: number): Table {
  if (text.startsWith("\uFEFF")) {
    throw new Fault("PARSE", "it starts with two byte-order marks. Save it as UTF-8", { offset: 0 });
  }
  try {
    return parse(text, { integersAsBigInt: "asNeeded", maxDepth }) as Table;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The lines after the first quote the file, so neither they nor the error itself may be passed on.
    const problem = error.message.slice("Invalid TOML document: ".length, error.message.indexOf("\n"));
    if (problem.includes("excessively nested")) throw tooDeep(maxDepth);
    const offset = offsetAt(text, error.line, error.column);
    throw new Fault("PARSE", explain(problem, text.charAt(offset)), { offset });
  }
}

function explain(problem: string, character: string): string {
  // Web pages and word processors leave these, and they look like the characters that TOML wants.
  if (/(?! )[\p{Zs}\u200B]/u.test(character)) return "this is a no-break or other special space. Type a plain one";
  if (/[\u2018-\u201F]/.test(character)) return "this is a curly quote. Type a straight one";
  if (problem.includes("redefine")) return "this key or table is already defined. Remove or rename one of the two";
  if (problem.includes("date")) return "this is not a date or time like 2031-12-31 or 2031-12-31T23:59:00Z";
  const reason = `it is not valid TOML here (${problem})`;
  if (problem.includes("escape")) return `${reason}. Double each backslash, or put the text in single quotes`;
  if (problem.includes("in key")) return `${reason}. A line is key = value, and a comment starts with #`;
  const values = "Text needs quotes, a boolean is true or false in lower case, and a decimal has a point";
  return /invalid value|numeric literal|leading zero/.test(problem) ? `${reason}. ${values}` : reason;
}

/** smol-toml reads February 30 as March 2 and 1e999 as infinity, and drops the microseconds of a time. */
function isDoubtful(tree: Tree): boolean {
  return tree instanceof Date || tree === Number.POSITIVE_INFINITY || tree === Number.NEGATIVE_INFINITY;
}

/** Visits every value, even after a find, so that no later walk meets too much depth. */
function hasDoubtful(tree: Tree, depth: number, maxDepth: number): boolean {
  if (isDoubtful(tree)) return true;
  if (typeof tree !== "object" || tree === null) return false;
  // smol-toml counts brackets and braces, but not the depth that dotted keys give.
  if (depth >= maxDepth) throw tooDeep(maxDepth);
  let found = false;
  for (const item of Array.isArray(tree) ? tree : Object.values(tree)) {
    if (hasDoubtful(item, depth + 1, maxDepth)) found = true;
  }
  return found;
}

/** Reads each doubtful value again from its own text. The tables have no prototype, so any key is safe to set. */
function reread(text: string, node: Node, tree: Tree): Tree {
  if (node.kind === "scalar") return isDoubtful(tree) ? rereadScalar(text, node, tree) : tree;
  const holder = tree as Record<string | number, Tree>;
  for (const [key, child] of "items" in node ? node.items.entries() : node.children) {
    try {
      holder[key] = reread(text, child, holder[key] as Tree);
    } catch (error) {
      throw under(key, error);
    }
  }
  return tree;
}

function rereadScalar(text: string, { start, end }: Scalar, parsed: Tree): Tree {
  const source = text.slice(start, end);
  const place = { trail: [], offset: start };
  if (parsed instanceof Date) {
    const date = readTomlDate(source);
    if (date) return date;
    const predicate = "is not a date or time that exists. Write a real one, like 2031-12-31 or 2031-12-31T23:59:00Z";
    // Not PARSE: one wrong value must not make the whole file count as damaged.
    throw new Fault("TYPE", predicate, place);
  }
  if (source.endsWith("inf")) return parsed;
  throw new Fault("UNSUPPORTED", "is too large for a 64-bit float. Write inf, or a smaller number", place);
}
