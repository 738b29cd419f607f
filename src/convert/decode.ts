import { addIssue, type Fault, under, valueFault } from "../errors.js";
import { whenNull } from "../schema/absence.js";
import { convert, isExactly } from "../schema/checks.js";
import { deepCopy } from "../schema/copy.js";
import { misfit, mismatch } from "../schema/describe.js";
import { compiler, type Fields, type MapSchema, type Schema, unionIn, type VariantsSchema } from "../schema/schema.js";
import { ABSENT, isTable, setKey } from "../schema/tree.js";
import { scalarDecoder } from "./decode-scalar.js";
import { standardDecoder } from "./decode-standard.js";
import { structDecoder } from "./decode-struct.js";
import { unionDecoder } from "./decode-union.js";
import { deeper } from "./encode-any.js";
import { claimEntry, claimItem, claimList, mapOf, setOf } from "./heap.js";
import { inItsAction } from "./observed.js";
import { type Decoder, type DecoderOf, type Source, tableIn } from "./source.js";
import { isForgivable } from "./unknown-keys.js";

export type { Decoder, Source };

/** Returns the source of decoders for one format. A decoder's fault holds every wrong value that it found. */
export function decoders(source: Source): DecoderOf {
  return compiler<Decoder>((schema, compile) => {
    const usual = decoderFor(schema, source, compile);
    return source.intercept?.(schema, usual) ?? usual;
  });
}

function decoderFor(schema: Schema, source: Source, compile: DecoderOf): Decoder {
  switch (schema.kind) {
    case "any":
      return (stored, depth) => decodeAny(source, stored, depth);
    case "option": {
      const inner = compile(schema.inner);
      const none = whenNull(schema);
      return (stored, depth, inherited) => {
        if (stored === null || stored === undefined) return none;
        return stored === ABSENT ? undefined : inner(stored, depth, inherited);
      };
    }
    case "newtype":
      return compile(schema.inner);
    case "standard":
      return standardDecoder(schema, source, compile);
    case "custom": {
      const inner = compile(schema.inner);
      if (source.live)
        return (value, depth) => convert(schema, "decode", inner(convert(schema, "encode", value), depth));
      const fromList = schema.orList && compile(schema.orList);
      return (stored, depth) =>
        fromList && Array.isArray(stored) ? fromList(stored, depth) : convert(schema, "decode", inner(stored, depth));
    }
    case "array": {
      const item = compile(schema.item);
      const floatBits = source.consumesTree && schema.item.kind === "float" ? schema.item.bits : undefined;
      return (stored, depth) => {
        const list = listIn(source, schema, stored, schema.length);
        const itemDepth = deeper(source, depth);
        return floatBits && areFloats(list, floatBits) ? list : decodeItems(list, itemDepth, item, source.consumesTree);
      };
    }
    case "set": {
      const item = compile(schema.item);
      return (stored, depth) => setOf(decodeItems(listIn(source, schema, stored), deeper(source, depth), item));
    }
    case "tuple": {
      const items = schema.items.map(compile);
      return (stored, depth) => {
        let index = 0;
        const next: Decoder = (item, itemDepth) => (items[index++] as Decoder)(item, itemDepth);
        return decodeItems(listIn(source, schema, stored, items.length), deeper(source, depth), next);
      };
    }
    case "record": {
      const item = compile(schema.value);
      return (stored, depth) =>
        decodeEntries(source, tableIn(source, schema, stored), Object.create(schema.prototype), depth, item);
    }
    case "map":
      return mapDecoder(schema, source, compile);
    case "struct":
      return inItsAction(schema, structDecoder(schema, source, compile));
    case "variants":
      return variantsDecoder(schema, source, compile);
    case "union":
      return unionDecoder(schema, source, compile, decoders);
    default:
      return scalarDecoder(schema, source.traits, source.exact);
  }
}

function decodeAny(source: Source, stored: unknown, depth: number): unknown {
  if (typeof stored !== "object" || stored === null) return stored;
  if (source.traits.lossless) return deepCopy(stored);
  // The parser has checked the depth.
  if (source.consumesTree) return stored;
  const item: Decoder = (child, itemDepth) => decodeAny(source, child, itemDepth);
  if (Array.isArray(stored)) return decodeItems(stored, deeper(source, depth), item);
  if (isTable(stored)) return decodeEntries(source, stored, {}, depth, item);
  if (stored instanceof Map) return mapOf(decodeItems([...stored], depth, item) as [unknown, unknown][]);
  return stored instanceof Uint8Array ? new Uint8Array(stored) : deepCopy(stored);
}

function listIn({ traits, live }: Source, schema: Schema, stored: unknown, length?: number): readonly unknown[] {
  // Other programs store a list of bytes as bytes, and a migration may hand over a `Set`. A clone has neither.
  const isBytes = stored instanceof Uint8Array && (live || !traits.lossless);
  if (isBytes) claimList(stored.length);
  const list = Array.isArray(stored)
    ? stored
    : isBytes || stored instanceof Set || isExactly(Set, stored)
      ? [...stored]
      : undefined;
  if (list && (length === undefined || list.length === length)) return list;
  throw mismatch(schema, stored);
}

/** V8 boxes each number of a list that passes through a loop for items of all kinds. */
function areFloats(list: readonly unknown[], bits: 32 | 64): boolean {
  for (let index = 0; index < list.length; index++) {
    const item = list[index];
    if (typeof item !== "number" || (bits === 32 && Math.fround(item) !== item)) return false;
  }
  return true;
}

function decodeItems(stored: readonly unknown[], depth: number, decodeItem: Decoder, inPlace = false): unknown[] {
  if (!inPlace) claimList(stored.length);
  const items = inPlace ? (stored as unknown[]) : stored.slice();
  let faults: Fault | undefined;
  for (let index = 0; index < items.length; index++) {
    claimItem();
    try {
      items[index] = decodeItem(items[index], depth);
    } catch (error) {
      faults = addIssue(faults, under(index, error));
    }
  }
  if (faults) throw faults;
  return items;
}

function decodeEntries(source: Source, stored: Fields, target: Fields, depth: number, decodeItem: Decoder): Fields {
  const itemDepth = deeper(source, depth);
  let size = 0;
  let faults: Fault | undefined;
  for (const key of Object.keys(stored)) {
    claimEntry(size++);
    try {
      setKey(target, key, decodeItem(stored[key], itemDepth));
    } catch (error) {
      if (!isForgivable(source, error)) faults = addIssue(faults, under(key, error));
    }
  }
  if (faults) throw faults;
  return target;
}

function mapDecoder(schema: MapSchema, source: Source, compile: DecoderOf): Decoder {
  const decodeKey = compile(schema.key);
  // A table's keys are text whatever their type, as all scalars are in an untyped format. A union's are text only
  // where its strings are all that it has.
  const decodeTextKey = lazily(() =>
    unionIn(schema.key) ? decodeKey : decoders({ ...source, traits: { ...source.traits, untyped: true } })(schema.key),
  );
  const decodeValue = compile(schema.value);
  const decodePair = compile({ kind: "tuple", items: [schema.key, schema.value] });
  return (stored, depth) => {
    const itemDepth = deeper(source, depth);
    if (Array.isArray(stored)) return mapOf(decodeItems(stored, itemDepth, decodePair) as [unknown, unknown][]);
    const [entries, readKey] =
      stored instanceof Map || isExactly(Map, stored)
        ? [stored, decodeKey]
        : [entriesOf(tableIn(source, schema, stored)), decodeTextKey()];
    const map = new Map<unknown, unknown>();
    let index = 0;
    let faults: Fault | undefined;
    for (const [storedKey, item] of entries) {
      claimEntry(index);
      try {
        const key = readKey(storedKey, itemDepth);
        if (map.has(key)) throw valueFault("TYPE", "is a second spelling of an earlier key");
        map.set(key, decodeValue(item, itemDepth));
      } catch (error) {
        const place = typeof storedKey === "string" ? storedKey : index;
        if (!isForgivable(source, error)) faults = addIssue(faults, under(place, error));
      }
      index++;
    }
    if (faults) throw faults;
    return map;
  };
}

/** One at a time, as all the pairs at once would take more memory than the table. */
function* entriesOf(table: Fields): Iterable<[string, unknown]> {
  for (const key of Object.keys(table)) yield [key, table[key]];
}

function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

function variantsDecoder(schema: VariantsSchema, source: Source, compile: DecoderOf): Decoder {
  const payloads = new Map([...schema.variants].map(([name, { payload }]) => [name, compile(payload)]));
  return (input, depth) => {
    const stored =
      source.live && isTable(input) && typeof input.type === "string" ? { [input.type]: input.value ?? null } : input;
    const entries =
      typeof stored === "string" ? [[stored, null] as const] : Object.entries(tableIn(source, schema, stored));
    const [type = "", payload] = entries[0] ?? [];
    const variant = schema.variants.get(type);
    if (!variant || entries.length !== 1) throw misfit(schema);
    if (variant.form === "unit" && payload === null) return { type };
    try {
      return { type, value: (payloads.get(type) as Decoder)(payload, deeper(source, depth)) };
    } catch (error) {
      throw under(type, error);
    }
  };
}
