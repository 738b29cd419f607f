/** What a Standard Schema's JSON Schema says of its input: which keys are fixed, and what text stands for. */
import type { StandardType } from "./schema.js";
import { ANY, type Literal, plainStruct, type Schema } from "./schema.js";
import type { StandardSchema } from "./standard-schema.js";
import { isTable } from "./tree.js";
import { oneOrUnion } from "./union.js";

export function standardType(standard: StandardSchema): StandardType {
  const json = inputJsonSchema(standard);
  return { kind: "standard", standard, inner: json ? schemaFrom(json) : ANY };
}

/** The keywords that give a shape. */
interface JsonSchema {
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly const?: Literal;
  readonly enum?: readonly Literal[];
  readonly anyOf?: readonly JsonSchema[];
  readonly oneOf?: readonly JsonSchema[];
  readonly allOf?: readonly JsonSchema[];
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly additionalProperties?: JsonSchema;
  readonly items?: JsonSchema;
  readonly prefixItems?: readonly JsonSchema[];
  readonly description?: string;
}

/** Each library's way of saying that what JSON Schema cannot express, such as a `Date`, may be anything. */
const LIBRARY_OPTIONS: Readonly<Record<string, object>> = {
  zod: { unrepresentable: "any" },
  valibot: { errorMode: "ignore" },
  arktype: { fallback: ({ base }: { base: unknown }) => base },
};

/** Draft 2020-12 for the schema's input, by the program's names, if it offers Standard JSON Schema. */
export function inputJsonSchema(standard: StandardSchema): object | undefined {
  const { vendor = "", jsonSchema } = standard["~standard"] as {
    vendor?: string;
    jsonSchema?: { input(options: object): object };
  };
  try {
    return jsonSchema?.input({ target: "draft-2020-12", libraryOptions: LIBRARY_OPTIONS[vendor] });
  } catch {
    // The schema still reads and checks a file without it.
    return undefined;
  }
}

function schemaFrom(root: JsonSchema): Schema {
  const started = new Map<JsonSchema, Schema>();
  return from(root);

  function from(node: JsonSchema | undefined): Schema {
    if (!isTable(node as unknown) || !node) return ANY;
    const known = started.get(node);
    if (known) return known;
    // A recursion finds the struct that is being filled. By any other way it finds this, and says no more.
    started.set(node, ANY);
    const schema = fromNew(node);
    started.set(node, schema);
    return schema;
  }

  function fromNew(node: JsonSchema): Schema {
    const { $ref, type, anyOf = node.oneOf, allOf } = node;
    const values = "const" in node ? [node.const] : node.enum;
    if ($ref) return from($ref.split("/").slice(1).reduce(stepInto, root));
    if (values?.every((value) => Object(value) !== value))
      return { kind: "literal", values: values as Literal[], exact: true };
    if (anyOf?.length) return either(anyOf.map(from));
    if (typeof type === "object") return either(type.map((one) => fromNew({ ...node, type: one })));
    if (!type && allOf?.length) return oneOrUnion(allOf.map(from));
    if (type === "object") return node.properties ? struct(node) : record(node);
    if (type === "array" && node.prefixItems)
      return { kind: "tuple", items: node.prefixItems.map(from), rest: from(node.items) };
    if (type === "array") return { kind: "array", item: from(node.items) };
    if (type === "number" || type === "integer") return { kind: "number", exact: true };
    if (type === "boolean") return { kind: "bool", exact: true };
    return type === "string" ? { kind: "string" } : type === "null" ? { kind: "unit" } : ANY;
  }

  function record({ additionalProperties }: JsonSchema): Schema {
    return { kind: "record", value: from(additionalProperties), prototype: Object.prototype };
  }

  function struct(node: JsonSchema): Schema {
    const made = { ...plainStruct(), attributes: new Map() };
    started.set(node, made);
    if (node.additionalProperties) made.rest = from(node.additionalProperties);
    for (const [name, property] of Object.entries(node.properties ?? {})) {
      if (name !== "__proto__") made.fields.set(name, from(property));
      if (property.description) made.attributes.set(name, { doc: property.description });
    }
    return made;
  }
}

function either(members: readonly Schema[]): Schema {
  const some = members.filter(({ kind }) => kind !== "unit");
  if (some.length === 0 || some.length === members.length) return oneOrUnion(members);
  return { kind: "option", inner: oneOrUnion(some), none: null };
}

/** One step of a JSON Pointer. */
function stepInto(holder: JsonSchema | undefined, step: string): JsonSchema | undefined {
  return (holder as Record<string, JsonSchema> | undefined)?.[step.replaceAll("~1", "/").replaceAll("~0", "~")];
}
