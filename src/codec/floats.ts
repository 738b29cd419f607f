/**
 * JavaScript reads `1.0` as `1`, but the program that owns an unknown key may tell the two apart. An edit keeps a number's
 * text. Where a file is written afresh, the old document shows which untyped numbers were floats.
 */

import { itemsOf, untypedParts } from "../convert/untyped.js";
import type { Trail } from "../errors.js";
import { setKey, type Table, type Tree, WholeFloat } from "../schema/tree.js";
import { applySplices } from "../text/splice.js";
import { encodeLike } from "../text/text.js";
import type { Coding } from "./coding.js";
import { type Document, parse } from "./document.js";

/** The places of whole floats. A place has the indexes of its lists only if a like place has an integer. */
export type Floats = ReadonlySet<string>;

interface WholeNumber {
  readonly trail: Trail;
  readonly names: Trail;
  readonly value: number | WholeFloat;
}

export function floatsIn(coding: Coding, document: Document, scope: "unknown keys" | "untyped"): Floats {
  const { plugin } = coding;
  const tree = plugin.kind === "binary" ? markedTreeOf(coding, document) : document.tree;
  const numbers = tree === undefined ? [] : [...wholeNumbersIn(coding, tree, scope)];
  const isFloat = ({ trail, value }: WholeNumber): boolean =>
    value instanceof WholeFloat || document.text?.isFloatAt(trail) === true;
  const floats = new Set(numbers.filter(isFloat));
  const mixed = new Set(numbers.flatMap((number) => (floats.has(number) ? [] : anyIndex(number.names))));
  return new Set(Array.from(floats, ({ names }) => (mixed.has(anyIndex(names)) ? exactly(names) : anyIndex(names))));
}

/** The document's payload with floats at these places, and the places where its format cannot show one. */
export function withFloats(coding: Coding, document: Document, floats: Floats): { payload: Uint8Array; lost: Trail[] } {
  const { plugin, context } = coding;
  const { text, tree = null } = document;
  const wanted = [...wholeNumbersIn(coding, tree, "untyped")].filter(
    ({ names }) => floats.has(anyIndex(names)) || floats.has(exactly(names)),
  );
  if (plugin.kind === "binary") {
    const marked = wanted.reduce(
      (whole, { trail, value }) => replaced(whole, trail, new WholeFloat(value as number)),
      tree,
    );
    return { payload: wanted.length > 0 ? plugin.encode(marked, context) : document.payload, lost: [] };
  }
  const found = wanted.map(({ trail }) => text?.numberAt(trail));
  const splices = found.flatMap((number) =>
    number && /^[-+]?[\d_]+$/.test(number.literal) ? { start: number.end, end: number.end, text: ".0" } : [],
  );
  const payload =
    text && splices.length > 0 ? encodeLike(text.decoded, applySplices(text.text, splices)) : document.payload;
  return { payload, lost: wanted.flatMap(({ trail }, index) => (found[index] ? [] : [trail])) };
}

function markedTreeOf({ plugin, context }: Coding, { payload }: Document): Tree | undefined {
  return parse(plugin, payload, { ...context, marksFloats: true }).tree;
}

function* wholeNumbersIn({ context }: Coding, tree: Tree, scope: "unknown keys" | "untyped"): Iterable<WholeNumber> {
  function* within(value: Tree, trail: Trail, names: Trail): Iterable<WholeNumber> {
    if (value instanceof WholeFloat || Number.isSafeInteger(value)) yield { trail, names, value: value as number };
    for (const [key, item] of itemsOf(value)) yield* within(item, [...trail, key], [...names, key]);
  }
  for (const part of untypedParts(context.schema, tree))
    if (part.holder || scope === "untyped") yield* within(part.tree, part.trail, part.names);
}

const exactly = (names: Trail): string => JSON.stringify(names);
const anyIndex = (names: Trail): string => JSON.stringify(names.map((key) => (typeof key === "number" ? null : key)));

/** It changes the tree in place. */
function replaced(tree: Tree, [key, ...rest]: Trail, float: WholeFloat): Tree {
  if (key === undefined) return float as unknown as Tree;
  if (tree instanceof Map) {
    const own = typeof key === "string" ? key : ([...tree.keys()][key] as Tree);
    return tree.set(own, replaced(tree.get(own) as Tree, rest, float));
  }
  setKey(tree as Table, String(key), replaced((tree as Table)[key] as Tree, rest, float));
  return tree;
}
