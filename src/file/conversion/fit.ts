/** Untyped data from one format, in the nearest form that another can hold. */

import type { Loss } from "../../codec/losses.js";
import { encodeAny } from "../../convert/encode-any.js";
import { untypedParts } from "../../convert/untyped.js";
import { type Trail, unlessFaulty } from "../../errors.js";
import { lacksFieldNames, type TextPlugin } from "../../plugin/contract.js";
import { asBuffer, writeNumber } from "../../schema/spellings.js";
import { isTable, setKey, type Table, type Tree } from "../../schema/tree.js";
import type { Definition } from "../definition.js";

type Target = Pick<TextPlugin, "name" | "traits">;

/** The value itself if `file` can hold it, or else a copy whose unknown keys are made to fit. */
export function fitUnknownKeys({ codec, plugin }: Definition, value: unknown): { value: unknown; losses: Loss[] } {
  const losses: Loss[] = [];
  const snapshot = unlessFaulty(() => codec.capture(value));
  const fits = snapshot && (!codec.mayHaveUntyped || unlessFaulty(() => codec.write(snapshot)));
  const whole = fits ? undefined : unlessFaulty(() => codec.toTree(value));
  if (whole === undefined) return { value, losses };
  const target = plugin.kind === "direct" || lacksFieldNames(plugin) ? undefined : plugin;
  for (const { tree, trail, holder } of untypedParts(codec.schema, whole)) {
    if (!holder) continue;
    const key = trail.at(-1) as string;
    const lostInside: Loss[] = [];
    const fitted = target && fit(target, tree, trail, lostInside);
    if (target && fitted !== undefined && holds(target, { [key]: fitted }) && codec.writesUnknownKey(key, fitted)) {
      setKey(holder, key, fitted);
      for (const loss of lostInside) losses.push(loss);
    } else {
      delete holder[key];
      losses.push({ what: "key", trail });
    }
  }
  return { value: losses.length > 0 ? codec.fromTree(whole) : value, losses };
}

/**
 * A scalar that the format lacks becomes the text that a declared field would have. A null becomes `undefined`, and
 * so does a list that has one, since the other items would move. Each such place is added to `losses`.
 */
export function fit(target: Target, tree: Tree, trail: Trail, losses: Loss[]): Tree | undefined {
  if (Array.isArray(tree)) {
    const items = tree.map((item, index) => fit(target, item, [...trail, index], losses));
    if (!items.includes(undefined)) return items as Tree[];
    losses.push({ what: "key", trail });
    return undefined;
  }
  if (isTable(tree)) {
    const table: Table = {};
    for (const key of Object.keys(tree)) {
      const item = fit(target, tree[key] as Tree, [...trail, key], losses);
      if (item !== undefined) setKey(table, key, item);
    }
    return table;
  }
  if (holds(target, tree)) return tree;
  losses.push({ what: tree === null ? "key" : "kind", trail });
  return tree === null ? undefined : fit(target, plainFormOf(target, tree), trail, []);
}

function holds({ name, traits }: Target, value: unknown): boolean {
  return unlessFaulty(() => encodeAny({ name, traits, maxDepth: Number.POSITIVE_INFINITY }, value, 0)) !== undefined;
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
