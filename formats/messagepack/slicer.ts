import {
  type Context,
  claimItem,
  deeper,
  isLikelyLong,
  LongItem,
  needsFullParse,
  type Pace,
  type Slice,
  type Slices,
  setKey,
  type Table,
  type Tree,
} from "../../src/plugin/index.js";
import * as Marker from "./markers.js";
import { type Place, placeOf } from "./places.js";
import { MessagePackReader } from "./read.js";

export function slicesOf(bytes: Uint8Array, context: Context, pace: Pace): Slices {
  const slicer = new Slicer(bytes, context, pace.runBytes);
  pace.reader = slicer.input;
  return () => slicer.document();
}

class Slicer extends MessagePackReader {
  /** Never used. V8 throws away the optimised code for a class once its last instance is collected. */
  static readonly keepsCodeWarm: unknown = new Slicer(new Uint8Array(), {} as Context, 0);

  private readonly runBytes: number;

  constructor(bytes: Uint8Array, context: Context, runBytes: number) {
    super(bytes, context);
    this.runBytes = runBytes;
  }

  *document(): Iterable<Slice> {
    yield* this.collection(placeOf(this.context.schema), 0, this.input.remaining);
    this.input.finish();
  }

  /** `share` is a guess at the collection's length in bytes. */
  private *collection(place: Place, depth: number, share: number): Iterable<Slice> {
    const marker = this.input.u8();
    const size = this.sizeAfter(marker);
    // A union is read whole, as only then is its member known.
    if (size === undefined || place.union) throw needsFullParse();
    const isList = (marker & 0xf0) === Marker.FIXARRAY || marker === Marker.ARRAY16 || marker === Marker.ARRAY32;
    const holder = isList ? "list" : place.shape.kind === "map" ? "map" : "table";
    const itemDepth = deeper(this.context, depth);
    const cursor: Cursor = { holder, place, depth: itemDepth, size, share: share / size, index: 0, long: undefined };
    do {
      yield this.run(cursor);
      if (cursor.long) yield cursor.long;
    } while (cursor.index < size);
  }

  /** Reads items until they fill a run, or until one is long. */
  private run(cursor: Cursor): Tree {
    const { holder, place, depth, size, share } = cursor;
    const run: Tree = holder === "list" ? [] : holder === "map" ? new Map() : {};
    const enough = this.input.offset + this.runBytes;
    cursor.long = undefined;
    while (cursor.index < size && this.input.offset < enough) {
      claimItem();
      const index = cursor.index++;
      const key = holder === "list" ? index : holder === "map" ? this.value(place.key, depth) : this.stringKey();
      if (key === undefined) throw needsFullParse();
      const child =
        holder === "list" ? place.itemAt(index) : holder === "map" ? place.value : place.under(key as string);
      if (!child.union && this.isLongNext(share)) {
        cursor.long = new LongItem(holder, key, () => this.collection(child, depth, share));
        break;
      }
      add(run, key, this.value(child, depth));
    }
    return run;
  }

  private isLongNext(share: number): boolean {
    const { input } = this;
    const { offset } = input;
    const size = this.sizeAfter(input.u8());
    input.offset = offset;
    return size !== undefined && isLikelyLong(size, share, this.runBytes);
  }

  /** Gives `undefined` if the marker is not a collection's. */
  private sizeAfter(marker: number): number | undefined {
    if (marker >= Marker.FIXMAP && marker < Marker.FIXSTR) return marker & 0x0f;
    if (marker === Marker.ARRAY16 || marker === Marker.MAP16) return this.input.u16();
    return marker === Marker.ARRAY32 || marker === Marker.MAP32 ? this.input.u32() : undefined;
  }
}

/** How far a collection has been read. `depth` and `share` are those of each item. */
interface Cursor {
  readonly holder: LongItem["holder"];
  readonly place: Place;
  readonly depth: number;
  readonly size: number;
  readonly share: number;
  index: number;
  long: LongItem | undefined;
}

function add(run: Tree[] | Table | Map<Tree, Tree>, key: Tree, item: Tree): void {
  if (Array.isArray(run)) run.push(item);
  else if (run instanceof Map ? run.has(key) : Object.hasOwn(run, key as string)) throw needsFullParse();
  else if (run instanceof Map) run.set(key, item);
  else setKey(run, key as string, item);
}
