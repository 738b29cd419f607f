import type { StandardSchema } from "./standard-schema.js";

/**
 * A type after analysis: classes are read, defaults inferred, and recursive types are cycles. It describes values.
 * `storedSchemas` derives from it the one that describes a file's trees, which is all that formats see.
 */
export type Schema =
  | ScalarSchema
  | LiteralSchema
  | { kind: "any" }
  | OptionSchema
  | ArraySchema
  | { kind: "set"; item: Schema }
  | { kind: "tuple"; items: Schema[]; rest?: Schema | undefined }
  | MapSchema
  | { kind: "record"; value: Schema; prototype: object | null }
  | StructSchema
  | VariantsSchema
  | UnionSchema
  | { kind: "newtype"; inner: Schema }
  | CustomSchema
  | StandardType;

export type ScalarSchema =
  | { kind: "string" | "char" | "unit" }
  // With `exact`, no other spelling is read, such as "8080" for a number.
  | { kind: "bool" | "number"; exact?: true }
  | { kind: "date"; asText?: true }
  | { kind: "bytes"; asBuffer?: true }
  | { kind: "float"; bits: 32 | 64 }
  | IntegerSchema
  | BigIntSchema
  | { kind: "enum"; names: readonly string[] };

export type Literal = string | number | boolean | null;

/** One of a few values: a `t.literal`, a member's tag, or an enum whose values are not all names. */
export interface LiteralSchema {
  kind: "literal";
  values: readonly Literal[];
  exact?: true;
}

export interface IntegerSchema {
  kind: "integer";
  bits: 8 | 16 | 32;
  signed: boolean;
}

export interface BigIntSchema {
  kind: "bigint";
  /** `t.bigint` has no width. */
  bits?: 64 | 128;
  signed: boolean;
}

export interface OptionSchema {
  kind: "option";
  inner: Schema;
  none: null | undefined;
}

export interface ArraySchema {
  kind: "array";
  item: Schema;
  length?: number | undefined;
}

export interface MapSchema {
  kind: "map";
  key: Schema;
  value: Schema;
}

export interface CustomSchema {
  kind: "custom";
  inner: Schema;
  encode(value: unknown): unknown;
  decode(stored: unknown): unknown;
  /** For a typed array: its form in a binary format, which in turn reads a list too. */
  asBytes?: CustomSchema;
  orList?: CustomSchema;
}

/** A Standard Schema, such as Zod's, used as a type. It does its own converting. */
export interface StandardType {
  kind: "standard";
  standard: StandardSchema;
  /** As much as is known of its input. */
  inner: Schema;
}

export interface UnionSchema {
  kind: "union";
  members: Schema[];
  /** For `t.tagged`: the first field of every member, a literal. */
  tag?: string | undefined;
  /** What the members' trees have in common, for those who do not know which member they have. */
  readonly common: Schema;
}

/** What `t.field` says of a field. */
export interface FieldAttributes {
  /** Its key in the file, whatever the `keys` option says. */
  readonly key?: string | undefined;
  /** Other keys that are read, as the field's own name is. A save keeps the one that the file has. */
  readonly aliases?: readonly string[] | undefined;
  /** A comment above it in a new file, and its description in a JSON Schema. */
  readonly doc?: string | undefined;
  /** The environment variable that `loadConfig` reads for it, in place of the derived name. */
  readonly env?: string | undefined;
  /** It is never shown by the config command or in a template, and a new file that has it gets mode 0600. */
  readonly secret?: boolean | undefined;
  /** In XML, it is written as an attribute of its object's element. Other formats ignore this. */
  readonly attribute?: boolean | undefined;
}

export type Fields = Record<string, unknown>;

/** A class, or an object with fixed fields. */
export interface StructSchema {
  kind: "struct";
  /** For messages only: minifiers change it. */
  className: string | undefined;
  prototype: object | null;
  /** The saved fields, in order. A stored schema has them, and their attributes, under the file's keys. */
  fields: Map<string, Schema>;
  /** In a Standard Schema's input, the type under any other key. A tuple's is that of any further item. */
  rest?: Schema | undefined;
  attributes?: Map<string, FieldAttributes> | undefined;
  /** In a stored schema, the program's name for each key that is not its field's name. */
  names?: Map<string, string>;
  /** In a stored schema, the key that each other spelling stands for, in their order of precedence. */
  aliases?: Map<string, string>;
  /** The first field is the tag of a `t.tagged`, which instances of this class do not hold. */
  hasImpliedTag?: boolean;
  /** Fields that are undeclared get/set pairs of the object itself, as MobX makes them. */
  observed?: string[];
  /** Skipped get/set pairs that only stand for other fields. A file may hold their keys, which are passed over. */
  derived?: string[] | undefined;
  /** Any field may be absent, as in one layer of a configuration. */
  isPartial?: boolean;
  /** Own properties that are never saved. */
  skipped: Set<string>;
  /** The defaults, to look at and never to hand out. */
  sample: Fields;
  /** A new value that holds the defaults and shares nothing with another. */
  create(): Fields;
}

export interface Variant {
  form: "unit" | "newtype" | "tuple" | "struct";
  payload: Schema;
}

export interface VariantsSchema {
  kind: "variants";
  variants: Map<string, Variant>;
}

export const ANY: Schema = { kind: "any" };

/** A plain object with these fields and no defaults of its own. */
export function plainStruct(prototype: object | null = Object.prototype): StructSchema {
  const create = prototype === Object.prototype ? (): Fields => ({}) : (): Fields => Object.create(prototype);
  const sample = Object.create(null);
  return { kind: "struct", className: undefined, prototype, fields: new Map(), skipped: new Set(), sample, create };
}

/** The struct with some of its fields skipped. */
export function without(struct: StructSchema, keys: readonly string[]): StructSchema {
  const fields = new Map([...struct.fields].filter(([key]) => !keys.includes(key)));
  const skipped = new Set([...struct.skipped, ...keys.map((key) => nameOf(struct, key))]);
  return { ...struct, fields, skipped, hasImpliedTag: false };
}

const WRAPPERS = ["option", "newtype", "custom", "standard"] as const;

/** The kinds that hold one inner type, and add no level to a tree. */
export type Wrapper = (typeof WRAPPERS)[number];

/** The wrappers whose value is their inner type's value, if it is present. */
export const TRANSPARENT: readonly Wrapper[] = ["option", "newtype"];

/** The schema below all its wrappers, or below those of the given kinds. */
export function unwrap(schema: Schema, kinds: readonly Wrapper[] = WRAPPERS): Schema {
  let type = schema;
  while ("inner" in type && kinds.includes(type.kind)) type = type.inner;
  return type;
}

/** The schema that decides a value's shape in a tree. For a union, that is what its members have in common. */
export function shapeOf(schema: Schema): Schema {
  const shape = unwrap(schema);
  return shape.kind === "union" ? shapeOf(shape.common) : shape;
}

/** True for a `Map`, the order of whose keys is part of its value. */
export function isOrdered(schema: Schema): boolean {
  return shapeOf(schema).kind === "map";
}

/** True for a tuple, and for an array of a fixed length, which Rust stores as one. */
export function isTuple(schema: Schema): boolean {
  return schema.kind === "tuple" || (schema.kind === "array" && schema.length !== undefined);
}

/** The union that a schema is, below its wrappers, if it is one. */
export function unionIn(schema: Schema): UnionSchema | undefined {
  const type = unwrap(schema);
  return type.kind === "union" ? type : undefined;
}

/** The program's name for the field that a stored struct has under `key`. */
export function nameOf(struct: StructSchema, key: string): string {
  return struct.names?.get(key) ?? key;
}

/** The program's names for a struct's fields, in order. */
export function namesOf(struct: StructSchema): string[] {
  return Array.from(struct.fields.keys(), (key) => nameOf(struct, key));
}

/** The key under which a stored struct has the field `name`. */
export function keyFor(struct: StructSchema, name: string): string {
  for (const [key, own] of struct.names ?? []) if (own === name) return key;
  return name;
}

/** The key by which `table` holds the field whose main key is `key`, if it holds it. */
export function spellingIn(table: object, struct: StructSchema, key: string): string | undefined {
  if (Object.hasOwn(table, key)) return key;
  for (const [alias, main] of struct.aliases ?? []) if (main === key && Object.hasOwn(table, alias)) return alias;
  return undefined;
}

/** The value of the tag that names a member of a `t.tagged`. */
export function tagOf(member: Schema): string {
  const [tag] = (member as StructSchema).fields.values();
  return (tag as LiteralSchema).values[0] as string;
}

/** The schema of what a tree holds under `key`. Whatever the type does not describe is `any`. */
export function childOf(parent: Schema, key: string | number): Schema {
  const shape = shapeOf(parent);
  switch (shape.kind) {
    case "array":
    case "set":
      return shape.item;
    case "tuple":
      return shape.items[key as number] ?? shape.rest ?? ANY;
    case "record":
      return shape.value;
    case "map":
      return typeof key === "number" ? { kind: "tuple", items: [shape.key, shape.value] } : shape.value;
    case "struct":
      if (typeof key === "number") return [...shape.fields.values()][key] ?? ANY;
      return shape.fields.get(shape.aliases?.get(key) ?? key) ?? (key === "$schema" ? ANY : (shape.rest ?? ANY));
    case "variants":
      return shape.variants.get(key as string)?.payload ?? ANY;
    default:
      return ANY;
  }
}

/** Builds one function for each schema, once. `build` may ask for a schema that it is still building. */
export function compiler<Compiled extends (...args: never[]) => unknown>(
  build: (schema: Schema, compile: (child: Schema) => Compiled) => Compiled,
): (schema: Schema) => Compiled {
  const built = new WeakMap<Schema, Compiled>();
  return function compile(schema: Schema): Compiled {
    const known = built.get(schema);
    if (known) return known;
    built.set(schema, ((...args) => compiled(...args)) as Compiled);
    const compiled: Compiled = build(schema, compile);
    built.set(schema, compiled);
    return compiled;
  };
}
