/** One change to the choices: how it is checked, and how it is applied. */

import { applyPatch, type Patch } from "../changes/patch.js";
import { Fault, under, underAll, valueFault } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { deepCopy } from "../schema/copy.js";
import { explainEncoding } from "../schema/explain-encoding.js";
import { type Fields, type Schema, shapeOf, TRANSPARENT, unwrap } from "../schema/schema.js";
import { memberHolding } from "../schema/union.js";
import { type Entry, entryAt, isGroup, isIndex, openKind, type Path } from "./entry.js";

/** A `value` of `undefined` returns the key to its default. */
export type Change = Patch<string>;

/** Checks a value against its type and the format, and copies it as a load would bring it back. */
export function changeTo({ codec, holdsNull }: Definition, root: Entry, path: Path, value: unknown): Change {
  const entry = entryAt(root, path);
  try {
    if (isSkipped(entryAt(root, path.slice(0, -1)).schema, path.at(-1) as string))
      throw valueFault("TYPE", "is never saved, so it cannot be set");
    const choice = asChoice(entry, value, holdsNull);
    if (choice === undefined) return { path, value: choice };
    const tree = codec.encodePart(entry.schema, choice, path.length);
    return { path, value: codec.decodePart(entry.schema, tree, path.length) };
  } catch (error) {
    throw underAll(path, explainEncoding(error, value));
  }
}

/** A value in the form that it has among the choices. */
export function asChoice(entry: Entry, value: unknown, hasNull: boolean): unknown {
  // A format with no null leaves the key out, where that reads the same.
  if (value === null && entry.byDefault === null && !hasNull) return undefined;
  if (value === undefined && entry.byDefault !== undefined) {
    throw valueFault("TYPE", "is undefined, which would read as its default. Use delete");
  }
  if (openKind(entry.schema) !== "struct" || !isGroup(value)) return value;
  const choice: Fields = Object.create(null);
  for (const [key, item] of Object.entries(value)) {
    try {
      const part = isSkipped(entry.schema, key)
        ? undefined
        : asChoice(entryAt({ ...entry, chosen: undefined }, [key]), item, hasNull);
      if (part !== undefined) choice[key] = part;
    } catch (error) {
      throw under(key, error);
    }
  }
  return choice;
}

function isSkipped(holder: Schema, key: string): boolean {
  const shape = shapeOf(holder);
  return shape.kind === "struct" && shape.skipped.has(key);
}

/** Changes `root.chosen` in place, and removes the groups that this empties. It gives their paths. */
export function applyAll(root: Entry, changes: readonly Change[], prunes = true): Path[] {
  // Counting a group's keys after each of many deletions would take quadratic time.
  const thinned = new Map<string, Path>();
  for (const { path, value } of changes) {
    const { chosen, byDefault } = entryAt(root, path);
    // Deleting an item of a default list chooses the rest of it.
    const isItem = byDefault !== undefined && Array.isArray(entryAt(root, path.slice(0, -1)).byDefault);
    const hadValue = chosen !== undefined || isItem;
    if (path.length === 0) for (const key of Object.keys(root.chosen as Fields)) delete (root.chosen as Fields)[key];
    else if (value !== undefined || hadValue) put(root, path, value);
    if (value === undefined && hadValue) thinned.set(JSON.stringify(path.slice(0, -1)), path.slice(0, -1));
    else if (thinned.size > 0) thinned.delete(JSON.stringify(path));
  }
  return prunes ? [...thinned.values()].flatMap((path) => prune(root, path)) : [];
}

function put(root: Entry, path: Path, value: unknown): void {
  const holderFor = (found: unknown, way: readonly unknown[]): object => {
    const trail = way as Path;
    const holder = found ?? groupToChange(entryAt(root, trail));
    const key = path[trail.length] as string;
    if (
      Array.isArray(holder)
        ? isIndex(key) && Number(key) <= holder.length
        : isGroup(holder) && hasKeys(entryAt(root, trail).schema, holder)
    )
      return holder as object;
    throw new Fault(
      "TYPE",
      Array.isArray(holder) ? `is a list, and has no item ${key}` : "is not a group, so it has no keys",
      { trail },
    );
  };
  applyPatch(root.chosen as object, { path, value: deepCopy(value, entryAt(root, path).schema) }, holderFor);
}

/** What is chosen whole starts from its default, as a part of it could not be stored. */
function groupToChange({ schema, byDefault }: Entry): unknown {
  const shape = shapeOf(schema);
  if (openKind(schema) && !Array.isArray(byDefault)) return Object.create(null);
  return deepCopy(byDefault, schema) ?? (shape.kind === "struct" ? shape.create() : undefined);
}

/** A variant and a `t.custom` value are objects too, but their members are not keys. A union needs its `value`. */
export function hasKeys(type: Schema, value?: unknown): boolean {
  const schema = unwrap(type, TRANSPARENT);
  if (schema.kind === "union")
    return schema.members.some((one) => one === memberHolding(schema, value) && hasKeys(one, value));
  return schema.kind === "struct" || openKind(schema) !== undefined;
}

function prune(root: Entry, path: Path): Path[] {
  const { schema, chosen } = entryAt(root, path);
  if (path.length === 0 || !openKind(schema) || !isGroup(chosen) || Object.keys(chosen).length > 0) return [];
  put(root, path, undefined);
  return [path, ...prune(root, path.slice(0, -1))];
}
