import {
  childOf,
  childrenOf,
  isCollection,
  isOrdered,
  type Schema,
  scalarText,
  type Tree,
  under,
  valueFault,
} from "../../src/plugin/index.js";
import { escapeValue } from "./escapes.js";
import { LIST_MARK } from "./scan.js";

/** FLTK copies names and paths into a buffer of 128 bytes, and a longer path overruns it. */
const MAX_NAME_BYTES = 127;
const FIRST_LINE_BYTES = 60;
const NEXT_LINE_BYTES = 80;

/** A key of a table or an index of a list, with its value. */
export type Pair = readonly [string | number, Tree];

export function writeHeader(vendor: string, application: string): string {
  return `; FLTK preferences file format 1.0\n; vendor: ${vendor}\n; application: ${application}\n`;
}

export function writePrefs(tree: Tree, schema: Schema): string {
  if (isCollection(tree)) return writeGroup(".", tree, schema);
  throw valueFault("UNSUPPORTED", "is a single value, and an FLTK file holds named ones. Put it in an object");
}

function writeGroup(path: string, value: Tree, schema: Schema): string {
  return (
    groupHeader(path) + (Array.isArray(value) ? `${LIST_MARK}\n` : "") + writeMembers(path, childrenOf(value), schema)
  );
}

/** The text for members of the group that is open. Entries go before groups, except where order is data. */
export function writeMembers(path: string, pairs: Iterable<Pair>, schema: Schema): string {
  let [text, groups] = ["", ""];
  for (const [key, value] of pairs) {
    try {
      if (isCollection(value)) {
        groups += writeGroup(pathOf(path, key), value, childOf(schema, key));
        continue;
      }
      if (groups !== "" && isOrdered(schema)) [text, groups] = [text + groups + groupHeader(path), ""];
      text += writeEntry(checkEntryName(String(key)), value);
    } catch (error) {
      throw under(key, error);
    }
  }
  return text + groups;
}

export function writeEntry(name: string, value: Tree): string {
  const escaped = escapeValue(entryText(value));
  let text = `${name}:${escaped.slice(0, FIRST_LINE_BYTES)}\n`;
  for (let start = FIRST_LINE_BYTES; start < escaped.length; start += NEXT_LINE_BYTES) {
    text += `+${escaped.slice(start, start + NEXT_LINE_BYTES)}\n`;
  }
  return text;
}

export function groupHeader(path: string): string {
  return `\n[${path}]\n\n`;
}

export function pathOf(parent: string, key: string | number): string {
  const path = `${parent}/${key}`;
  if (!/^[^/\]\n\r\0]+$/.test(String(key))) {
    throw unfitName("group", "it cannot be empty, or hold a slash, a ], a line break or a NUL");
  }
  if (Buffer.byteLength(path) <= MAX_NAME_BYTES) return path;
  throw valueFault(
    "UNSUPPORTED",
    `has a path of over ${MAX_NAME_BYTES} bytes, FLTK's limit. Shorten names, or nest less`,
  );
}

function checkEntryName(name: string): string {
  if (/^[[+;#]|[:\n\r\0]/.test(name)) {
    throw unfitName("entry", "it cannot start with [ + ; or #, or hold a colon, a line break or a NUL");
  }
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) throw unfitName("entry", `it cannot be over ${MAX_NAME_BYTES} bytes`);
  return name;
}

function unfitName(kind: "entry" | "group", rule: string): Error {
  return valueFault("UNSUPPORTED", `is no name for an FLTK ${kind}: ${rule}. Rename it, or store a list of pairs`);
}

function entryText(value: Tree): string {
  return scalarText(typeof value === "boolean" ? Number(value) : value);
}
