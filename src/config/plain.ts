/** Values as people and other programs are shown them: like a JSON file, whatever the file's own format. */
import { encoders } from "../convert/encode.js";
import type { Schema } from "../schema/schema.js";
import { writeNumber } from "../schema/spellings.js";
import { IN_MEMORY, isTable, type Tree } from "../schema/tree.js";

const traits = {
  ...IN_MEMORY,
  bytes: false,
  typedKeys: false,
  lossless: false,
  native: (value: object) => value instanceof Date,
};
const encoderOf = encoders({ name: "JSON", traits, maxDepth: 256 });

/** `type` is a stored one, so the tree has the file's keys. */
export function plainTree(type: Schema, value: unknown): Tree {
  return encoderOf(type)(value, 0);
}

/** Text and dates stand bare, and anything else is JSON. It reads back as the same value. */
export function asText(tree: Tree): string {
  return typeof tree === "string" ? tree : tree instanceof Date ? tree.toISOString() : jsonText(tree);
}

/** `undefined` for a value that JSON's numbers cannot hold. */
export function asJson(type: Schema, value: unknown): unknown {
  const tree = plainTree(type, value);
  return holdsOnlyJson(tree) ? JSON.parse(jsonText(tree)) : undefined;
}

function holdsOnlyJson(tree: Tree): boolean {
  if (typeof tree === "bigint") return Number.isSafeInteger(Number(tree));
  if (typeof tree === "number") return Number.isFinite(tree);
  return !(Array.isArray(tree) || isTable(tree)) || Object.values(tree).every(holdsOnlyJson);
}

function jsonText(tree: Tree): string {
  if (typeof tree === "bigint") return String(tree);
  if (typeof tree === "number") return writeNumber(tree);
  if (Array.isArray(tree)) return `[${tree.map(jsonText).join(",")}]`;
  if (!isTable(tree)) return JSON.stringify(tree);
  return `{${Object.entries(tree)
    .map(([key, item]) => `${JSON.stringify(key)}:${jsonText(item)}`)
    .join(",")}}`;
}
