/** What bincode and postcard share: values follow one another in the order of their type, with no names or tags. */
import {
  ByteReader,
  ByteWriter,
  type Context,
  type DirectCodec,
  type Pace,
  type Steps,
} from "../../src/plugin/index.js";
import { readers } from "./read.js";
import { LongReader } from "./read-long.js";
import { refuseUndeclared } from "./undeclared.js";
import type { Wire } from "./wire.js";
import { writers } from "./write.js";

export function positionalCodec(wire: Wire, context: Context): DirectCodec {
  refuseUndeclared(context.schema, wire.name);
  const write = writers(wire, context)(context.schema);
  const readerOf = readers(wire, context);
  const read = readerOf(context.schema);
  let lastLength = 0;
  return {
    encode(value: unknown): Uint8Array {
      const writer = new ByteWriter(wire.name, context.maxBytes, lastLength);
      write(writer, value, 0);
      lastLength = writer.length;
      return writer.finish();
    },
    decode(bytes: Uint8Array, start?: unknown): unknown {
      const reader = new ByteReader(bytes);
      const value = read(reader, 0, start);
      reader.finish();
      return value;
    },
    *decodeInSteps(bytes: Uint8Array, start: unknown, pace: Pace): Steps<unknown> {
      const reader = new ByteReader(bytes);
      pace.reader = reader;
      const long = new LongReader(reader, { wire, context, readerOf }, pace.runBytes);
      const value = yield* long.value(context.schema, 0, bytes.length, start);
      reader.finish();
      return value;
    },
  };
}
