/** For formats in which every value is either a collection or text. */
import { writeNumber } from "../schema/spellings.js";
import { isTable, type Table, type Tree } from "../schema/tree.js";

export function isCollection(value: Tree): value is Tree[] | Table {
  return Array.isArray(value) || isTable(value);
}

export function scalarText(value: Tree): string {
  return typeof value === "number" ? writeNumber(value) : String(value);
}
