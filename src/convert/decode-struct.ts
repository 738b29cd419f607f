import { addIssue, type Fault, under } from "../errors.js";
import { defaultOf, REQUIRED, suppliesDefaults, whenMissing } from "../schema/absence.js";
import { mismatch } from "../schema/describe.js";
import { ANY, type Fields, nameOf, type Schema, type StructSchema, spellingIn } from "../schema/schema.js";
import { deeper } from "./encode-any.js";
import { doubtNearKey, doubtSecondSpelling, nearKey } from "./near-keys.js";
import { type Decoder, type DecoderOf, type Source, tableIn } from "./source.js";
import { isForgivable, isRejected, keepUnknownKey, rejectedKey } from "./unknown-keys.js";

export function structDecoder(schema: StructSchema, source: Source, compile: DecoderOf): Decoder {
  const keys = [...schema.fields.keys()].slice(schema.hasImpliedTag ? 1 : 0);
  const names = keys.map((key) => nameOf(schema, key));
  const types = keys.map((key) => schema.fields.get(key) as Schema);
  const fields = types.map(compile);
  const ifMissing = types.map(whenMissing);
  const indexes = new Map(keys.map((key, index) => [key, index]));
  const isRenamed = schema.names !== undefined;
  const pairs = keys.filter((key) => schema.observed?.includes(nameOf(schema, key)));
  const mixesPairs = pairs.length > 0 && pairs.length < keys.length;
  const mayReuse = source.consumesTree && !source.forgives && schema.prototype === Object.prototype && !isRenamed;
  const decodeUnknown = compile(ANY);

  function fieldsIn(stored: unknown): Fields {
    if (!Array.isArray(stored) || !source.traits.positional || stored.length > keys.length)
      return tableIn(source, schema, stored);
    return Object.fromEntries(stored.map((item, index) => [keys[index], item]));
  }

  /** A plain object has no defaults of its own, so such a table can be the value. */
  function hasOnlyFields(stored: Fields): boolean {
    let index = 0;
    for (const key in stored) if (key !== keys[index++] && !indexes.has(key)) return false;
    return true;
  }

  /** A setter may assign other fields, so the data fields come after it, and win. */
  function withPairsFirst(stored: Fields): Fields {
    return { ...Object.fromEntries(Object.entries(stored).filter(([key]) => pairs.includes(key))), ...stored };
  }

  /** Gives the index of the field that `key` is another spelling of, if it is the one to be read. */
  function readOther(stored: Fields, value: Fields, key: string, depth: number): number | undefined {
    const main = schema.aliases?.get(key) ?? key;
    if (schema.fields.has(main)) {
      const used = spellingIn(stored, schema, main);
      if (used === key) return indexes.get(main);
      doubtSecondSpelling(source, used as string, key);
      return undefined;
    }
    if (schema.derived?.includes(key)) return undefined;
    const meant = nearKey(schema, stored, key);
    if (isRejected(source, key, depth)) throw rejectedKey(meant);
    if (meant) doubtNearKey(source, key, meant);
    keepUnknownKey(schema, value, key, decodeUnknown(stored[key], depth));
    return undefined;
  }

  function fillMissing(stored: Fields, value: Fields, earlier: Fault | undefined): Fault | undefined {
    let faults = earlier;
    for (let index = 0; index < keys.length; index++) {
      const missing = ifMissing[index];
      if (missing === undefined) continue;
      const key = keys[index] as string;
      const name = names[index] as string;
      if (defaultOf(value, name) !== undefined) continue;
      const isGiven = defaultOf(stored, spellingIn(stored, schema, key) ?? key) !== undefined;
      // A wrong value has been reported, unless it was passed over in the hope of a default.
      if (isGiven && !source.forgives) continue;
      if (missing === null) value[name] = null;
      if (missing !== REQUIRED) continue;
      const fault = mismatch(types[index] as Schema, undefined);
      const misspelt = Object.keys(stored).find((other) => nearKey(schema, stored, other) === key);
      if (misspelt) fault.message += `. ${misspelt} may be a misspelling of it`;
      faults = addIssue(faults, under(key, fault, name));
    }
    return faults;
  }

  return (input, depth, inherited) => {
    const stored = mixesPairs ? withPairsFirst(fieldsIn(input)) : fieldsIn(input);
    const itemDepth = deeper(source, depth);
    const isReused = mayReuse && inherited === undefined && hasOnlyFields(stored);
    const value = isReused ? stored : suppliesDefaults(schema, inherited) ? inherited : schema.create();
    let found = 0;
    let faults: Fault | undefined;
    for (const key in stored) {
      const item = stored[key];
      if (item === undefined) continue;
      let name = key;
      try {
        // Keys nearly always come in their declared order, which spares the lookup.
        const index = key === keys[found] ? found : (indexes.get(key) ?? readOther(stored, value, key, itemDepth));
        if (index === undefined) continue;
        const decode = fields[index] as Decoder;
        if (isRenamed) name = names[index] as string;
        const made =
          typeof item === "object" && !isReused ? decode(item, itemDepth, value[name]) : decode(item, itemDepth);
        if (!isReused || !Object.is(made, item)) value[name] = made;
        found++;
      } catch (error) {
        if (!isForgivable(source, error)) faults = addIssue(faults, under(key, error, name));
      }
    }
    if (found < keys.length && !schema.isPartial) faults = fillMissing(stored, value, faults);
    if (faults) throw faults;
    return value;
  };
}
