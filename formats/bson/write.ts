import { calculateObjectSize, Double, serialize, setInternalBufferSize } from "bson";
import {
  type Context,
  childOf,
  isTable,
  type Schema,
  shapeOf,
  type Table,
  type Tree,
  tooLarge,
  under,
  valueFault,
  WholeFloat,
} from "../../src/plugin/index.js";

/** A document states its size as a signed 32-bit integer. */
const MAX_DOCUMENT_SIZE = 2 ** 31 - 1;

export function writeBson(tree: Tree, { schema, maxBytes }: Context): Uint8Array {
  if (!isTable(tree)) {
    const advice = "Put it in a field of a class or of t.object({ ... }), or use messagepack()";
    throw valueFault("UNSUPPORTED", `is not stored as an object, which BSON needs at the top. ${advice}`);
  }
  const document = toDocument(tree, schema);
  const size = calculateObjectSize(document);
  if (size > maxBytes) throw tooLarge(maxBytes);
  if (size > MAX_DOCUMENT_SIZE) throw valueFault("UNSUPPORTED", "is over BSON's 2 GiB. Split it into several files");
  // `serialize` cuts, with no error, whatever does not fit its buffer of 17 MiB.
  setInternalBufferSize(size);
  return serialize(document);
}

/** A `Map`, because `serialize` takes an object with a `_bsontype` key for one of its own classes. */
function toDocument(table: Table, schema: Schema): Map<string, unknown> {
  const document = new Map<string, unknown>();
  for (const key of Object.keys(table)) {
    try {
      if (key.includes("\0")) {
        throw valueFault("UNSUPPORTED", "is a key with a NUL character, which BSON cannot hold. Use messagepack()");
      }
      document.set(key, toValue(table[key] as Tree, childOf(schema, key)));
    } catch (error) {
      throw under(key, error);
    }
  }
  return document;
}

function toValue(tree: Tree, schema: Schema): unknown {
  if (typeof tree === "number") return toNumber(tree, shapeOf(schema));
  if (typeof tree !== "object") return tree;
  if (Array.isArray(tree)) return toArray(tree, schema);
  if (tree instanceof WholeFloat) return new Double(tree.value);
  return isTable(tree) ? toDocument(tree, schema) : tree;
}

function toArray(list: Tree[], schema: Schema): unknown[] {
  return list.map((item, index) => {
    try {
      return toValue(item, childOf(schema, index));
    } catch (error) {
      throw under(index, error);
    }
  });
}

/** Gives each number the width that Rust does. `serialize` writes a bigint as int64, and a number as int32 or double. */
function toNumber(value: number, shape: Schema): number | bigint | Double {
  if (shape.kind === "float") return new Double(shape.bits === 32 ? Math.fround(value) : value);
  if (shape.kind === "integer") return shape.bits === 32 && !shape.signed ? BigInt(value) : value;
  return Number.isSafeInteger(value) && value !== (value | 0) ? BigInt(value) : value;
}
