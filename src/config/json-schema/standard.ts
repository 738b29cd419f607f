/** A Standard Schema's own JSON Schema, with the keys that the file has. */

import { treeAt } from "../../changes/patch.js";
import { Fault } from "../../errors.js";
import { someSchema } from "../../schema/parts.js";
import type { StandardType } from "../../schema/schema.js";
import { inputJsonSchema } from "../../schema/standard-input.js";
import { isTable, type Tree } from "../../schema/tree.js";

export type JsonSchema = Record<string, unknown>;

/** With `fileKeys` it is the whole file's. Otherwise it is a part, which lies at the pointer `root` if it has references. */
export function standardJsonSchema(
  schema: StandardType,
  fileKeys: JsonSchema | undefined,
  root: string,
  finish: (node: JsonSchema) => JsonSchema,
): JsonSchema {
  const given = inputJsonSchema(schema.standard);
  if (!given && !fileKeys) return {};
  if (!given) {
    const advice = "Valibot's get it from toStandardJsonSchema";
    throw new Fault("UNSUPPORTED", `its schema does not offer Standard JSON Schema. ${advice}`);
  }
  const { $schema: _draft, ...node } = rewrite(given, { keys: keysByName(schema), root, finish }) as JsonSchema;
  return fileKeys ? withFileKeys(node, fileKeys, [node]) : node;
}

/** Adds them to each object that the top may be. `above` starts with the whole schema. */
function withFileKeys(node: JsonSchema, fileKeys: JsonSchema, above: readonly JsonSchema[]): JsonSchema {
  const { $ref, ...rest } = node;
  const target = typeof $ref === "string" ? pointedAt(above[0] as JsonSchema, $ref) : undefined;
  if (target && !above.includes(target)) return withFileKeys({ ...target, ...rest }, fileKeys, [...above, target]);
  const choices = ["anyOf", "oneOf", "allOf"]
    .filter((keyword) => Array.isArray(node[keyword]))
    .map((keyword) => [keyword, (node[keyword] as JsonSchema[]).map((each) => withFileKeys(each, fileKeys, above))]);
  const isObject = [node.type].flat().includes("object");
  const properties = isObject && { properties: { ...fileKeys, ...(node.properties as object) } };
  return { ...node, ...Object.fromEntries(choices), ...properties };
}

function pointedAt(whole: JsonSchema, pointer: string): JsonSchema | undefined {
  const [start, ...keys] = pointer.split("/").map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  const found = start === "#" ? treeAt(whole as Tree, keys) : undefined;
  return isTable(found) ? found : undefined;
}

/** Only the `keys` option renames such a field, so one name has one key wherever it stands. */
function keysByName(schema: StandardType): Map<string, string> {
  const keys = new Map<string, string>();
  someSchema(schema, (part) => {
    if (part.kind === "struct") for (const [key, name] of part.names ?? []) keys.set(name, key);
    return false;
  });
  return keys;
}

/** The keywords whose values are data, and those that hold schemas by name. */
const DATA = new Set(["const", "enum", "examples"]);
const BY_NAME = new Set(["$defs", "definitions", "patternProperties", "dependentSchemas"]);

interface Rewriting {
  readonly keys: ReadonlyMap<string, string>;
  readonly root: string;
  finish(node: JsonSchema): JsonSchema;
}

function rewrite(node: unknown, how: Rewriting): unknown {
  if (Array.isArray(node)) return node.map((item) => rewrite(item, how));
  if (!isTable(node)) return node;
  const keyOf = (name: string): string => how.keys.get(name) ?? name;
  const rewritten = (keyword: string, part: unknown): unknown => {
    if (keyword === "properties") return mapEntries(part, (name, inner) => [keyOf(name), rewrite(inner, how)]);
    if (BY_NAME.has(keyword)) return mapEntries(part, (name, inner) => [name, rewrite(inner, how)]);
    if (keyword === "required") return (part as string[]).map(keyOf);
    if (keyword === "default") return dataWithKeys(part, node, keyOf);
    // Editors resolve "#" against the whole document, whatever `$id` a part has.
    if (keyword === "$ref") return String(part).replace(/^#(?=$|\/)/, () => how.root);
    return DATA.has(keyword) ? part : rewrite(part, how);
  };
  return how.finish(mapEntries(node, (keyword, part) => [keyword, rewritten(keyword, part)]));
}

/** A record's keys stay as they are. */
function dataWithKeys(data: unknown, node: unknown, keyOf: (name: string) => string): unknown {
  const { properties = {}, items, additionalProperties } = Object(node) as Record<string, JsonSchema | undefined>;
  if (Array.isArray(data)) return data.map((item) => dataWithKeys(item, items, keyOf));
  if (!isTable(data)) return data;
  return mapEntries(data, (name, item) =>
    Object.hasOwn(properties, name)
      ? [keyOf(name), dataWithKeys(item, properties[name], keyOf)]
      : [name, dataWithKeys(item, additionalProperties, keyOf)],
  );
}

function mapEntries(table: unknown, change: (key: string, item: unknown) => [string, unknown]): JsonSchema {
  return Object.fromEntries(Object.entries(table as object).map(([key, item]) => change(key, item)));
}
