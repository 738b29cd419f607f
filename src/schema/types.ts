import type { FieldAttributes, Literal, LiteralSchema, ScalarSchema } from "./schema.js";

/** What `t.*` records. Its parts are unchecked until the type is analysed. */
export type Declaration =
  | ScalarSchema
  | LiteralSchema
  | { kind: "any" }
  | { kind: "skip" }
  | { kind: "option"; inner: unknown; none: null | undefined }
  | { kind: "array"; item: unknown; length: number | undefined }
  | { kind: "set"; item: unknown }
  | { kind: "tuple"; items: readonly unknown[] }
  | { kind: "map"; key: unknown; value: unknown }
  | { kind: "record"; value: unknown }
  | { kind: "object"; fields: object }
  | { kind: "variants"; variants: object }
  | { kind: "union"; members: readonly unknown[] }
  | { kind: "tagged"; tag: unknown; members: object }
  | { kind: "field"; type: unknown; attributes: FieldAttributes; isInferred: boolean }
  | { kind: "newtype"; inner: unknown }
  | { kind: "custom"; inner: unknown; encode(value: unknown): unknown; decode(stored: unknown): unknown }
  | { kind: "typedArray"; of: unknown }
  | { kind: "lazy"; resolve(): unknown };

/** Describes how values of `T` are stored. Make one with `t`. */
export interface Type<T, Kind extends string = string> {
  /** Which member of `t` made it. */
  readonly kind: Kind;
  /** Carries `T` for the compiler. It is never set. */
  readonly "~value"?: () => T;
}

/** A `t.*` type, or a class that can be constructed with no arguments. */
export type TypeLike<T = unknown> = Type<T> | (new () => T);

/** The values that a type or a class describes. */
export type Infer<Of> = Of extends new () => infer T ? T : Of extends Type<infer T> ? T : never;

/** A `t.field` that has only attributes, and takes its type from the default. */
export type Inferred = Type<never, "field">;

/** `new Uint8Array()` has a narrower type than `t.bytes`, by the kind of its buffer alone. */
type WithAnyBuffer<T> = T extends Uint8Array
  ? Uint8Array
  : T extends ArrayBufferView & { readonly [Symbol.toStringTag]: infer Name extends keyof typeof globalThis }
    ? (typeof globalThis)[Name] extends { readonly prototype: infer Any }
      ? Any
      : T
    : T extends Date | ((...args: never[]) => unknown)
      ? T
      : T extends ReadonlyMap<infer Key, infer Value>
        ? ReadonlyMap<WithAnyBuffer<Key>, WithAnyBuffer<Value>>
        : T extends ReadonlySet<infer Item>
          ? ReadonlySet<WithAnyBuffer<Item>>
          : T extends object
            ? { [Key in keyof T]: WithAnyBuffer<T[Key]> }
            : T;

/** Checks a class's `static types` against its fields: `static types = { ... } satisfies Types<Library>`. */
export type Types<Class> = {
  readonly [Field in keyof Class]?: TypeLike<Class[Field] | WithAnyBuffer<Class[Field]>> | Type<unknown, "any">;
};

type TypesByName = Readonly<Record<string, TypeLike>>;

type FieldOf<Of> = Of extends Inferred ? unknown : Infer<Of>;

type OptionalNames<Of> = { [Name in keyof Of]: undefined extends FieldOf<Of[Name]> ? Name : never }[keyof Of];

export type Flatten<T> = { [Key in keyof T]: T[Key] } & {};

type ObjectOf<Of> = Flatten<
  { -readonly [Name in Exclude<keyof Of, OptionalNames<Of>>]: Infer<Of[Name]> } & {
    -readonly [Name in OptionalNames<Of>]?: FieldOf<Of[Name]>;
  }
>;

type VariantOf<Of> = {
  [Name in keyof Of]: Of[Name] extends Type<null, "unit"> ? { type: Name } : { type: Name; value: Infer<Of[Name]> };
}[keyof Of];

/** An instance is known by its class. A plain object has the tag. */
type TaggedOf<Tag extends string, Of> = {
  [Name in keyof Of]: Of[Name] extends new () => infer T
    ? T
    : Flatten<{ [Key in Tag]: `${Name & (string | number)}` } & Omit<Infer<Of[Name]>, Tag>>;
}[keyof Of];

interface Conversion<T, Stored> {
  /** Turns the value into what is stored. */
  encode(value: T): Stored;
  /** Turns what was stored back into the value. It may throw to refuse it. */
  decode(stored: Stored): T;
}

function declare<T, Kind extends string = string>(declaration: Declaration): Type<T, Kind> {
  return declaration as Type<T, Kind>;
}

/** A field of a class or of `t.object`, with attributes: `t.field(t.u16, { key: "listen-port" })`. */
function field<T>(type: TypeLike<T>, attributes: FieldAttributes): Type<T>;
/** A field whose type comes from its default, with attributes: `t.field({ doc: "In points." })`. */
function field(attributes: FieldAttributes): Type<never, "field">;
function field(...parts: unknown[]): unknown {
  const [type, attributes] = parts.length > 1 ? parts : [undefined, parts[0]];
  return declare({ kind: "field", type, attributes: attributes as FieldAttributes, isInferred: parts.length < 2 });
}

/** One of these strings. */
function enumOf<const Names extends readonly [string, ...string[]] | readonly string[]>(
  ...names: Names
): Type<Names[number]>;
/** One of the values of a TypeScript enum, or of an `as const` object. */
function enumOf<const Of extends Readonly<Record<string, string | number>>>(values: Of): Type<Of[keyof Of]>;
function enumOf(...names: unknown[]): unknown {
  const [of] = names;
  if (names.length > 1 || typeof of !== "object" || of === null || Array.isArray(of))
    return declare({ kind: "enum", names: names as string[] });
  // A numeric enum also maps each number back to its name.
  const isReverse = (key: string, name: unknown): boolean => {
    const number = (of as Record<string, unknown>)[name as string];
    return typeof name === "string" && typeof number === "number" && String(number) === key;
  };
  const values = [...new Set(Object.entries(of).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value])))];
  // RON writes names bare, as Rust's variants, which "#ff0000" cannot be.
  const areNames = values.every((value) => typeof value === "string" && /^[\w.+-]+$/.test(value));
  return declare(areNames ? { kind: "enum", names: values } : { kind: "literal", values });
}

/** The types that defaults cannot express. Use them in `static types`, or as `defineFile`'s first argument. */
export const t = {
  /** A boolean. */
  bool: declare<boolean>({ kind: "bool" }),
  /** A string. */
  string: declare<string>({ kind: "string" }),
  /** A string of exactly one code point. */
  char: declare<string>({ kind: "char" }),
  /** Any number. Whole values are written as integers where the format tells them apart. */
  number: declare<number>({ kind: "number" }),
  /** An integer from 0 to 255. */
  u8: declare<number>({ kind: "integer", bits: 8, signed: false }),
  /** An integer from 0 to 65,535. */
  u16: declare<number>({ kind: "integer", bits: 16, signed: false }),
  /** An integer from 0 to 2³² − 1. */
  u32: declare<number>({ kind: "integer", bits: 32, signed: false }),
  /** An integer from −128 to 127. */
  i8: declare<number>({ kind: "integer", bits: 8, signed: true }),
  /** An integer from −32,768 to 32,767. */
  i16: declare<number>({ kind: "integer", bits: 16, signed: true }),
  /** An integer from −2³¹ to 2³¹ − 1. */
  i32: declare<number>({ kind: "integer", bits: 32, signed: true }),
  /** A number, rounded to 32 bits. */
  f32: declare<number>({ kind: "float", bits: 32 }),
  /** A number that is always stored as a float. */
  f64: declare<number>({ kind: "float", bits: 64 }),
  /** A bigint from 0 to 2⁶⁴ − 1. */
  u64: declare<bigint>({ kind: "bigint", bits: 64, signed: false }),
  /** A bigint from −2⁶³ to 2⁶³ − 1. */
  i64: declare<bigint>({ kind: "bigint", bits: 64, signed: true }),
  /** A bigint from 0 to 2¹²⁸ − 1. */
  u128: declare<bigint>({ kind: "bigint", bits: 128, signed: false }),
  /** A bigint from −2¹²⁷ to 2¹²⁷ − 1. */
  i128: declare<bigint>({ kind: "bigint", bits: 128, signed: true }),
  /** A bigint of any size. */
  bigint: declare<bigint>({ kind: "bigint", signed: true }),
  /** A `Date`: native where the format has dates, else ISO 8601. */
  date: declare<Date>({ kind: "date" }),
  /** A `Date` that is ISO 8601 text in every format, as chrono's `DateTime<Utc>` is. */
  isoDate: declare<Date>({ kind: "date", asText: true }),
  /** A `Uint8Array`: native where the format has bytes, else base64. */
  bytes: declare<Uint8Array>({ kind: "bytes" }),
  /** `null`, Rust's `()`. In `t.variants`, a variant with no payload. */
  unit: declare<null, "unit">({ kind: "unit" }),
  /** Whatever the format itself brings back unchanged. */
  any: declare<unknown, "any">({ kind: "any" }),
  /** A field that is not saved, and keeps its default on loading. */
  skip: declare<never>({ kind: "skip" }),

  /** `T | undefined`. */
  optional<T>(inner: TypeLike<T>): Type<T | undefined> {
    return declare({ kind: "option", inner, none: undefined });
  },
  /** `T | null`. */
  nullable<T>(inner: TypeLike<T>): Type<T | null> {
    return declare({ kind: "option", inner, none: null });
  },
  /** An array, of exactly `length` items if that is given. */
  array<T>(item: TypeLike<T>, length?: number): Type<T[]> {
    return declare({ kind: "array", item, length });
  },
  /** A typed array of this class: `t.typedArray(Float32Array)`. */
  typedArray<T extends ArrayBufferView>(of: { readonly prototype: T; readonly BYTES_PER_ELEMENT: number }): Type<T> {
    return declare({ kind: "typedArray", of });
  },
  /** An array with one type for each position. */
  tuple<Items extends TypeLike[]>(...items: Items): Type<{ [Index in keyof Items]: Infer<Items[Index]> }> {
    return declare({ kind: "tuple", items });
  },
  /** A `Set`. */
  set<T>(item: TypeLike<T>): Type<Set<T>> {
    return declare({ kind: "set", item });
  },
  /** A `Map`, with keys of any type. */
  map<Key, Value>(key: TypeLike<Key>, value: TypeLike<Value>): Type<Map<Key, Value>> {
    return declare({ kind: "map", key, value });
  },
  /** A plain object used as a dictionary. */
  record<Value>(value: TypeLike<Value>): Type<Record<string, Value>> {
    return declare({ kind: "record", value });
  },
  /** A plain object with fixed fields. */
  object<Of extends TypesByName>(fields: Of): Type<ObjectOf<Of>> {
    return declare({ kind: "object", fields });
  },
  /** A field with attributes: `key`, `aliases`, `doc`, `env`, `secret` and `attribute`. */
  field,
  /** One of these strings, or of the values of an enum. */
  enum: enumOf,
  /** Exactly this value. */
  literal<const Value extends Literal>(value: Value): Type<Value> {
    return declare({ kind: "literal", values: [value] });
  },
  /** The first of these types that fits: `t.union(t.number, t.literal("auto"))`. */
  union<Members extends [TypeLike, ...TypeLike[]]>(...members: Members): Type<Infer<Members[number]>> {
    return declare({ kind: "union", members });
  },
  /** Classes or `t.object`s, told apart by the key `tag`: `t.tagged("kind", { circle: Circle, square: Square })`. */
  tagged<Tag extends string, Of extends Readonly<Record<string, TypeLike<object>>>>(
    tag: Tag,
    members: Of,
  ): Type<TaggedOf<Tag, Of>> {
    return declare({ kind: "tagged", tag, members });
  },
  /** Rust's enum: `{ type: "Dot" }` or `{ type: "Circle", value: 3 }`. */
  variants<Of extends TypesByName>(variants: Of): Type<VariantOf<Of>> {
    return declare({ kind: "variants", variants });
  },
  /** Rust's newtype struct. The value is the inner one; only RON writes it differently. */
  newtype<T>(inner: TypeLike<T>): Type<T> {
    return declare({ kind: "newtype", inner });
  },
  /** Any value, stored as another type: `t.custom(t.string, { encode: String, decode: (text) => new URL(text) })`. */
  custom<T, Stored>(inner: TypeLike<Stored>, conversion: Conversion<T, Stored>): Type<T> {
    const { encode, decode } = (conversion ?? {}) as Conversion<unknown, unknown>;
    return declare({ kind: "custom", inner, encode, decode });
  },
  /** A type that is not defined yet, as a recursive one is. */
  lazy<T>(resolve: () => TypeLike<T>): Type<T> {
    return declare({ kind: "lazy", resolve });
  },
} as const;
