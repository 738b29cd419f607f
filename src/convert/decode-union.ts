import { Fault, isWrongValue, under, valueFault } from "../errors.js";
import { misfit, mismatch } from "../schema/describe.js";
import {
  type Fields,
  nameOf,
  type Schema,
  type StructSchema,
  shapeOf,
  spellingIn,
  tagOf,
  type UnionSchema,
} from "../schema/schema.js";
import { isTable } from "../schema/tree.js";
import { likeliestFirst, mayHoldKey, memberHolding, memberNamed, payloadOf, wrongTag } from "../schema/union.js";
import { type Decoder, type DecoderOf, type Source, type Trials, tableIn } from "./source.js";

type Decoders = (source: Source) => DecoderOf;

export function unionDecoder(schema: UnionSchema, source: Source, compile: DecoderOf, decoders: Decoders): Decoder {
  const bare =
    schema.tag === undefined
      ? untaggedDecoder(schema, source, compile, decoders)
      : taggedDecoder(schema, source, compile);
  const decode = source.traits.positional ? orNamedMember(schema, source, compile, bare) : bare;
  if (!source.live) return decode;
  return (value, depth, inherited) => {
    const member = isTable(value) ? undefined : memberHolding(schema, value);
    return member ? compile(member)(value, depth) : decode(value, depth, inherited);
  };
}

/** Compact MessagePack has a member under its name where it would not come back bare, as it once had them all. */
function orNamedMember(schema: UnionSchema, source: Source, compile: DecoderOf, bare: Decoder): Decoder {
  return (stored, depth, inherited) => {
    const named = namedMemberIn(schema, stored, source);
    if (!named) return bare(stored, depth, inherited);
    const { member, name, payload } = named;
    try {
      const value = compile(payloadOf(schema, member))(payload, depth);
      const { hasImpliedTag } = member as StructSchema;
      if (schema.tag !== undefined && !hasImpliedTag)
        (value as Fields)[nameOf(member as StructSchema, schema.tag)] = name;
      return value;
    } catch (error) {
      if (isWrongValue(error) && mayHoldKey(schema, name)) return bare(stored, depth, inherited);
      throw under(name, error);
    }
  };
}

export function namedMemberIn(
  schema: UnionSchema,
  stored: unknown,
  { traits }: Source,
): { member: Schema; name: string; payload: unknown } | undefined {
  const [name, other] = isTable(stored) ? Object.keys(stored) : [];
  const member = name === undefined || other !== undefined ? undefined : memberNamed(schema, name);
  if (!member || name === undefined || (traits.positional !== "write" && mayHoldKey(schema, name))) return undefined;
  return { member, name, payload: (stored as Fields)[name] };
}

function taggedDecoder(schema: UnionSchema, source: Source, compile: DecoderOf): Decoder {
  const members = new Map(schema.members.map((member) => [tagOf(member), { member, decode: compile(member) }]));
  const [first, tag] = [schema.members[0] as StructSchema, schema.tag as string];
  return (input, depth, inherited) => {
    const list = source.traits.positional && Array.isArray(input) ? input : undefined;
    const stored = list ? { [tag]: list[0] } : tableIn(source, schema, input);
    const key = spellingIn(stored, first, tag);
    const found = key === undefined ? undefined : stored[key];
    const chosen = typeof found === "object" ? undefined : members.get(String(found).trim());
    if (!chosen) throw under(key ?? tag, wrongTag(schema.members, found), nameOf(first, tag));
    // Another member's defaults must not be mixed in.
    const isSame = inherited !== undefined && memberHolding(schema, inherited) === chosen.member;
    const fields = list && (chosen.member as StructSchema).hasImpliedTag ? list.slice(1) : (list ?? stored);
    return chosen.decode(fields, depth, isSame ? inherited : undefined);
  };
}

function untaggedDecoder(schema: UnionSchema, source: Source, compile: DecoderOf, decoders: Decoders): Decoder {
  const trials = trialsFor(source, decoders);
  const choose = chooser(schema, source, trials);
  return (stored, depth) => {
    const doubts = trials.doubts;
    const { member, value } = choose(stored, depth);
    // Only the doubts of the member that was chosen are worth a warning.
    return source.trials || doubts === trials.doubts ? value : compile(member)(stored, depth);
  };
}

/** A failed attempt must leave no trace, in the tree or as a warning. */
export function trialsFor(source: Source, decoders: Decoders): Trials {
  if (source.trials) return source.trials;
  const trials: Trials = { passes: [], doubts: 0 };
  const trial = { ...source, trials, consumesTree: false, forgives: false, onDoubt: (): number => trials.doubts++ };
  trials.passes.push(decoders({ ...trial, exact: true }), decoders(trial));
  return trials;
}

const LISTS = ["array", "set", "tuple", "map", "bytes", "any"];

interface Choice {
  readonly member: Schema;
  readonly value: unknown;
}

/** Takes the first member that fits as the tree stands, and only then one for which `"8080"` is a number. */
export function chooser(
  schema: UnionSchema,
  source: Source,
  trials: Trials,
): (stored: unknown, depth: number) => Choice {
  const passes = source.exact ? 1 : 2;
  // Members that begin alike would try each of their parts again, which in a recursive type doubles at every level.
  const outcomes = new Map<unknown, { member: Schema; decode: Decoder } | Fault>();
  let open = 0;
  // Where structs are written with names, a list is first of all a list.
  const { positional } = source.traits;
  const listsAreStructs =
    positional === "write" || (positional && !schema.members.some((member) => LISTS.includes(shapeOf(member).kind)));

  function search(stored: unknown, depth: number): Choice {
    const members = likeliestFirst(schema.members, stored);
    let inner: Fault | undefined;
    for (let pass = 0; pass < passes; pass++) {
      inner = undefined;
      for (const member of members) {
        const hasItsFields = member.kind === "struct" && Array.isArray(stored) && stored.length === member.fields.size;
        if (!(hasItsFields && listsAreStructs) && !mayFit(member, stored, pass === 0, source)) continue;
        try {
          const decode = (trials.passes[pass] as DecoderOf)(member);
          const value = decode(stored, depth);
          if (open > 1 && typeof stored === "object") outcomes.set(stored, { member, decode });
          return { member, value };
        } catch (error) {
          if (!isWrongValue(error)) throw error;
          if (error.trail?.length) inner ??= error;
        }
      }
    }
    const fault = inner ?? fitsNone(schema, stored);
    if (open > 1 && typeof stored === "object") outcomes.set(stored, copyOf(fault));
    throw fault;
  }

  return (stored, depth) => {
    open++;
    try {
      const known = outcomes.size > 0 ? outcomes.get(stored) : undefined;
      if (known instanceof Fault) throw copyOf(known);
      return known ? { member: known.member, value: known.decode(stored, depth) } : search(stored, depth);
    } finally {
      if (--open === 0 && outcomes.size > 0) outcomes.clear();
    }
  };
}

/** A fault gathers its place on the way out, so one that is thrown twice must be two. */
function copyOf({ message, trail, field, cause }: Fault): Fault {
  return Object.assign(valueFault("TYPE", message, cause), { trail, field });
}

function fitsNone(schema: UnionSchema, stored: unknown): Fault {
  if (typeof stored !== "object") return misfit(schema);
  const hasStructs = isTable(stored) && schema.members.some(({ kind }) => kind === "struct");
  return hasStructs ? valueFault("TYPE", "fits no member of its t.union") : mismatch(schema, stored);
}

/** A quick look, which spares most of the exceptions, and leaves the error of the member that was meant. */
function mayFit(schema: Schema, stored: unknown, exact: boolean, source: Source): boolean {
  const isObject = typeof stored === "object" && stored !== null;
  switch (schema.kind) {
    case "struct":
      if (!isTable(stored)) return isObject && !exact;
      for (const [key, type] of schema.fields) {
        const isText = type.kind === "literal" && typeof type.values[0] === "string" && typeof stored[key] === "string";
        if (isText && !mayFit(type, (stored[key] as string).trim(), true, source)) return false;
      }
      return true;
    case "array":
    case "set":
    case "tuple":
      return exact ? Array.isArray(stored) : isObject;
    case "record":
    case "map":
      return isObject;
    case "string":
    case "char":
    case "enum":
      return typeof stored === "string";
    case "literal":
      return !isObject && (!exact || schema.values.some((value) => String(value) === String(stored)));
    case "bool":
    case "number":
    case "integer":
    case "float":
      return !isObject && (typeof stored !== "string" || !exact || Boolean(source.traits.untyped));
    default:
      return true;
  }
}
