/** `config get` and `config list`: the merged value by the file's keys, with no secret. */

import { mergesByKey, treeAt } from "../changes/patch.js";
import { decoders } from "../convert/decode.js";
import { Fault, unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { layeredBaselineOf } from "../file/tracking/base.js";
import { type Field, fieldAt, fieldIn, fieldsIn, nearest, topOf, treesOf, unknownIn } from "../layers/fields.js";
import { joinKey } from "../layers/keys.js";
import type { Layer } from "../layers/layer.js";
import { stack } from "../layers/overlay.js";
import { hasSecret } from "../schema/parts.js";
import { storedSchemas } from "../schema/stored-schema.js";
import { IN_MEMORY, isTable, type Tree } from "../schema/tree.js";
import type { LayeredBaseline } from "./choices.js";
import { asText, plainTree } from "./plain.js";
import { sourceAt } from "./source.js";

const HIDDEN = "********";

/** `undefined` if it has no value. */
export function valueText(file: Definition, config: unknown, key: string): string | undefined {
  const field = fieldAt(topOf(file), key, treesOf(file, layersOf(file, config)));
  if (isHidden(field, mergesByKey(field.type)))
    throw new Fault("UNSUPPORTED", `${joinKey(field.keys)} is a secret, and is not shown`);
  const tree = treeAt(treeOf(file, config), field.keys);
  return tree === undefined || tree === null ? undefined : asText(masked(field, tree));
}

/** Lines of `key=value`, as Git has them. An origin goes before a tab. */
export function listing(file: Definition, config: unknown, withOrigin: boolean): string[] {
  const layers = layersOf(file, config);
  return Array.from(valuesIn(topOf(file), treeOf(file, config)), ([field, tree]) => {
    const line = `${joinKey(field.keys)}=${asText(masked(field, tree))}`;
    return withOrigin ? `${Object.values(sourceAt(layers, field.names)).join(":")}\t${line}` : line;
  });
}

function* valuesIn(field: Field, tree: Tree): Iterable<[Field, Tree]> {
  const isGroup = isTable(tree) && mergesByKey(field.type) && !field.isSecret && Object.keys(tree).length > 0;
  if (!isGroup) return yield [field, tree];
  for (const [key, item] of Object.entries(tree)) if (item !== null) yield* valuesIn(partOf(field, key), item);
}

function masked(field: Field, tree: Tree): Tree {
  const isGroup = isTable(tree) && mergesByKey(field.type);
  if (isHidden(field, isGroup)) return HIDDEN;
  if (!isGroup) return tree;
  return Object.fromEntries(Object.entries(tree).map(([key, item]) => [key, masked(partOf(field, key), item)]));
}

/** A list or a union that has a secret in it is hidden whole. */
function isHidden({ isSecret, type }: Field, isGroup: boolean): boolean {
  return isSecret || (!isGroup && hasSecret(type));
}

/** An unknown key that is spelt nearly as a secret's is taken for it, and so is hidden too. */
function partOf(holder: Field, key: string): Field {
  const known = fieldsIn(holder).flatMap(({ keys }) => keys.slice(-1));
  const near = fieldIn(holder, nearest(key, known) ?? key);
  return near?.keys.at(-1) === key ? near : { ...unknownIn(holder, key), isSecret: near?.isSecret ?? false };
}

/** A schema whose transform goes one way has no stored form for its output, so its input is shown. */
function treeOf(file: Definition, config: unknown): Tree {
  const whole = unlessFaulty(() => plainTree(storedSchemas({ keys: file.options.keys })(file.codec.schema), config));
  if (whole !== undefined) return whole;
  const { type } = topOf(file);
  const input = stack(file, layersOf(file, config));
  return plainTree(type, decoders({ name: "JSON", traits: IN_MEMORY, maxDepth: 256 })(type)(input ?? {}, 0));
}

function layersOf(file: Definition, config: unknown): readonly Layer[] {
  return (layeredBaselineOf(file, file.location.path(), config) as LayeredBaseline).configuration.layers;
}
