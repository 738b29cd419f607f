/**
 * What formats read and write: checked data with no classes, options or sets left in it.
 * A variant is `"Dot"` or `{ Circle: 3 }`, as in serde. A map is a `Map` where the format has typed
 * keys; elsewhere it is a table when its keys have a text form, and otherwise a list of pairs.
 * A parser gives an integer as a number when it is safe, and as a bigint when it is not.
 */
export type Tree = null | boolean | number | bigint | string | Date | Uint8Array | Tree[] | Table | Map<Tree, Tree>;

/**
 * `undefined`, where the type has a null too and the format tells the two apart, as RON does None and Some(None).
 * Like a format's own objects it is left out of `Tree`, since no other format meets it.
 */
export const ABSENT = Symbol("absent") as unknown as Tree;

/**
 * A float such as `1.0`, which as a number would pass for an integer. A binary format reads one only when it is asked
 * to, and writes one wherever it stands. Like `ABSENT`, it is left out of `Tree`.
 */
export class WholeFloat {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

export interface Table {
  [key: string]: Tree;
}

/** What a format holds natively. The encoder converts or refuses the rest, so the format never sees it. */
export interface Traits {
  readonly null: boolean;
  /** It holds `ABSENT`. */
  readonly nestedOptions?: boolean;
  /** `NaN` and the infinities. */
  readonly nonFinite: boolean;
  readonly loneSurrogates: boolean;
  /** Otherwise declared bytes become base64. */
  readonly bytes: boolean;
  /** Declared bytes become hexadecimal instead of base64. */
  readonly hex?: boolean;
  /** Keys of any type. Its parser gives a `Map` when some key is not a string. */
  readonly typedKeys: boolean;
  /** Otherwise a declared date becomes ISO 8601 text. */
  date(value: Date): boolean;
  /** Otherwise a declared bigint becomes decimal text. */
  integer(value: bigint): boolean;
  /** An object of the format's own, such as a TOML time of day, which passes through `t.any` as it is. */
  native?(value: object): boolean;
  /** Every scalar is read back as text, so `t.any` holds no other scalar. */
  readonly untyped?: boolean;
  /** A struct may be read from a list of its fields; with `"write"` it is written so too. */
  readonly positional?: "read" | "write";
  /** A declared `f32` is stored in 32 bits, so it needs no decimal spelling. */
  readonly float32?: boolean;
  /** A 128-bit integer is 16 big-endian bytes. */
  readonly wideIntegersAsBytes?: boolean;
  /** A load can reuse a parsed tree: no part appears twice, as through a YAML alias, and only declared bytes are views. */
  readonly unshared?: boolean;
  /** A variant's name is a tag before its content, and other readers see only the content. */
  readonly variantTags?: boolean;
  /** A group with nothing in it may be a bare key, which other readers take for null. */
  readonly bareGroups?: boolean;
  /** The tree never leaves memory, so `t.any` holds whatever can be copied. */
  readonly lossless?: boolean;
}

export const IN_MEMORY: Traits = {
  null: true,
  nonFinite: true,
  loneSurrogates: true,
  bytes: true,
  typedKeys: true,
  date: () => true,
  integer: () => true,
  nestedOptions: true,
  lossless: true,
};

/** True for object literals, those of another realm included, and for objects with no prototype. */
export function isTable(value: unknown): value is Table {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isKeyed(tree: unknown): tree is Table | Map<Tree, Tree> {
  return tree instanceof Map || isTable(tree);
}

/** The items of a list or a table, by their indexes or keys. Anything else has none. */
export function childrenOf(tree: Tree): Iterable<[string | number, Tree]> {
  return Array.isArray(tree) ? tree.entries() : isTable(tree) ? Object.entries(tree) : [];
}

/** `Date`, even while a test's fake timers have put a subclass in its place. Extend this one. */
export const RealDate = new Date(0).constructor as DateConstructor;

/** False for a subclass, but true for a date made under fake timers, which names the real constructor. */
export function isPlainDate(value: unknown): value is Date {
  return value instanceof RealDate && value.constructor === RealDate;
}

/** Sets an own property. Plain assignment to `__proto__` would set the prototype instead. */
export function setKey<Value>(target: Record<string, Value>, key: string, value: Value): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Reads an own property, so that `constructor` or `toString` is found only where it was stored. */
export function getKey<Value>(source: Record<string, Value>, key: string): Value | undefined {
  return Object.hasOwn(source, key) ? source[key] : undefined;
}

/** True for a key such as "10". An object has those before its other keys, in ascending order. */
export function isIndex(key: string): boolean {
  return key.charCodeAt(0) <= 0x39 && `${Number(key) >>> 0}` === key && key !== "4294967295";
}

/** An integer as parsers give it. */
export function narrowInteger(value: bigint): number | bigint {
  const narrow = Number(value);
  return Number.isSafeInteger(narrow) ? narrow : value;
}
