/** What reading and writing need to know of each part of a type, worked out once and not for every value. */
import {
  ANY,
  childOf,
  mayHoldKey,
  memberNamed,
  payloadOf,
  type Schema,
  shapeOf,
  type Tree,
  type UnionSchema,
  unionIn,
} from "../../src/plugin/index.js";
import * as Marker from "./markers.js";

export interface Field {
  readonly key: string;
  /** The key as it is written, with its marker. */
  readonly bytes: Uint8Array;
  readonly place: Place;
}

const places = new WeakMap<Schema, Place>();

export function placeOf(schema: Schema): Place {
  const type = unionIn(schema) ?? shapeOf(schema);
  return places.get(type) ?? new Place(type);
}

export class Place {
  readonly shape: Schema;
  readonly union: UnionSchema | undefined;
  /** The width of a declared float, or else 0. */
  readonly floatBits: number;
  /** A struct's fields, in the order in which they nearly always come. */
  readonly fields: readonly Field[];
  /** A `Map`'s keys and values. In any other place they have no type. */
  readonly key: Place;
  readonly value: Place;
  /** The items of a list: those that have a type of their own, and the rest. */
  private readonly items: readonly Place[];
  private readonly item: Place;

  constructor(type: Schema) {
    const shape = shapeOf(type);
    // First, as the type may hold itself.
    places.set(type, this);
    this.union = type.kind === "union" ? type : undefined;
    this.shape = shape;
    this.floatBits = shape.kind === "float" ? shape.bits : 0;
    this.fields = shape.kind === "struct" ? Array.from(shape.fields, ([key, type]) => fieldOf(key, type)) : [];
    this.key = placeOf(shape.kind === "map" ? shape.key : ANY);
    this.value = placeOf(shape.kind === "map" ? shape.value : ANY);
    this.items = shape.kind === "tuple" ? shape.items.map(placeOf) : this.fields.map(({ place }) => place);
    this.item = placeOf(childOf(shape, this.items.length));
  }

  itemAt(index: number): Place {
    return index < this.items.length ? (this.items[index] as Place) : this.item;
  }

  /** In a union, the place of the member that has this tag as its first item. */
  tagged(first: Tree | undefined): Place {
    const { union } = this;
    return placeOf((union?.tag !== undefined && typeof first === "string" && memberNamed(union, first)) || ANY);
  }

  /** In a union whose structs are lists, the place of the only member that can have given this tree. */
  memberFor(tree: Tree): Place {
    const { members, tag } = this.union as UnionSchema;
    if (tag !== undefined) return this.tagged(Array.isArray(tree) ? tree[0] : undefined);
    if (typeof tree !== "number" && !Array.isArray(tree)) return this;
    const others = typeof tree === "number" ? NO_NUMBERS : NO_LISTS;
    const [only, second] = members.filter((member) => !others.test(kindOf(member)));
    return only && !second ? placeOf(only) : placeOf(ANY);
  }

  under(key: string): Place {
    const { union } = this;
    const member = union && memberNamed(union, key);
    if (member && !mayHoldKey(union, key)) return placeOf(payloadOf(union, member));
    return this.shape.kind === "any" ? this : placeOf(childOf(this.shape, key));
  }
}

const NO_NUMBERS = /^(?:string|char|enum|bool|unit|array|set|tuple|struct|record|map)$/;
const NO_LISTS = /^(?:string|char|enum|bool|unit|number|integer|float|bigint|literal|record)$/;

function kindOf(member: Schema): string {
  const shape = shapeOf(member);
  return shape.kind === "literal" && shape.values.every((value) => typeof value === "string") ? "string" : shape.kind;
}

function fieldOf(key: string, type: Schema): Field {
  const text = Buffer.from(key);
  const { length } = text;
  const header = length < 32 ? [Marker.FIXSTR | length] : length < 256 ? [Marker.STR8, length] : undefined;
  // A key that needs more care has no bytes, and so goes the way of an unknown one.
  const isPlain = header && key.isWellFormed() && key !== "__proto__";
  return { key, bytes: Uint8Array.from(isPlain ? [...header, ...text] : []), place: placeOf(type) };
}
