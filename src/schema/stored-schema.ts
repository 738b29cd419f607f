/** From a type to what a file holds of it: its keys, and where fields have no names, only the kinds that have a layout. */

import { Fault, valueFault, warn } from "../errors.js";
import { whenNull } from "./absence.js";
import { scalarCheck } from "./checks.js";
import { mapParts } from "./parts.js";
import type { StandardType } from "./schema.js";
import {
  ANY,
  type CustomSchema,
  type FieldAttributes,
  type Fields,
  keyFor,
  type LiteralSchema,
  type Schema,
  type StructSchema,
  tagOf,
  type UnionSchema,
  type Variant,
  without,
} from "./schema.js";
import { readDate } from "./spellings.js";
import { payloadOf, requireMember, unionOf, variantName } from "./union.js";

/** serde's `rename_all`. */
export type KeyStyle = "snake_case" | "kebab-case";

interface StorageRules {
  readonly keys?: KeyStyle | undefined;
  /** Fields are known by their place: in a tree, or in `"bytes"` that say nothing of their kind either. */
  readonly positional?: "tree" | "bytes" | undefined;
  /** A typed array is stored as its bytes. */
  readonly packsArrays?: boolean;
}

/** Files of one layout share their schemas, since formats remember things by them. */
const derived = new Map<string, WeakMap<Schema, Schema>>();

/** Returns the function that gives a schema as it is stored. One that is stored already is given back. */
export function storedSchemas(rules: StorageRules): (schema: Schema) => Schema {
  const name = `${rules.keys} ${rules.positional} ${rules.packsArrays}`;
  const done = derived.get(name) ?? new WeakMap<Schema, Schema>();
  derived.set(name, done);
  return (root) => {
    const known = done.get(root);
    if (known) return known;
    // Only what ends well is remembered: a failure leaves half-built schemas.
    const started = new Map<Schema, Schema>();
    const stored = (schema: Schema): Schema =>
      done.get(schema) ?? started.get(schema) ?? derive(schema, rules, stored, (made) => started.set(schema, made));
    const result = stored(root);
    for (const [schema, made] of started) done.set(schema, made).set(made, made);
    return result;
  };
}

type Stored = (schema: Schema) => Schema;

/** `start` gets the new schema before its parts are made, which ties the knot of a recursive type. */
function derive(schema: Schema, rules: StorageRules, stored: Stored, start: (made: Schema) => void): Schema {
  const { keys, positional } = rules;
  const withStoredParts = (outer: Schema): Schema => mapParts(outer, stored, start);
  const asVariants = (union: UnionSchema, onStart = start): Schema =>
    mapParts(indexed(union), () => membersAsVariants(union, stored), onStart);
  switch (schema.kind) {
    case "standard":
      requireKnownFields(schema, rules);
      return withStoredParts(schema);
    case "struct": {
      const struct = positional ? withoutObserved(schema) : schema;
      return withStoredParts(positional === "bytes" ? struct : withKeys(struct, keys));
    }
    case "union":
      if (positional === "bytes") return asVariants(schema);
      return mapParts(unionOf(schema.members, schema.tag && tagKey(schema, keys)), stored, (union) => {
        // Fields at the same place in two members have nothing to do with each other.
        if (positional) Object.defineProperty(union, "common", { value: ANY });
        start(union);
      });
    case "option":
      // Bare, a member's null could not be told from the option's `undefined`.
      if (
        positional === "tree" &&
        schema.none === undefined &&
        schema.inner.kind === "union" &&
        whenNull(schema) === null
      )
        return mapParts(schema, (union) => asVariants(union as UnionSchema, () => {}), start);
      return withStoredParts(schema);
    case "custom":
      return withStoredParts((rules.packsArrays && schema.asBytes) || schema);
    case "literal":
      return positional === "bytes" ? withStoredParts(literalByIndex(schema)) : schema;
    case "date":
      return positional === "bytes" && schema.asText ? withStoredParts(dateAsText(schema)) : schema;
    default:
      return withStoredParts(schema);
  }
}

function withKeys(struct: StructSchema, style: KeyStyle | undefined): StructSchema {
  if (!style && !struct.attributes) return struct;
  const fields = new Map<string, Schema>();
  const attributes = new Map<string, FieldAttributes>();
  const [names, aliases, owners] = [new Map<string, string>(), new Map<string, string>(), new Map<string, string>()];
  const claim = (key: string, name: string): void => {
    const owner = owners.get(key) ?? name;
    owners.set(key, name);
    if (owner === name) return;
    const reason = `the fields ${owner} and ${name}${struct.className ? ` of ${struct.className}` : ""} would share the key ${key}`;
    throw new Fault("INVALID_OPTIONS", `${reason}. Give one another key with t.field`);
  };
  for (const [name, type] of struct.fields) {
    const given = struct.attributes?.get(name);
    const key = given?.key ?? inStyle(name, style);
    for (const spelling of [key, ...(given?.aliases ?? [])]) {
      claim(spelling, name);
      if (spelling !== key) aliases.set(spelling, key);
    }
    fields.set(key, type);
    if (given) attributes.set(key, given);
    if (key !== name) names.set(key, name);
  }
  // A file from before the renaming has the field's own name.
  for (const [key, name] of names) if (!owners.has(name)) aliases.set(name, key);
  const derived = struct.derived?.flatMap((name) => [name, inStyle(name, style)]);
  return { ...struct, fields, attributes, derived, ...(names.size + aliases.size > 0 && { names, aliases }) };
}

/** `apiURL` is `api_url`. A name that is no identifier, such as `Content-Type`, is a key already. */
function inStyle(name: string, style: KeyStyle | undefined): string {
  if (!style || !/^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name)) return name;
  const snake = name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, "_").toLowerCase();
  return style === "snake_case" ? snake : snake.replace(/(?<=[^_])_(?=[^_])/g, "-");
}

function tagKey({ members, tag }: UnionSchema, style: KeyStyle | undefined): string {
  const keys = new Set(members.map((member) => keyFor(withKeys(member as StructSchema, style), tag as string)));
  if (keys.size > 1) throw new Fault("INVALID_OPTIONS", `the members of a t.tagged give its tag ${tag} different keys`);
  return [...keys][0] as string;
}

/** The first release left these out, and a file with no names could not be read if they joined its layout. */
function withoutObserved(struct: StructSchema): StructSchema {
  const observed = struct.observed?.filter((name) => struct.fields.has(name)) ?? [];
  if (observed.length === 0) return struct;
  const loss = `${struct.className ?? "An object"}'s get/set fields (${observed.join(", ")}) are not saved`;
  const advice = "Declare them in static types, with a migration if there are files already, or declare t.skip";
  warn("UNSAVED_FIELD", `${loss} in a format without field names. ${advice}.`);
  return without(struct, observed);
}

function requireKnownFields({ inner }: StandardType, { keys, positional }: StorageRules): void {
  if (positional) {
    const reason = "a Standard Schema does not give the layout that a format without field names needs";
    throw new Fault("UNSUPPORTED", `${reason}. Use a class or t.* as the type, and the schema as validate`);
  }
  if (keys && inner.kind === "any") {
    const reason = "keys needs a schema that offers Standard JSON Schema, to tell fixed fields from a record's keys";
    throw new Fault("INVALID_OPTIONS", `${reason}. Valibot's get it from toStandardJsonSchema`);
  }
}

/** A union stored as variants, for formats without field names. The caller fills in `inner`. */
function indexed(union: UnionSchema): CustomSchema {
  const { tag, members } = union;
  const withTagField = new Set(members.filter((member) => tag && !(member as StructSchema).hasImpliedTag).map(tagOf));
  return {
    kind: "custom",
    inner: union,
    encode: (value) => ({ type: variantName(union, requireMember(union, value)), value }),
    decode(variant) {
      const { type, value } = variant as { type: string; value: Fields };
      if (withTagField.has(type)) value[tag as string] = type;
      return value;
    },
  };
}

function membersAsVariants(union: UnionSchema, stored: Stored): Schema {
  const variants = union.members.map((member): [string, Variant] => [
    variantName(union, member),
    { form: "newtype", payload: stored(payloadOf(union, member)) },
  ]);
  return { kind: "variants", variants: new Map(variants) };
}

function literalByIndex(literal: LiteralSchema): CustomSchema {
  const { values } = literal;
  const [check, names] = [scalarCheck(literal), values.map((value) => JSON.stringify(value))];
  const isAlone = values.length === 1;
  return {
    kind: "custom",
    inner: isAlone ? { kind: "unit" } : { kind: "enum", names },
    encode(value) {
      const name = JSON.stringify(check(value));
      return isAlone ? null : name;
    },
    decode: (name) => values[isAlone ? 0 : names.indexOf(name as string)],
  };
}

function dateAsText(schema: Schema & { kind: "date" }): CustomSchema {
  const check = scalarCheck(schema);
  return {
    kind: "custom",
    inner: { kind: "string" },
    encode: (date) => (check(date) as Date).toISOString(),
    decode(text) {
      const date = readDate(text as string);
      if (!date) throw valueFault("TYPE", "is not a date in ISO 8601");
      return date;
    },
  };
}
