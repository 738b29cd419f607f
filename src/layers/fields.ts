/** From what a person or a program calls a field, such as `window.max-width`, to its place in the type. */

import { mergesByKey } from "../changes/patch.js";
import { nearKey } from "../convert/near-keys.js";
import { Fault } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { ANY, childOf, type FieldAttributes, nameOf, plainStruct, type Schema, shapeOf } from "../schema/schema.js";
import { storedSchemas } from "../schema/stored-schema.js";
import type { Tree } from "../schema/tree.js";
import { joinKey, splitKey } from "./keys.js";
import { type Layer, pathIn } from "./layer.js";
import { defaultsOf, partialOf } from "./partial.js";

/** A place in a configuration. */
export interface Field {
  /** The way to it, by the program's names. */
  readonly names: readonly string[];
  /** The same by the file's keys. */
  readonly keys: readonly string[];
  /** Its type in a layer, as it is stored. */
  readonly type: Schema;
  readonly attributes: FieldAttributes;
  /** It is a secret, or lies within one. */
  readonly isSecret: boolean;
}

export function topOf({ codec, options }: Definition): Field {
  const type = storedSchemas({ keys: options.keys })(partialOf(codec.schema));
  return { names: [], keys: [], type, attributes: {}, isSecret: false };
}

/** Empty unless it is an object with fixed fields. */
export function fieldsIn(holder: Field): Field[] {
  const shape = shapeOf(holder.type);
  if (shape.kind !== "struct" || !mergesByKey(holder.type)) return [];
  return Array.from(shape.fields, ([key, type]) =>
    inside(holder, { name: nameOf(shape, key), key, type, attributes: shape.attributes?.get(key) }),
  );
}

/** The field or the entry that `word` stands for: a name, a key or an alias, in any case style. */
export function fieldIn(holder: Field, word: string): Field | undefined {
  const shape = shapeOf(holder.type);
  if (!mergesByKey(holder.type)) return undefined;
  if (shape.kind !== "struct") return inside(holder, { name: word, key: word, type: childOf(shape, word) });
  const [fields, key] = [fieldsIn(holder), shape.aliases?.get(word) ?? word];
  const fold = (name = ""): string => name.replace(/[_-]/g, "").toLowerCase();
  return (
    fields.find(({ keys }) => keys.at(-1) === key) ?? fields.find(({ names }) => fold(names.at(-1)) === fold(word))
  );
}

/** What a file holds under a key that its type does not know. */
export function unknownIn(holder: Field, key: string): Field {
  return inside(holder, { name: key, key, type: ANY });
}

function inside(
  { names, keys, isSecret }: Field,
  own: { name: string; key: string; type: Schema; attributes?: FieldAttributes | undefined },
): Field {
  const { name, key, type, attributes = {} } = own;
  return {
    names: [...names, name],
    keys: [...keys, key],
    type,
    attributes,
    isSecret: isSecret || attributes.secret === true,
  };
}

/** Every field that is not itself an object with fixed fields. A recursive type is followed until it repeats. */
export function* leavesOf(field: Field, above: readonly Schema[] = []): Iterable<Field> {
  const [inner, shape] = [fieldsIn(field), shapeOf(field.type)];
  if (inner.length === 0 || above.includes(shape)) yield field;
  else for (const each of inner) yield* leavesOf(each, [...above, shape]);
}

/** The defaults and the layers, which show what keys there are. */
export function treesOf(file: Definition, layers: readonly Layer[]): Trees {
  return [defaultsOf(file), ...layers.map(({ tree }) => tree)];
}

type Trees = readonly (Tree | undefined)[];

interface Found {
  readonly field: Field;
  /** The parts that are left where the key leads nowhere. */
  readonly rest: readonly string[];
}

export function followParts(field: Field, parts: readonly string[]): Found {
  const next = parts.length > 0 && fieldIn(field, parts[0] as string);
  return next ? followParts(next, parts.slice(1)) : { field, rest: parts };
}

/** Follows a dotted key. */
export function findField(top: Field, key: string, trees: Trees = []): Found {
  // A part may have dots of its own: a key that the `trees` have, a field's, or that of an entry with no parts.
  const isPart = (part: string, before: readonly string[]): boolean => {
    const { field: holder, rest } = followParts(top, before);
    const field = rest.length === 0 && fieldIn(holder, part);
    if (!field) return false;
    if (trees.some((tree) => pathIn(tree, field.names))) return true;
    if (shapeOf(holder.type).kind !== "struct") return !mergesByKey(field.type);
    return !fieldIn(holder, splitKey(part)[0] as string);
  };
  return followParts(top, splitKey(key, isPart));
}

export function fieldAt(top: Field, key: string, trees: Trees): Field {
  const { field, rest } = findField(top, key, trees);
  if (rest.length > 0) throw unknownKey(top, key);
  return field;
}

export function unknownKey(top: Field, key: string): Fault {
  const { field, rest } = findField(top, key);
  const known = [...leavesOf(field), ...fieldsIn(field), ...leavesOf(top)].map(({ keys }) => keys);
  const lastParts = known.flatMap((keys) => keys.slice(-1));
  const lastPart = nearest(rest.at(-1) ?? "", lastParts);
  const meant = nearest(key, known.map(joinKey)) ?? joinKey(known.find((keys) => keys.at(-1) === lastPart) ?? []);
  return new Fault("INVALID_OPTIONS", `there is no key ${key}${meant ? ` (did you mean ${meant}?)` : ""}`);
}

/** The one of `known` that `word` is, or is probably a misspelling of. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const fields = new Map(known.map((name) => [name, ANY]));
  return fields.has(word) ? word : nearKey({ ...plainStruct(), fields }, {}, word);
}
