/** What a map's keys mean. */
import { Fault, type Schema, shapeOf, writeNumber } from "../../src/plugin/index.js";
import { type Collection, type Entry, isCollection, localTag, type Node, resolved } from "./nodes.js";
import { readPlain } from "./scalars.js";

/** A key is its text as typed, but where numbers are declared it has our own spelling: `0x10` is 16. */
export function keyOf({ start, key }: Entry, holder: Schema): string {
  const node = resolved(key as Node);
  if (isCollection(node)) {
    const advice = "Put text that starts with a bracket in quotes, or declare a t.map with such keys";
    throw new Fault("UNSUPPORTED", `a key is a list or a map. ${advice}`, { offset: start });
  }
  const shape = shapeOf(holder);
  const value =
    node.kind === "plain" && shape.kind === "map" && isNumeric(shape.key) && readPlain(node.text, node.start);
  if (typeof value === "number") return writeNumber(value);
  return typeof value === "bigint" ? String(value) : node.text;
}

function isNumeric(schema: Schema): boolean {
  return ["number", "integer", "float", "bigint"].includes(shapeOf(schema).kind);
}

/**
 * True if some key has no text form, as Rust's tuples, structs, variants and `None` have none. A tree holds such
 * a map as a list of pairs. With no type the key must follow a `?`, since `{{ name }}` is more likely a template.
 */
export function hasCompoundKeys({ entries }: Collection, holder: Schema): boolean {
  const shape = shapeOf(holder);
  if (shape.kind === "any") return entries.some(({ start, key }) => isExplicitCollection(key as Node, start));
  if (shape.kind !== "map") return false;
  const { kind } = shapeOf(shape.key);
  return entries.some(({ start, key }) => {
    const node = resolved(key as Node);
    if (kind === "any") return isExplicitCollection(node, start);
    if (isCollection(node)) return ["array", "set", "tuple", "struct", "record", "map", "variants"].includes(kind);
    if (kind === "variants" && localTag(node) !== undefined) return true;
    return shape.key.kind === "option" && node.kind === "plain" && readPlain(node.text, node.start) === null;
  });
}

function isExplicitCollection(key: Node, entryStart: number): boolean {
  return isCollection(key) && entryStart < (key.tag ?? key).start;
}
