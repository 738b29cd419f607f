/** Most of a large load is spent on making short strings, lists and records, and on the collector's moving them. */

/** Strings this short are mostly keys and tags, which repeat. Sharing them spares the garbage collector. */
const TINY_STRING = 12;
const RECENT_SLOTS = 1024;

/** V8 makes a longer string a view of the one that it is cut from, so one that is kept keeps this much. */
const WINDOW_BYTES = 4096;

/** Makes strings of one buffer's ASCII, by cutting them from a window that one call into Node has decoded. */
export class AsciiStrings {
  private readonly bytes: Buffer;
  private readonly recent = new Array<string | undefined>(RECENT_SLOTS);
  private window = "";
  private windowStart = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  /** The caller has seen that these bytes are ASCII. */
  at(start: number, end: number): string {
    if (end - start > TINY_STRING) return this.cut(start, end);
    const { bytes, recent } = this;
    const outer = (bytes[start] as number) * 31 + (bytes[end - 1] as number) * 7;
    const slot = (outer + (bytes[(start + end) >> 1] as number) * 131 + (end - start) * 257) & (RECENT_SLOTS - 1);
    const known = recent[slot];
    if (known !== undefined && known.length === end - start) {
      let index = 0;
      while (index < known.length && known.charCodeAt(index) === bytes[start + index]) index++;
      if (index === known.length) return known;
    }
    const text = this.cut(start, end);
    recent[slot] = text;
    return text;
  }

  /** Like `at`, for text that will not come again. */
  cut(start: number, end: number): string {
    if (start < this.windowStart || end > this.windowStart + this.window.length) {
      this.window = this.bytes.toString("latin1", start, Math.max(end, start + WINDOW_BYTES));
      this.windowStart = start;
    }
    return this.window.slice(start - this.windowStart, end - this.windowStart);
  }
}

/** A list to fill in. V8 learns that what a literal makes lives long, and then spares it two moves. */
export function newList<Item>(length: number): Item[] {
  // A constant would make each literal share its slots until the first write, which copies them.
  const blank = length as Item;
  // biome-ignore format: it reads best as a table
  switch (length) {
    case 0: return [];
    case 1: return [blank];
    case 2: return [blank, blank];
    case 3: return [blank, blank, blank];
    case 4: return [blank, blank, blank, blank];
    default: return new Array<Item>(length);
  }
}

/**
 * `struct[name] = item`, from a statement of its own for each place in the struct. One that only ever sees one name
 * becomes a plain store, which takes a sixth off the time to read a long list of records.
 */
export function setField(struct: Record<string, unknown>, index: number, name: string, item: unknown): void {
  // biome-ignore format: it reads best as a table
  switch (index) {
    case 0: struct[name] = item; break;
    case 1: struct[name] = item; break;
    case 2: struct[name] = item; break;
    case 3: struct[name] = item; break;
    case 4: struct[name] = item; break;
    case 5: struct[name] = item; break;
    case 6: struct[name] = item; break;
    case 7: struct[name] = item; break;
    case 8: struct[name] = item; break;
    case 9: struct[name] = item; break;
    default: struct[name] = item;
  }
}
