/** Unions, seen from a value: which member it is, and what all members have in common. */
import { under, unlessFaulty, valueFault } from "../errors.js";
import { convert, isExactly, isPlain, scalarCheck } from "./checks.js";
import { describeValue, misfit, mismatch, oneOf } from "./describe.js";
import {
  ANY,
  type CustomSchema,
  childOf,
  compiler,
  type Fields,
  nameOf,
  plainStruct,
  type Schema,
  type StructSchema,
  shapeOf,
  tagOf,
  type UnionSchema,
  without,
} from "./schema.js";
import { isTable } from "./tree.js";

export function unionOf(members: Schema[], tag?: string): UnionSchema {
  let common: Schema | undefined;
  return {
    kind: "union",
    members,
    tag,
    // Not before it is asked for: the members of a recursive type are still being built.
    get common(): Schema {
      common ??= commonShape(this.members);
      return common;
    },
  };
}

function commonShape(members: readonly Schema[]): Schema {
  const [first = ANY] = members;
  const all = <Kind extends Schema["kind"]>(kind: Kind): (Schema & { kind: Kind })[] | undefined =>
    members.every((member) => member.kind === kind) ? (members as never) : undefined;
  if (members.every((member) => member === first)) return first;
  const [structs, arrays, options] = [all("struct"), all("array"), all("option")];
  if (structs) return commonStruct(structs);
  if (arrays) return { kind: "array", item: oneOrUnion(arrays.map(({ item }) => item)) };
  if (options) return { kind: "option", inner: oneOrUnion(options.map(({ inner }) => inner)), none: null };
  const isText = (member: Schema): boolean =>
    member.kind === "string" || (member.kind === "literal" && member.values.every((text) => typeof text === "string"));
  return members.every(isText) ? { kind: "string" } : ANY;
}

function commonStruct(structs: readonly StructSchema[]): StructSchema {
  const keys = new Set(structs.flatMap(({ fields }) => [...fields.keys()]));
  const typeOf = (key: string): Schema => oneOrUnion(structs.flatMap(({ fields }) => fields.get(key) ?? []));
  const isAttribute = (key: string): boolean => structs.some(({ attributes }) => attributes?.get(key)?.attribute);
  return {
    ...plainStruct(),
    fields: new Map(Array.from(keys, (key) => [key, typeOf(key)])),
    // XML writes a member by the common type.
    attributes: new Map([...keys].filter(isAttribute).map((key) => [key, { attribute: true }])),
    names: new Map(structs.flatMap(({ names = [] }) => [...names])),
    aliases: new Map(structs.flatMap(({ aliases = [] }) => [...aliases].filter(([alias]) => !keys.has(alias)))),
  };
}

export function oneOrUnion(schemas: readonly Schema[]): Schema {
  const members = [...new Set(schemas)];
  return members.length === 1 ? (members[0] as Schema) : unionOf(members);
}

/** Where a union is stored as variants are, the name of a member: its index, or its tag. */
export function variantName(union: UnionSchema, member: Schema): string {
  return union.tag === undefined ? String(union.members.indexOf(member)) : tagOf(member);
}

const payloads = new WeakMap<Schema, Schema>();

/** What lies under that name, which makes the tag needless. */
export function payloadOf({ tag }: UnionSchema, member: Schema): Schema {
  if (tag === undefined) return member;
  if (!payloads.has(member)) payloads.set(member, without(member as StructSchema, [tag]));
  return payloads.get(member) as Schema;
}

/** The member that `key` names, if a table of that one key is the union stored as variants are. */
export function memberNamed(union: UnionSchema, key: string): Schema | undefined {
  return union.members.find((member) => variantName(union, member) === key);
}

/** True if a table with this key may be a member as it stands. */
export function mayHoldKey({ members }: UnionSchema, key: string): boolean {
  return members
    .map(shapeOf)
    .some((shape) =>
      shape.kind === "struct" ? shape.fields.has(key) || shape.aliases?.has(key) : KEYED.includes(shape.kind),
    );
}

const KEYED = ["record", "map", "variants", "any"];

/** The member that a value is. One that only comes close is given too, so that its encoder can say what is wrong. */
export function memberHolding({ members, tag }: UnionSchema, value: unknown): Schema | undefined {
  if (tag !== undefined) return members.find((member) => hasTag(member as StructSchema, tag, value));
  const close = members.filter((member) => holds(member, value, "by kind"));
  if (close.length < 2) return close[0];
  const ordered = likeliestFirst(close, value);
  const first = (how: Closeness): Schema | undefined => ordered.find((member) => holds(member, value, how));
  return first("unrounded") ?? first("in every part") ?? ordered[0];
}

export function requireMember(union: UnionSchema, value: unknown): Schema {
  const member = memberHolding(union, value);
  if (member) return member;
  if (union.tag === undefined)
    throw typeof value === "object" || value === undefined ? mismatch(union, value) : misfit(union);
  const near = union.members.find((other) => isInstance(other as StructSchema, value)) as StructSchema | undefined;
  if (!near) throw mismatch(union, value);
  const allowed = union.members.filter((other) => isInstance(other as StructSchema, value));
  throw under(nameOf(near, union.tag), wrongTag(allowed, (value as Fields)[nameOf(near, union.tag)]));
}

export function wrongTag(members: readonly Schema[], found: unknown): unknown {
  const expected = oneOf(members.map(tagOf));
  const predicate =
    typeof found === "string" ? `is not ${expected}` : `is ${describeValue(found)}, expected ${expected}`;
  return valueFault("TYPE", predicate);
}

/**
 * Defaults and unknown keys let nearly any object fit nearly any struct. So the structs take one another's places
 * by how many of its keys they know, and one that knows none is out where another knows some.
 */
export function likeliestFirst(members: readonly Schema[], table: unknown): readonly Schema[] {
  const structs = isTable(table) ? members.filter((member) => shapeOf(member).kind === "struct") : [];
  if (structs.length < 2) return members;
  const keys = Object.keys(table as Fields);
  const ranked = structs
    .map((member) => {
      const { fields, aliases } = shapeOf(member) as StructSchema;
      return { member, known: keys.filter((key) => fields.has(key) || aliases?.has(key)).length };
    })
    .sort((first, second) => second.known - first.known)
    .filter(({ known }, _index, [best]) => known > 0 || best?.known === 0);
  return members.flatMap((member) => (structs.includes(member) ? (ranked.shift()?.member ?? []) : member));
}

function hasTag(member: StructSchema, tag: string, value: unknown): boolean {
  if (!isInstance(member, value)) return false;
  const name = nameOf(member, tag);
  return value[name] === tagOf(member) || (Boolean(member.hasImpliedTag) && !Object.hasOwn(value, name));
}

function isInstance(struct: StructSchema, value: unknown): value is Fields {
  if (isPlain(struct)) return isTable(value);
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === struct.prototype;
}

/** How closely a value is tested. A `t.f32` would round a number that another member holds as it is. */
type Closeness = "by kind" | "in every part" | "unrounded";

function holds(schema: Schema, value: unknown, how: Closeness): boolean {
  return testOf(schema)(value, how);
}

type Test = (value: unknown, how: Closeness) => boolean;

const testOf: (schema: Schema) => Test = compiler<Test>((schema): Test => {
  const holdsAll = (items: Iterable<unknown>, how: Closeness): boolean =>
    how === "by kind" ||
    [...items].every((item, index) => holds(childOf(schema, schema.kind === "record" ? "" : index), item, how));
  switch (schema.kind) {
    case "any":
    case "standard":
      return () => true;
    case "option":
      return (value, how) => value === schema.none || holds(schema.inner, value, how);
    case "newtype":
      return (value, how) => holds(schema.inner, value, how);
    case "custom":
      return (value, how) => Boolean(unlessFaulty(() => comesBack(schema, value, how)));
    case "union":
      return (value, how) => schema.members.some((member) => holds(member, value, how));
    case "array":
    case "tuple": {
      const length = schema.kind === "tuple" ? schema.items.length : schema.length;
      return (value, how) => Array.isArray(value) && value.length === (length ?? value.length) && holdsAll(value, how);
    }
    case "set":
      return (value, how) => isExactly(Set, value) && holdsAll(value, how);
    case "map":
      return (value, how) => isExactly(Map, value) && holdsAll(value, how);
    case "record":
      return (value, how) => isTable(value) && holdsAll(Object.values(value), how);
    case "variants":
      return (value, how) => {
        const variant = isTable(value) ? schema.variants.get(value.type as string) : undefined;
        if (!variant) return false;
        return how === "by kind" || variant.form === "unit" || holds(variant.payload, (value as Fields).value, how);
      };
    case "struct": {
      const fields = [...schema.fields].slice(schema.hasImpliedTag ? 1 : 0);
      const has = (value: Fields, how: Closeness): boolean =>
        fields.every(([key, type]) => holds(type, value[nameOf(schema, key)], how));
      // A look at every field's kind spares the descent into a member that differs only further on.
      return (value, how) =>
        isInstance(schema, value) && (how === "by kind" || (has(value, "by kind") && has(value, how)));
    }
    case "literal":
      return (value) => schema.values.includes(value as string);
    default: {
      const [check, kind] = [scalarCheck(schema), PRIMITIVES[schema.kind]];
      return (value, how) => {
        // Most values fail by their kind alone, which costs no exception.
        const checked = typeof value === kind ? unlessFaulty(() => check(value)) : undefined;
        return checked !== undefined && (how !== "unrounded" || Object.is(checked, value));
      };
    }
  }
});

/** An `encode` such as `String` takes anything, so only what comes back tells whose value it is. */
function comesBack(schema: CustomSchema, value: unknown, how: Closeness): boolean {
  const kindOf = (of: unknown): unknown => (of === null || of === undefined ? of : Object.getPrototypeOf(of));
  const stored = convert(schema, "encode", value);
  return holds(schema.inner, stored, how) && kindOf(convert(schema, "decode", stored)) === kindOf(value);
}

const PRIMITIVES: Readonly<Record<string, string>> = {
  bool: "boolean",
  string: "string",
  char: "string",
  enum: "string",
  number: "number",
  integer: "number",
  float: "number",
  bigint: "bigint",
  date: "object",
  bytes: "object",
  unit: "object",
};
