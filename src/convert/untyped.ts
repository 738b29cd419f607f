/** The data in a tree that no type describes. */

import type { Trail } from "../errors.js";
import { childOf, nameOf, type Schema, shapeOf, unwrap } from "../schema/schema.js";
import { isTable, type Table, type Tree } from "../schema/tree.js";

export interface UntypedPart {
  readonly tree: Tree;
  /** By the tree's keys, and by the program's names, which are the same in every format. */
  readonly trail: Trail;
  readonly names: Trail;
  /** The table that has it as an unknown key. Absent for a value that is declared as `t.any`. */
  readonly holder?: Table;
}

/** Each value of an unknown key or of `t.any`, whole. */
export function* untypedParts(schema: Schema, tree: Tree, trail: Trail = [], names: Trail = []): Iterable<UntypedPart> {
  if (unwrap(schema).kind === "any") return yield { tree, trail, names };
  const shape = shapeOf(schema);
  // A union of unlike members has no shape, but a type all the same.
  if (shape.kind === "any") return;
  for (const [key, item] of itemsOf(tree)) {
    const isKeyed = shape.kind === "struct" && isTable(tree);
    const field = isKeyed ? (shape.aliases?.get(key as string) ?? (key as string)) : undefined;
    const child = shape.kind === "map" && !Array.isArray(tree) ? shape.value : childOf(shape, key);
    if (isKeyed && !shape.fields.has(field as string)) {
      yield { tree: item, trail: [...trail, key], names: [...names, key], holder: tree };
    } else {
      yield* untypedParts(child, item, [...trail, key], [...names, isKeyed ? nameOf(shape, field as string) : key]);
    }
  }
}

/** A `Map`'s entry goes by its key if that is text, and otherwise by its position. */
export function itemsOf(tree: Tree): Iterable<[key: string | number, item: Tree]> {
  if (Array.isArray(tree)) return tree.entries();
  if (tree instanceof Map)
    return Array.from(tree, ([key, item], index) => [typeof key === "string" ? key : index, item]);
  return isTable(tree) ? Object.entries(tree) : [];
}
