import { under, valueFault } from "../errors.js";
import { defaultOf, suppliesDefaults, whenMissing, whenNull } from "../schema/absence.js";
import { checkStruct } from "../schema/checks.js";
import { type Fields, namesOf, type StructSchema, tagOf, unwrap } from "../schema/schema.js";
import { setKey, type Table, type Tree } from "../schema/tree.js";
import {
  countItems,
  deeper,
  type Encoder,
  type EncoderOf,
  encodeAny,
  holdString,
  mayShare,
  type Target,
} from "./encode-any.js";
import { hiddenStateCheck } from "./hidden-state.js";
import { hasShadowingKeys, isRejected, namelessKey, rejectedKey, unknownEntries } from "./unknown-keys.js";

export function structEncoder(schema: StructSchema, target: Target, compile: EncoderOf): Encoder {
  const [keys, names, types] = [[...schema.fields.keys()], namesOf(schema), [...schema.fields.values()]];
  const fields = types.map(compile);
  const impliedTag = schema.hasImpliedTag ? tagOf(schema) : undefined;
  const unknownEntriesOf = unknownEntries(schema);
  const positional = target.traits.positional === "write";
  const [ifMissing, ifNull] = [types.map(whenMissing), types.map(whenNull)];
  const inherits = types.map((type) => ["struct", "union"].includes(unwrap(type).kind));
  // A field that the value only inherits would not be written.
  const isShareable =
    target.shares &&
    !schema.names &&
    !hiddenStateCheck(schema) &&
    !names.some((name) => name in Object(schema.prototype));

  /** A field with no value is left out where a load restores it, unless a null would say it better. */
  function canLeaveOut(index: number, value: Fields, defaults: Fields): boolean {
    const name = names[index] as string;
    if (schema.isPartial && !Object.hasOwn(value, name)) return true;
    const item = defaultOf(value, name);
    const byDefault = defaultOf(defaults, name);
    if (positional || (item === undefined && Object.hasOwn(value, name) && value[name] !== undefined)) return false;
    if (item !== (byDefault === undefined ? ifMissing[index] : byDefault)) return false;
    if (!target.traits.null || ifNull[index] !== item) return true;
    return item === undefined && (!Object.hasOwn(value, name) || Object.hasOwn(defaults, name));
  }

  /** True if the value's keys are those of its table, in their order. A writer passes over what is `undefined`. */
  function hasOwnLayout(value: Fields, defaults: Fields): boolean {
    if (!mayShare(target, value) || hasShadowingKeys(value)) return false;
    let index = 0;
    for (const key in value) {
      while (key !== names[index]) if (index === names.length || !isLeftOut(index++, value, defaults)) return false;
      const item = value[key];
      if (item === undefined ? !isLeftOut(index, value, defaults) : item === null && ifNull[index] !== null)
        return false;
      if (typeof item === "function") return false;
      index++;
    }
    while (index < names.length) if (!isLeftOut(index++, value, defaults)) return false;
    return true;
  }

  function isLeftOut(index: number, value: Fields, defaults: Fields): boolean {
    return value[names[index] as string] === undefined && canLeaveOut(index, value, defaults);
  }

  /** The value stands for its own table, unless some field needs converting. */
  function share(value: Fields, depth: number, defaults: Fields): Tree {
    let table = value;
    let index = 0;
    try {
      for (const key in value) {
        while (key !== names[index] && index < names.length) index++;
        const item = value[key];
        if (item === undefined) continue;
        const encode = fields[index] as Encoder;
        const tree =
          typeof item === "object" && inherits[index] ? encode(item, depth, defaults[key]) : encode(item, depth);
        if (Object.is(tree, item)) continue;
        if (table === value) table = { ...value };
        table[key] = tree;
      }
    } catch (error) {
      throw under(names[index] as string, error);
    }
    return positional && table !== value ? keys.map((key) => table[key] as Tree) : (table as Table);
  }

  return (input, depth, inherited) => {
    const isExact = typeof input === "object" && input !== null && Object.getPrototypeOf(input) === schema.prototype;
    const value = isExact ? (input as Fields) : checkStruct(schema, input);
    const itemDepth = deeper(target, depth);
    const defaults = suppliesDefaults(schema, inherited) ? inherited : schema.sample;
    countItems(target, names.length);
    if (isShareable && isExact && hasOwnLayout(value, defaults)) return share(value, itemDepth, defaults);
    const table: Table = {};
    let index = 0;
    if (impliedTag !== undefined) table[keys[index++] as string] = impliedTag;
    try {
      for (; index < names.length; index++) {
        const name = names[index] as string;
        const key = keys[index] as string;
        const encode = fields[index] as Encoder;
        const item = value[name];
        if (typeof item === "object" && item !== null) {
          table[key] = encode(item, itemDepth, defaults[name]);
        } else if (item !== undefined && item !== null && typeof item !== "function") {
          table[key] = encode(item, itemDepth);
        } else if (!canLeaveOut(index, value, defaults)) {
          table[key] = encode(item === null || Object.hasOwn(value, name) ? item : undefined, itemDepth);
        }
      }
    } catch (error) {
      throw under(names[index] as string, error);
    }
    const unknown = unknownEntriesOf(value);
    if (unknown.length > 0) addUnknown(schema, table, unknown, target, itemDepth);
    return positional ? keys.map((key) => table[key] as Tree) : table;
  };
}

function addUnknown(
  schema: StructSchema,
  table: Table,
  entries: readonly [string, unknown][],
  target: Target,
  depth: number,
): void {
  target.onUnknownKey?.();
  for (const [key, item] of entries) {
    if (isRejected(target, key, depth)) throw under(key, rejectedKey());
    if (target.traits.positional === "write") throw namelessKey(key, target.name);
    try {
      if (schema.fields.has(key) || schema.aliases?.has(key))
        throw valueFault("TYPE", "is not a field, but the file's key for one. Use the field's own name");
      setKey(table, holdString(target, key), encodeAny(target, item, depth));
    } catch (error) {
      throw under(key, error);
    }
  }
}
