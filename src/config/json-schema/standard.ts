/** A Standard Schema's own JSON Schema, with the keys that the file has. */

import { Fault } from "../../errors.js";
import { someSchema } from "../../schema/parts.js";
import type { StandardType } from "../../schema/schema.js";
import { inputJsonSchema } from "../../schema/standard-input.js";
import { isTable } from "../../schema/tree.js";

export type JsonSchema = Record<string, unknown>;

/** With `fileKeys` it is the whole file's. Otherwise it is a part, whose references need an `id` to start from. */
export function standardJsonSchema(schema: StandardType, fileKeys: JsonSchema | undefined, id: string): JsonSchema {
  const given = inputJsonSchema(schema.standard);
  if (!given && !fileKeys) return {};
  if (!given) {
    const advice = "Valibot's get it from toStandardJsonSchema";
    throw new Fault("UNSUPPORTED", `its schema does not offer Standard JSON Schema. ${advice}`);
  }
  const { $schema: _draft, ...node } = withKeys(given, keysByName(schema)) as JsonSchema;
  if (!fileKeys) return JSON.stringify(node).includes('"$ref":"#') ? { $id: id, ...node } : node;
  return isTable(node.properties) ? { ...node, properties: { ...fileKeys, ...node.properties } } : node;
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

function withKeys(node: unknown, keys: ReadonlyMap<string, string>): unknown {
  if (Array.isArray(node)) return node.map((item) => withKeys(item, keys));
  if (!isTable(node)) return node;
  const keyOf = (name: string): string => keys.get(name) ?? name;
  const renamed = (keyword: string, part: unknown): unknown => {
    if (keyword === "properties") return mapEntries(part, (name, inner) => [keyOf(name), withKeys(inner, keys)]);
    if (BY_NAME.has(keyword)) return mapEntries(part, (name, inner) => [name, withKeys(inner, keys)]);
    if (keyword === "required") return (part as string[]).map(keyOf);
    if (keyword === "default") return dataWithKeys(part, node, keyOf);
    return DATA.has(keyword) ? part : withKeys(part, keys);
  };
  return mapEntries(node, (keyword, part) => [keyword, renamed(keyword, part)]);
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
