/** Random types, each with an arbitrary for its values. */
import fc from "fast-check";
import { t } from "../../src/index.js";

const TRICKY_WORDS = [
  "",
  " ",
  "no",
  "null",
  "~",
  "1",
  "01",
  "1e3",
  "true",
  "2031-12-31",
  "a.b",
  "a b",
  "#",
  "- x",
  "é",
];
const TRICKY_KEYS = ["__proto__", "constructor", "toString", "toJSON", "toISOString", "<<", "$ref", "$id", "_bsontype"];
const FIELD_NAMES = ["a", "b", "name", "size", "path", "type", "value", "fontSize", "snake_case", "item"];
const VARIANT_NAMES = ["Dot", "Circle", "Line", "Box", "Other"];

const integer = (min, max) => fc.integer({ min, max });
const wide = (bits, signed) =>
  fc.bigInt({ min: signed ? -(2n ** (bits - 1n)) : 0n, max: 2n ** (signed ? bits - 1n : bits) - 1n });

/** With `wild`, also what some formats cannot hold: null, NaN, control characters, odd keys, undeclared types. */
export function typedValues({ wild }) {
  const printable = fc.string({ unit: "grapheme", maxLength: 6 });
  const text = fc.oneof(
    fc.string({ maxLength: 8 }),
    printable,
    fc.constantFrom(...TRICKY_WORDS, "two\nlines", " padded ", "back\\slash", "\"'<&>", "tab\t", "\n"),
    ...(wild
      ? [fc.string({ unit: "binary", maxLength: 4 }), fc.constantFrom("\0", "a\r\nb", "\uD800", "\uFEFFa", "\u0085")]
      : []),
  );
  const key = wild ? fc.oneof(text, fc.constantFrom(...TRICKY_KEYS)) : fc.stringMatching(/^[a-z][a-z0-9_]{0,5}$/);
  const finite = { noNaN: !wild, noDefaultInfinity: !wild };
  const number = fc.oneof(
    fc.integer(),
    fc.double(finite),
    fc.constantFrom(0.1, 1e-7, 1e16, 1e21, 2 ** 53, ...(wild ? [-0] : [])),
  );
  const date = fc.date({
    noInvalidDate: true,
    ...(wild ? {} : { min: new Date("1000-01-01"), max: new Date("9999-01-01") }),
  });
  const bytes = fc.uint8Array({ maxLength: 6 });
  const dictionary = (values) => fc.array(fc.tuple(key, values), { maxLength: 3 }).map(Object.fromEntries);
  const anything = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(text, number, fc.boolean(), fc.constant(null), date, bytes, fc.bigInt(), fc.constant(new Set([1]))),
      fc.array(tie("value"), { maxLength: 3 }),
      dictionary(tie("value")),
    ),
  })).value;

  const leaf = (name, values) => ({ label: name, type: t[name], values });
  const keys = [
    leaf("string", key),
    leaf("u8", integer(0, 255)),
    leaf("i32", integer(-(2 ** 31), 2 ** 31 - 1)),
    leaf("u64", wide(64n, false)),
    { label: "enum", type: t.enum("Red", "Green"), values: fc.constantFrom("Red", "Green") },
  ];
  const leaves = [
    ...keys.slice(1),
    leaf("bool", fc.boolean()),
    leaf("string", text),
    leaf("char", fc.constantFrom("a", "'", "\\", "é", "😀", "1", " ", "\n")),
    leaf("number", number),
    leaf("f64", number),
    leaf("f32", fc.float(finite)),
    leaf("i8", integer(-128, 127)),
    leaf("u16", integer(0, 65535)),
    leaf("i16", integer(-32768, 32767)),
    leaf("u32", integer(0, 2 ** 32 - 1)),
    leaf("i64", wide(64n, true)),
    leaf("u128", wide(128n, false)),
    leaf("i128", wide(128n, true)),
    leaf("bigint", wide(wild ? 140n : 100n, true)),
    leaf("date", date),
    leaf("isoDate", date),
    leaf("bytes", bytes),
    ...[
      [Float32Array, fc.float(finite)],
      [Float64Array, number],
      [Int16Array, integer(-32768, 32767)],
      [Uint8ClampedArray, integer(0, 255)],
      [BigUint64Array, wide(64n, false)],
    ].map(([Class, item]) => ({
      label: Class.name,
      type: t.typedArray(Class),
      values: fc.array(item, { maxLength: 3 }).map((items) => new Class(items)),
    })),
    ...["auto", "1", 2.5, true, ...(wild ? [null] : [])].map(literalOf),
    { label: "numeric enum", type: t.enum({ Low: 1, High: 20, Off: "off" }), values: fc.constantFrom(1, 20, "off") },
    {
      label: "custom",
      type: t.custom(t.string, { encode: String, decode: (stored) => new URL(stored) }),
      values: fc.nat(99).map((page) => new URL(`https://example.com/${page}`)),
    },
    ...(wild ? [leaf("unit", fc.constant(null)), leaf("any", anything)] : []),
  ];

  const few = { maxLength: 3 };
  const wrap = (name, inner, values) => ({ label: `${name}(${inner.label})`, type: t[name](inner.type), values });
  const named = (names, parts) =>
    fc.uniqueArray(fc.tuple(fc.constantFrom(...names), parts), {
      minLength: 1,
      maxLength: 4,
      selector: ([name]) => name,
    });

  return fc.letrec((tie) => {
    const part = tie("typed");
    const nullable = part.map((inner) => wrap("nullable", inner, fc.option(inner.values)));
    const optional = part.map((inner) => wrap("optional", inner, fc.option(inner.values, { nil: undefined })));
    const unit = fc.constant(leaf("unit", fc.constant(null)));
    return {
      typed: fc.oneof(
        { maxDepth: 3, depthSize: "small" },
        fc.constantFrom(...leaves),
        part.map((item) => wrap("array", item, fc.array(item.values, few))),
        part.map((item) =>
          wrap(
            "set",
            item,
            fc.array(item.values, few).map((items) => new Set(items)),
          ),
        ),
        part.map((item) => wrap("record", item, dictionary(item.values))),
        part.map((inner) => wrap("newtype", inner, inner.values)),
        part.map(pairOf),
        fc.array(part, { minLength: 1, ...few }).map(tupleOf),
        fc.tuple(wild ? fc.oneof(fc.constantFrom(...keys), part) : fc.constantFrom(...keys), part).map(mapOf),
        named(FIELD_NAMES, part).map(objectOf),
        named(FIELD_NAMES, part).map(classOf),
        named(VARIANT_NAMES, fc.oneof(unit, part)).map(variantsOf),
        named(FIELD_NAMES, part).map(renamedOf),
        named(VARIANT_NAMES, fc.tuple(named(FIELD_NAMES, part), fc.boolean())).map(taggedOf),
        // Only a wild union has members that a file cannot tell apart.
        (wild ? fc.array(part, { minLength: 1, ...few }) : part.map(distinctMembers)).map(unionOf),
        ...(wild ? [nullable, optional] : []),
      ),
    };
  }).typed;
}

const labels = (fields) => fields.map(([name, { label }]) => `${name}: ${label}`).join(", ");
const typesOf = (fields) => Object.fromEntries(fields.map(([name, { type }]) => [name, type]));

/** A field that is `undefined` is left out, as it is after a load. */
function fieldValues(fields) {
  return fc
    .tuple(...fields.map(([name, { values }]) => values.map((value) => [name, value])))
    .map((entries) => Object.fromEntries(entries.filter(([, value]) => value !== undefined)));
}

function pairOf({ label, type, values }) {
  return { label: `array(${label}, 2)`, type: t.array(type, 2), values: fc.tuple(values, values) };
}

function tupleOf(items) {
  return {
    label: `tuple(${items.map(({ label }) => label).join(", ")})`,
    type: t.tuple(...items.map(({ type }) => type)),
    values: fc.tuple(...items.map(({ values }) => values)),
  };
}

function mapOf([key, value]) {
  return {
    label: `map(${key.label}, ${value.label})`,
    type: t.map(key.type, value.type),
    values: fc.array(fc.tuple(key.values, value.values), { maxLength: 3 }).map((entries) => new Map(entries)),
  };
}

export function objectOf(fields) {
  return { label: `object(${labels(fields)})`, type: t.object(typesOf(fields)), values: fieldValues(fields) };
}

function classOf(fields) {
  class Generated {}
  Generated.types = typesOf(fields);
  const values = fieldValues(fields).map((own) => Object.assign(new Generated(), own));
  return { label: `class(${labels(fields)})`, type: Generated, values };
}

function renamedOf(fields) {
  const attributes = (name) => ({ key: `${name}-key`, aliases: [`old_${name}`] });
  const renamed = fields.map(([name, field]) => [name, { ...field, type: t.field(field.type, attributes(name)) }]);
  return { ...objectOf(renamed), label: `renamed(${labels(fields)})` };
}

function literalOf(value) {
  return { label: `literal(${JSON.stringify(value)})`, type: t.literal(value), values: fc.constant(value) };
}

function distinctMembers(part) {
  return [literalOf("auto"), { label: "u8", type: t.u8, values: integer(0, 255) }, objectOf([["only", part]])];
}

function unionOf(members) {
  return {
    label: `union(${members.map(({ label }) => label).join(", ")})`,
    type: t.union(...members.map(({ type }) => type)),
    values: fc.oneof(...members.map(({ values }) => values)),
  };
}

function taggedOf(cases) {
  const members = cases.map(([name, [fields, isClass]]) => {
    const member = (isClass ? classOf : objectOf)(fields);
    return [name, isClass ? member : { ...member, values: member.values.map((own) => ({ ownKind: name, ...own })) }];
  });
  return {
    label: `tagged(${labels(members)})`,
    type: t.tagged("ownKind", typesOf(members)),
    values: fc.oneof(...members.map(([, { values }]) => values)),
  };
}

function variantsOf(variants) {
  const cases = variants.map(([type, payload]) =>
    payload.label === "unit" ? fc.constant(0).map(() => ({ type })) : payload.values.map((value) => ({ type, value })),
  );
  return { label: `variants(${labels(variants)})`, type: t.variants(typesOf(variants)), values: fc.oneof(...cases) };
}

/** `{ label, type, first, second }`: an object with one field of a random type, and two values of it. */
export function documents(options) {
  return typedValues(options).chain((field) => {
    const { label, type, values } = objectOf([["field", field]]);
    return fc.tuple(values, values).map(([first, second]) => ({
      type,
      first,
      second,
      [fc.toStringMethod]: () => `${label} with ${fc.stringify(first)} then ${fc.stringify(second)}`,
    }));
  });
}
