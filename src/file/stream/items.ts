import { Fault, itemTooLarge } from "../../errors.js";
import { checkOptions, FUNCTION, SIGNAL } from "../../rules.js";
import type { StreamOptions } from "../api.js";
import type { Definition } from "../definition.js";

/** One item of a stream: a line of text, or a chunk of bytes. */
export interface ItemCodec {
  encode(item: unknown): string | Uint8Array;
  /** Absent for chunks. A blank line gives no item. */
  decodeLine?(line: string): unknown[];
}

export function itemCodec(file: Definition, options: StreamOptions): ItemCodec {
  checkOptions(options, { signal: SIGNAL, onProgress: FUNCTION });
  const { plugin, codec, maxBytes } = file;
  const { schema } = codec;
  if (file.options.validate) {
    throw new Fault(
      "INVALID_OPTIONS",
      "validate needs the whole value, which a stream never has. Use with({ validate: undefined })",
    );
  }
  const withinLimit = <Part extends string | Uint8Array>(part: Part): Part => {
    // A character takes at most three bytes, so most lines need no counting.
    if (part.length * 3 > maxBytes && Buffer.byteLength(part) > maxBytes) throw itemTooLarge(maxBytes);
    return part;
  };

  if (plugin.streams === "chunks" && !plugin.envelopes && schema.kind === "bytes") {
    return { encode: (chunk) => withinLimit(codec.encodePart(schema, chunk, 0) as Uint8Array) };
  }
  if (
    plugin.streams === "lines" &&
    !plugin.envelopes &&
    (schema.kind === "set" || (schema.kind === "array" && schema.length === undefined))
  ) {
    return {
      encode: (item) => withinLimit(codec.encodeLine(schema.item, item)),
      decodeLine: (line) => codec.decodeLine(schema.item, withinLimit(line), () => file.location.path()),
    };
  }
  throw new Fault(
    "UNSUPPORTED",
    "only a t.array(T) in jsonl() and t.bytes in raw() can be streamed. Use save and load",
  );
}
