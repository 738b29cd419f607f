import { Fault, unlessFaulty } from "../../errors.js";
import type { Definition } from "../../file/definition.js";
import { anywhere } from "../../file/operation.js";
import { isObject } from "../../file/tracking/origin.js";
import { lacksFieldNames, type TextPlugin } from "../../plugin/contract.js";
import { defaultOf, REQUIRED, suppliesDefaults, whenMissing } from "../../schema/absence.js";
import { integerRange } from "../../schema/describe.js";
import { hasSecret } from "../../schema/parts.js";
import {
  type Fields,
  type MapSchema,
  nameOf,
  type Schema,
  type StandardType,
  type StructSchema,
  unwrap,
} from "../../schema/schema.js";
import { setKey, type Traits } from "../../schema/tree.js";
import { type ConfigFile, definitionOf } from "../options.js";
import { asJson } from "../plain.js";
import { type JsonSchema, standardJsonSchema } from "./standard.js";

/**
 * A JSON Schema (draft 2020-12) of the file as it is stored, with each field's `doc` and default. Publish it, and
 * give its URL as `schemaUrl`, for completion and checks in editors.
 */
export function jsonSchemaOf<T>(file: ConfigFile<T>): Record<string, unknown> {
  return anywhere("describe", describeFile)(definitionOf(file));
}

function describeFile(file: Definition): JsonSchema {
  const { plugin, codec, options, versions } = file;
  if (lacksFieldNames(plugin))
    throw new Fault("UNSUPPORTED", `${plugin.name} stores no field names, so it has no JSON Schema`);
  const versionKey = versions.steps.size > 0 ? versions.keyFor(codec.storedSchema) : undefined;
  const fileKeys = {
    $schema: { type: "string" },
    ...(versionKey !== undefined && {
      [versionKey]: { description: "The file's version.", type: "integer", minimum: 1 },
    }),
  };
  const writer = new SchemaWriter((plugin as TextPlugin).traits, options.unknownKeys === "reject");
  const top = writer.describe(codec.storedSchema, options.default && codec.startingValue(), fileKeys);
  const $defs = { ...(top.$defs as object), ...writer.definitions() };
  const draft = "https://json-schema.org/draft/2020-12/schema";
  return { $schema: draft, ...top, ...(Object.keys($defs).length > 0 && { $defs }) };
}

class SchemaWriter {
  readonly #traits: Traits;
  readonly #isClosed: boolean;
  readonly #open = new Set<Schema>();
  /** The types that contain themselves. */
  readonly #names = new Map<Schema, string>();
  /** The Standard Schemas that refer to their own parts. */
  readonly #parts: JsonSchema = {};

  constructor(traits: Traits, isClosed: boolean) {
    this.#traits = traits;
    this.#isClosed = isClosed;
  }

  /** `byDefault` is what the holder gives this place. `fileKeys` are those that only the top of a file has. */
  describe(schema: Schema, byDefault?: unknown, fileKeys?: JsonSchema): JsonSchema {
    const hasOwnDefaults = isObject(byDefault);
    if (!hasOwnDefaults && !fileKeys && (this.#open.has(schema) || this.#names.has(schema))) {
      if (!this.#names.has(schema)) this.#names.set(schema, `type${this.#names.size + 1}`);
      return { $ref: `#/$defs/${this.#names.get(schema)}` };
    }
    const wasOpen = this.#open.has(schema);
    this.#open.add(schema);
    const described = this.#describeKind(schema, byDefault, fileKeys);
    if (!wasOpen) this.#open.delete(schema);
    return described;
  }

  definitions(): JsonSchema {
    const $defs: JsonSchema = {};
    // The map grows on the way.
    for (const [schema, name] of this.#names) $defs[name] = this.#describeKind(schema);
    return { ...$defs, ...this.#parts };
  }

  #describeKind(schema: Schema, byDefault?: unknown, fileKeys?: JsonSchema): JsonSchema {
    switch (schema.kind) {
      case "standard":
        return this.#standard(schema, fileKeys);
      case "custom":
        return this.describe(schema.inner, undefined, fileKeys);
      case "newtype":
        return this.describe(schema.inner, byDefault, fileKeys);
      case "option": {
        const inner = this.describe(schema.inner, byDefault, fileKeys);
        return this.#traits.null ? { anyOf: [inner, { type: "null" }] } : inner;
      }
      case "union":
        return { anyOf: schema.members.map((member) => this.describe(member, schema.tag && byDefault, fileKeys)) };
      case "array":
      case "set": {
        const length = schema.kind === "array" ? schema.length : undefined;
        const bounds = length === undefined ? {} : { minItems: length, maxItems: length };
        return { type: "array", items: this.describe(schema.item), ...bounds };
      }
      case "tuple":
        return this.#tuple(schema.items);
      case "record":
        return dictionary(this.describe(schema.value), fileKeys);
      case "map":
        return this.#map(schema, fileKeys);
      case "struct":
        return this.#struct(schema, suppliesDefaults(schema, byDefault) ? byDefault : schema.sample, fileKeys);
      case "variants":
        return {
          anyOf: [...schema.variants].flatMap(([name, { form, payload }]): JsonSchema | JsonSchema[] => {
            if (form === "unit") return { const: name };
            const content = this.describe(payload);
            const named = {
              type: "object",
              properties: { [name]: content },
              required: [name],
              additionalProperties: false,
            };
            if (!this.#traits.variantTags) return named;
            // Below a tag that they do not know, editors read any scalar as text.
            const isScalar = ["number", "integer", "boolean"].includes(content.type as string);
            return [named, content, ...(isScalar ? [{ type: "string", pattern: "^[-+.\\d]|^(true|false)$" }] : [])];
          }),
        };
      default:
        return describeScalar(schema, this.#traits);
    }
  }

  #standard(schema: StandardType, fileKeys: JsonSchema | undefined): JsonSchema {
    const name = `part${Object.keys(this.#parts).length + 1}`;
    const root = fileKeys ? "#" : `#/$defs/${name}`;
    const node = standardJsonSchema(schema, fileKeys, root, (part) => this.#orBare(part));
    if (fileKeys || !JSON.stringify(node).includes(`"$ref":"${root}`)) return node;
    this.#parts[name] = node;
    return { $ref: root };
  }

  /** A template has a group's key with only comments below it. */
  #orBare(node: JsonSchema): JsonSchema {
    const mayBeBare = this.#traits.bareGroups && node.type === "object" && !node.required && !node.allOf;
    return mayBeBare ? { ...node, type: ["object", "null"] } : node;
  }

  #tuple(items: readonly Schema[]): JsonSchema {
    const prefix = items.length > 0 ? { prefixItems: items.map((item) => this.describe(item)) } : {};
    return { type: "array", ...prefix, minItems: items.length, maxItems: items.length };
  }

  /** A map whose keys have no text form is a list of pairs. */
  #map({ key, value }: MapSchema, fileKeys: JsonSchema | undefined): JsonSchema {
    const table = dictionary(this.describe(value), fileKeys);
    const { type, enum: choices } = describeScalar(key, this.#traits);
    const hasText = (type !== undefined && type !== "null") || (choices !== undefined && key.kind === "enum");
    return hasText ? table : { anyOf: [table, { type: "array", items: this.#tuple([key, value]) }] };
  }

  #struct(struct: StructSchema, defaults: Fields, fileKeys: JsonSchema = {}): JsonSchema {
    const [properties, required]: [JsonSchema, string[]] = [{ ...fileKeys }, []];
    for (const [key, type] of struct.fields) {
      const { doc, secret } = struct.attributes?.get(key) ?? {};
      const byDefault = defaultOf(defaults, nameOf(struct, key));
      const described = this.describe(type, byDefault);
      const isShown = byDefault !== undefined && !secret && !hasSecret(type) && !isGroup(type, byDefault);
      const shown = isShown ? unlessFaulty(() => asJson(type, byDefault)) : undefined;
      setKey<unknown>(properties, key, {
        ...(doc && { description: doc }),
        ...(secret ? withoutDefaults(described) : described),
        ...(shown !== undefined && (shown !== null || this.#traits.null) && { default: shown }),
      });
      for (const alias of aliasesOf(struct, key)) {
        const pointer = { description: `Another name for ${key}.`, deprecated: true };
        setKey<unknown>(properties, alias, { ...pointer, ...withoutDefaults(this.describe(type, byDefault)) });
      }
      if (byDefault === undefined && whenMissing(type) === REQUIRED) required.push(key);
    }
    const closed = this.#isClosed && { additionalProperties: false };
    return this.#orBare({ type: "object", properties, ...requiring(required, struct), ...closed });
  }
}

function aliasesOf({ aliases }: StructSchema, key: string): string[] {
  return [...(aliases ?? [])].flatMap(([alias, main]) => (main === key ? alias : []));
}

/** A field that has other spellings needs any one of them. */
function requiring(keys: readonly string[], struct: StructSchema): JsonSchema {
  const spellings = keys.map((key) => [key, ...aliasesOf(struct, key)]);
  const required = spellings.filter((each) => each.length === 1).flat();
  const allOf = spellings
    .filter((each) => each.length > 1)
    .map((each) => ({ anyOf: each.map((key) => ({ properties: { [key]: true }, required: [key] })) }));
  return { ...(required.length > 0 && { required }), ...(allOf.length > 0 && { allOf }) };
}

/** Its fields have their own defaults. */
function isGroup(type: Schema, byDefault: unknown): boolean {
  return byDefault !== null && unwrap(type).kind === "struct" && type.kind !== "custom" && type.kind !== "standard";
}

function withoutDefaults(node: JsonSchema): JsonSchema {
  const { default: _default, properties, anyOf, ...rest } = node;
  const parts = Object.entries(properties ?? {}).map(([key, part]) => [key, withoutDefaults(part as JsonSchema)]);
  return {
    ...rest,
    ...(properties !== undefined && { properties: Object.fromEntries(parts) }),
    ...(anyOf !== undefined && { anyOf: (anyOf as JsonSchema[]).map(withoutDefaults) }),
  };
}

function dictionary(value: JsonSchema, fileKeys: JsonSchema = {}): JsonSchema {
  const { $schema: _entry, ...properties } = fileKeys;
  return { type: "object", ...(Object.keys(properties).length > 0 && { properties }), additionalProperties: value };
}

function describeScalar(schema: Schema, traits: Traits): JsonSchema {
  switch (schema.kind) {
    // A date has no `format`, which strict validators refuse unless they are taught it.
    case "date":
      return { type: "string", pattern: "^[+-]?\\d{4,6}-\\d\\d-\\d\\d" };
    case "string":
      return { type: "string" };
    case "char":
      return { type: "string", minLength: 1, maxLength: 1 };
    case "bytes":
      return { type: "string", contentEncoding: traits.hex ? "base16" : "base64" };
    case "bool":
      return { type: "boolean" };
    case "unit":
      return { type: "null" };
    case "number":
    case "float":
      return { type: "number" };
    case "integer":
    case "bigint": {
      const [least, most] = integerRange(schema);
      const integer = { type: "integer", ...(schema.bits && { minimum: Number(least), maximum: Number(most) }) };
      // What the format cannot hold as a number, it holds as digits.
      return schema.kind === "integer" || traits.integer(most)
        ? integer
        : { anyOf: [integer, { type: "string", pattern: "^-?\\d+$" }] };
    }
    case "enum":
      return { enum: [...schema.names] };
    case "literal":
      return { enum: [...schema.values] };
    default:
      return {};
  }
}
