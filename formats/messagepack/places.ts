/** What reading and writing need to know of each part of a type, worked out once and not for every value. */
import { ANY, childOf, type Schema, shapeOf } from "../../src/plugin/index.js";
import * as Marker from "./markers.js";

export interface Field {
  readonly key: string;
  /** The key as it is written, with its marker. */
  readonly bytes: Uint8Array;
  readonly place: Place;
}

const places = new WeakMap<Schema, Place>();

export function placeOf(schema: Schema): Place {
  const shape = shapeOf(schema);
  return places.get(shape) ?? new Place(shape);
}

export class Place {
  readonly shape: Schema;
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

  constructor(shape: Schema) {
    // First, as the type may hold itself.
    places.set(shape, this);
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

  under(key: string): Place {
    return this.shape.kind === "any" ? this : placeOf(childOf(this.shape, key));
  }
}

function fieldOf(key: string, type: Schema): Field {
  const text = Buffer.from(key);
  const { length } = text;
  const header = length < 32 ? [Marker.FIXSTR | length] : length < 256 ? [Marker.STR8, length] : undefined;
  // A key that needs more care has no bytes, and so goes the way of an unknown one.
  const isPlain = header && key.isWellFormed() && key !== "__proto__";
  return { key, bytes: Uint8Array.from(isPlain ? [...header, ...text] : []), place: placeOf(type) };
}
