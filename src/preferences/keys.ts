/** The types of a store's keys and values, worked out from `defaults` and `types`. */
import type { Flatten, Infer, Inferred, TypeLike } from "../schema/types.js";

/** The `types` option: a type for each key that needs one, by dotted key or nested as the defaults are. */
export interface KeyTypes {
  readonly [key: string]: TypeLike | KeyTypes;
}

type Leaf =
  | string
  | number
  | boolean
  | bigint
  | null
  | undefined
  | Date
  | Uint8Array
  | readonly unknown[]
  | ReadonlyMap<unknown, unknown>
  | ReadonlySet<unknown>
  | ((...args: never[]) => unknown);

/** One literal, as `as const` leaves it, stands for its whole kind. A union of them is meant as it is. */
export type Widened<Value, Whole = Value> = Value extends unknown
  ? [Whole] extends [Value]
    ? Value extends string
      ? string
      : Value extends number
        ? number
        : Value extends boolean
          ? boolean
          : Value
    : Value
  : never;

/** A default of `unknown`, `null`, `[]` or `{}` says nothing of what may be stored. */
type FromDefault<Value> = unknown extends Value
  ? unknown
  : [Value] extends [null | undefined]
    ? unknown
    : [Value] extends [readonly never[]]
      ? unknown[]
      : [Value] extends [Leaf]
        ? Widened<Value>
        : Value extends Leaf
          ? Value
          : [keyof Value] extends [never]
            ? Record<string, unknown>
            : { -readonly [Key in keyof Value]: FromDefault<Value[Key]> };

type Head<Key> = Key extends `${infer First}.${string}` ? First : Key;

type TypesBelow<Types, Name> = (Name extends keyof Types ? Types[Name] : unknown) & {
  [Key in keyof Types as Key extends `${Name & string}.${infer Rest}` ? Rest : never]: Types[Key];
};

type Member<Defaults, Types, Name> = Name extends keyof Types
  ? Types[Name] extends Inferred
    ? Name extends keyof Defaults
      ? FromDefault<Defaults[Name]>
      : unknown
    : Types[Name] extends TypeLike
      ? Infer<Types[Name]> | (Name extends keyof Defaults ? never : undefined)
      : Subgroup<Defaults, Types, Name>
  : Name extends Head<keyof Types>
    ? Subgroup<Defaults, Types, Name>
    : FromDefault<Defaults[Name & keyof Defaults]>;

type Subgroup<Defaults, Types, Name> = Name extends keyof Defaults
  ? ValuesOf<Defaults[Name], TypesBelow<Types, Name>>
  : ValuesOf<unknown, TypesBelow<Types, Name>> | undefined;

/** The whole value of a store. With neither defaults nor types, it may hold anything. */
export type ValuesOf<Defaults, Types> = [keyof Defaults | keyof Types] extends [never]
  ? Record<string, unknown>
  : Flatten<
      { -readonly [Name in keyof Defaults]: Member<Defaults, Types, Name> } & {
        [Name in Exclude<Head<Exclude<keyof Types, keyof Defaults>>, keyof Defaults>]?: Member<Defaults, Types, Name>;
      }
    >;

/** A tuple has the keys `"0"` and `"1"` itself. */
type IndexOf<List extends readonly unknown[]> = number extends List["length"] ? `${number}` : keyof List & `${number}`;

type ItemAt<List extends readonly unknown[], Index> = Index extends keyof List ? List[Index] : List[number];

/** `Depth` ends the search in a recursive type. */
type PartsOf<Values, Depth extends unknown[] = []> = unknown extends Values
  ? readonly [string, ...string[]]
  : Values extends readonly unknown[]
    ? Depth["length"] extends 8
      ? readonly [string, ...string[]]
      : {
          [Index in IndexOf<Values>]:
            | readonly [Index]
            | readonly [Index, ...PartsOf<ItemAt<Values, Index>, [...Depth, 0]>];
        }[IndexOf<Values>]
    : Values extends Leaf
      ? never
      : Depth["length"] extends 8
        ? readonly [string, ...string[]]
        : {
            [Name in keyof Values & string]: readonly [Name] | readonly [Name, ...PartsOf<Values[Name], [...Depth, 0]>];
          }[keyof Values & string];

type Dotted<Parts> = Parts extends readonly [infer First extends string, ...infer Rest]
  ? First extends `${string}.${string}`
    ? never
    : Rest extends readonly []
      ? First
      : `${First}.${Dotted<Rest>}`
  : string;

/** A key of a store: dotted, or an array of literal parts. */
export type KeyOf<Values> = string extends keyof Values
  ? string | readonly string[]
  : PartsOf<Values> | Dotted<PartsOf<Values>>;

type Split<Key> = Key extends `${infer First}.${infer Rest}`
  ? [First, ...Split<Rest>]
  : Key extends string
    ? [Key]
    : Key;

type Below<Values, Parts, Missing> = Parts extends readonly [infer First, ...infer Rest]
  ? unknown extends Values
    ? unknown
    : Values extends null | undefined
      ? Missing
      : Values extends readonly unknown[]
        ? First extends IndexOf<Values>
          ? Below<ItemAt<Values, First>, Rest, Missing> | (number extends Values["length"] ? Missing : never)
          : Missing
        : First extends keyof Values
          ? Below<Values[First], Rest, Missing> | (string extends keyof Values ? Missing : never)
          : Missing
  : Parts extends readonly []
    ? Values
    : unknown;

/** The value that reading a key gives. */
export type ValueAt<Values, Key> = Below<Values, Split<Key>, undefined>;

/** The values that a key may be set to. */
export type InputAt<Values, Key> = Below<Values, Split<Key>, never>;

/** The values of the group at a key. */
export type GroupAt<Values, Key> =
  unknown extends ValueAt<Values, Key> ? Record<string, unknown> : Exclude<ValueAt<Values, Key>, Leaf>;
