/** A store's value has two layers: the defaults, and above them the choices, which alone are in the file. */

import { deepCopy, isOpaque } from "../schema/copy.js";
import { ANY, childOf, type Fields, type Schema, TRANSPARENT, unwrap } from "../schema/schema.js";
import { getKey, isTable, setKey } from "../schema/tree.js";
import { memberHolding } from "../schema/union.js";

export type Path = readonly string[];

/** One key's type, default and choice. */
export interface Entry {
  readonly schema: Schema;
  readonly byDefault: unknown;
  readonly chosen: unknown;
}

/** The kind of an entry whose members are chosen one by one. Any other is chosen whole. */
export function openKind(type: Schema): "struct" | "record" | "any" | undefined {
  const schema = unwrap(type, TRANSPARENT);
  if (schema.kind === "struct") return schema.prototype === null ? "struct" : undefined;
  return schema.kind === "record" || schema.kind === "any" ? schema.kind : undefined;
}

export function isGroup(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !isOpaque(value);
}

export function memberOf(holder: unknown, key: string): unknown {
  if (Array.isArray(holder)) return isIndex(key) ? holder[Number(key)] : undefined;
  return isGroup(holder) ? getKey(holder, key) : undefined;
}

export function isIndex(key: string): boolean {
  return /^(?:0|[1-9]\d*)$/.test(key);
}

/** A variant and a `t.custom` have members that their stored form does not describe. */
function memberType(type: Schema, key: string, holder: unknown): Schema {
  const schema = unwrap(type, TRANSPARENT);
  if (schema.kind === "union") return memberType(memberHolding(schema, holder) ?? ANY, key, holder);
  if (schema.kind === "array" || schema.kind === "tuple") return isIndex(key) ? childOf(schema, Number(key)) : ANY;
  return schema.kind === "struct" || schema.kind === "record" ? childOf(schema, key) : ANY;
}

export function entryAt(root: Entry, path: Path): Entry {
  return path.reduce(({ schema, byDefault, chosen }, key) => {
    const isOpen = openKind(schema) !== undefined;
    const showsDefaults = chosen === undefined || (isOpen && isTable(chosen));
    return {
      schema: memberType(schema, key, chosen ?? byDefault),
      byDefault: showsDefaults ? memberOf(byDefault, key) : undefined,
      chosen: memberOf(chosen, key),
    };
  }, root);
}

/** A value with its type, which says how to copy and compare it. */
export interface TypedValue {
  readonly schema: Schema;
  readonly value: unknown;
}

export function readAt(root: Entry, path: Path): TypedValue {
  const entry = entryAt(root, path);
  return { schema: entry.schema, value: merged(entry) };
}

/** The value that a reader sees. It may share objects with both layers. */
export function merged(entry: Entry): unknown {
  const { schema, byDefault, chosen } = entry;
  if (chosen === undefined) return byDefault;
  if (!openKind(schema) || !isTable(chosen)) return chosen;
  const value = isGroup(byDefault) ? deepCopy(byDefault, schema) : {};
  for (const key of Object.keys(chosen)) {
    if (chosen[key] !== undefined) setKey(value, key, merged(entryAt(entry, [key])));
  }
  return value;
}
