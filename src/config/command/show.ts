/** `config get` and `config list`: the merged value by the file's keys, with no secret. */

import { mergesByKey, treeAt } from "../../changes/patch.js";
import { decoders } from "../../convert/decode.js";
import { Fault, printable, unlessFaulty } from "../../errors.js";
import type { Definition } from "../../file/definition.js";
import { type Field, fieldAt, fieldIn, nearest, topOf, treesOf, unknownIn } from "../../layers/fields.js";
import { joinKey } from "../../layers/keys.js";
import { stack } from "../../layers/overlay.js";
import { hasSecret, someSchema } from "../../schema/parts.js";
import { childOf, type Schema, shapeOf } from "../../schema/schema.js";
import { storedSchemas } from "../../schema/stored-schema.js";
import { IN_MEMORY, isTable, type Tree } from "../../schema/tree.js";
import { asText, plainTree } from "../plain.js";
import { sourceAt } from "../source.js";
import type { Merged } from "./subject.js";

const HIDDEN = "********";

/** `undefined` if it has no value. */
export function valueText(file: Definition, merged: Merged, key: string): string | undefined {
  const field = fieldAt(topOf(file), key, treesOf(file, merged.layers));
  if (field.isSecret || (!mergesByKey(field.type) && hasSecret(field.type)))
    throw new Fault("UNSUPPORTED", `${joinKey(field.keys)} is a secret, and is not shown`);
  const tree = treeAt(maskedTreeOf(file, merged), field.keys);
  return tree === undefined || tree === null ? undefined : asText(tree);
}

/** Lines of `key=value`, as Git has them. An origin goes before a tab. */
export function listing(file: Definition, merged: Merged, withOrigin: boolean): string[] {
  return Array.from(valuesIn(topOf(file), [], maskedTreeOf(file, merged)), ([field, key, tree]) => {
    const line = `${key}=${oneLine(tree)}`;
    return withOrigin ? `${printable(Object.values(sourceAt(merged.layers, field.names)).join(":"))}\t${line}` : line;
  });
}

function* valuesIn(field: Field, parts: readonly string[], tree: Tree): Iterable<[Field, key: string, Tree]> {
  if (!isTable(tree) || !mergesByKey(field.type) || Object.keys(tree).length === 0)
    return yield [field, joinKey(parts), tree];
  for (const [key, item] of Object.entries(tree)) {
    const known = fieldIn(field, key);
    const part = known?.keys.at(-1) === key ? known : unknownIn(field, key);
    // A file that is not the user's own could otherwise make its key pass for another.
    const misleads = key.includes("=") || printable(key) !== key || (part !== known && key.includes("."));
    if (item !== null) yield* valuesIn(part, [...parts, misleads ? printable(JSON.stringify(key)) : key], item);
  }
}

/** Text with a line break or an escape in it is quoted, as JSON is. */
function oneLine(tree: Tree): string {
  return printable(typeof tree === "string" && printable(tree) !== tree ? JSON.stringify(tree) : asText(tree));
}

function maskedTreeOf(file: Definition, merged: Merged): Tree {
  const { type } = topOf(file);
  const secretKeys = secretKeysIn(type);
  return masked(type, treeOf(file, merged));

  function masked(holder: Schema, tree: Tree): Tree {
    // A list or a union that has a secret in it is hidden whole.
    if (!(isTable(tree) && mergesByKey(holder)) && hasSecret(holder)) return tree === null ? tree : HIDDEN;
    if (Array.isArray(tree)) return tree.map((item, index) => masked(childOf(holder, index), item));
    if (!isTable(tree)) return tree;
    const entries = Object.entries(tree);
    return Object.fromEntries(
      entries.map(([key, item]) => [
        key,
        item !== null && isSecret(holder, key) ? HIDDEN : masked(childOf(holder, key), item),
      ]),
    );
  }

  /** A key that is no field, and is spelt like any secret's, is that secret misspelt or under the wrong table. */
  function isSecret(holder: Schema, key: string): boolean {
    const shape = shapeOf(holder);
    if (shape.kind === "struct" && shape.fields.has(key)) return shape.attributes?.get(key)?.secret === true;
    return secretKeys.length > 0 && nearest(key, secretKeys) !== undefined;
  }
}

/** Every spelling of every secret field. */
function secretKeysIn(type: Schema): string[] {
  const keys: string[] = [];
  someSchema(type, (part) => {
    if (part.kind !== "struct") return false;
    for (const key of [...part.fields.keys(), ...(part.aliases?.keys() ?? [])])
      if (part.attributes?.get(part.aliases?.get(key) ?? key)?.secret) keys.push(key);
    return false;
  });
  return keys;
}

/** A schema whose transform goes one way has no stored form for its output, so its input is shown. */
function treeOf(file: Definition, { value, layers }: Merged): Tree {
  const whole = unlessFaulty(() => plainTree(storedSchemas({ keys: file.options.keys })(file.codec.schema), value));
  if (whole !== undefined) return whole;
  const { type } = topOf(file);
  return plainTree(
    type,
    decoders({ name: "JSON", traits: IN_MEMORY, maxDepth: 256 })(type)(stack(file, layers) ?? {}, 0),
  );
}
