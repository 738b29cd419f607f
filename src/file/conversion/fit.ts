/** Untyped data from one format, in the nearest form that another can hold. */

import { encodeAny, type Target } from "../../convert/encode-any.js";
import { untypedParts } from "../../convert/untyped.js";
import { type Trail, unlessFaulty } from "../../errors.js";
import { lacksFieldNames } from "../../plugin/contract.js";
import { asBuffer, writeNumber } from "../../schema/spellings.js";
import { isTable, setKey, type Table, type Tree } from "../../schema/tree.js";
import type { Definition } from "../definition.js";

/** A place whose value is gone, or has become another kind of value. */
export interface Misfit {
  readonly trail: Trail;
  readonly isLeftOut: boolean;
}

/** The value itself if `file` can hold it, or else a copy whose unknown keys are made to fit. */
export function fitUnknownKeys({ codec, plugin }: Definition, value: unknown): { value: unknown; misfits: Misfit[] } {
  const misfits: Misfit[] = [];
  const whole = unlessFaulty(() => codec.capture(value)) ? undefined : unlessFaulty(() => codec.toTree(value));
  for (const { tree, trail, holder } of whole === undefined ? [] : untypedParts(codec.schema, whole)) {
    if (!holder) continue;
    const hasPlace = plugin.kind !== "direct" && !lacksFieldNames(plugin);
    const fitted = hasPlace ? fit({ ...plugin, maxDepth: Number.POSITIVE_INFINITY }, tree, trail, misfits) : undefined;
    if (!hasPlace) misfits.push({ trail, isLeftOut: true });
    if (fitted === undefined) delete holder[trail.at(-1) as string];
    else setKey(holder, trail.at(-1) as string, fitted);
  }
  return { value: misfits.length > 0 ? codec.fromTree(whole as Tree) : value, misfits };
}

/**
 * A scalar that the format lacks becomes the text that a declared field would have. A null becomes `undefined`, and
 * so does a list that has one, since the other items would move. Each such place is added to `misfits`.
 */
export function fit(target: Target, tree: Tree, trail: Trail, misfits: Misfit[]): Tree | undefined {
  if (Array.isArray(tree)) {
    const items = tree.map((item, index) => fit(target, item, [...trail, index], misfits));
    if (!items.includes(undefined)) return items as Tree[];
    misfits.push({ trail, isLeftOut: true });
    return undefined;
  }
  if (isTable(tree)) {
    const table: Table = {};
    for (const key of Object.keys(tree)) {
      const item = fit(target, tree[key] as Tree, [...trail, key], misfits);
      if (item !== undefined) setKey(table, key, item);
    }
    return table;
  }
  if (holds(target, tree)) return tree;
  misfits.push({ trail, isLeftOut: tree === null });
  return tree === null ? undefined : fit(target, plainFormOf(target, tree), trail, []);
}

function holds(target: Target, value: unknown): boolean {
  return unlessFaulty(() => encodeAny(target, value, 0)) !== undefined;
}

function plainFormOf(target: Target, value: NonNullable<Tree>): Tree {
  if (typeof value === "number") return writeNumber(value);
  if (typeof value !== "object") return String(value).toWellFormed();
  // A format's own kind of date has a text that says more than its time.
  if (value instanceof Date) return (value as { text?: string }).text ?? value.toISOString();
  if (value instanceof Uint8Array) return asBuffer(value).toString(target.traits.hex ? "hex" : "base64");
  if (value instanceof Map) {
    const table = Object.fromEntries(Array.from(value, ([key, item]) => [String(key), item]));
    const hasTextKeys =
      Object.keys(table).length === value.size && [...value.keys()].every((key) => Object(key) !== key);
    return hasTextKeys ? table : [...value];
  }
  // BSON's own types have a standard form in JSON. A MessagePack extension is its type and its data.
  return (value as { toExtendedJSON?(): Table }).toExtendedJSON?.() ?? { ...(value as Table) };
}
