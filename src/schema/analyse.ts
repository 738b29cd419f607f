import { Fault, under } from "../errors.js";
import { isExactly, isPlain } from "./checks.js";
import { type Class, creatorOf, isDerivedPair, sampleOf } from "./classes.js";
import { isOpaque } from "./copy.js";
import { isKey, misdeclared, takeAttributes } from "./declarations.js";
import { mapParts } from "./parts.js";
import { ANY, type Fields, plainStruct, type Schema, type StructSchema, type Variant } from "./schema.js";
import { standardType } from "./standard-input.js";
import { isStandardSchema } from "./standard-schema.js";
import { isTable } from "./tree.js";
import { typedArrayName, typedArraySchema } from "./typed-arrays.js";
import type { Declaration } from "./types.js";
import { unionOf } from "./union.js";

const analysed = new WeakMap<object, Schema>();
const lazyTargets = new WeakMap<object, unknown>();

/** Turns a class or a `t.*` type into its schema. Each is analysed once. */
export function analyse(type: unknown): Schema {
  return analysed.get(type as object) ?? Analysis.run((analysis) => analysis.declared(type));
}

/** The schema that a default value implies. */
export function inferFrom(value: unknown): Schema {
  return Analysis.run((analysis) => analysis.inferred(value));
}

/** Lets a schema that was put together by other means stand where a type does. */
export function asType(schema: Schema): object {
  analysed.set(schema, schema);
  return schema;
}

class Analysis {
  /** A schema is entered here before its parts are read, which ties the knot of a recursive type. */
  readonly #started = new Map<object, Schema>();
  readonly #openDefaults = new Set<object>();
  /** What must wait until every struct has its fields. */
  readonly #lastSteps: (() => void)[] = [];

  /** Only an analysis that ends well is remembered: a failed one leaves half-built schemas. */
  static run(start: (analysis: Analysis) => Schema): Schema {
    const analysis = new Analysis();
    const schema = start(analysis);
    for (const step of analysis.#lastSteps) step();
    for (const [type, finished] of analysis.#started) analysed.set(type, finished);
    return schema;
  }

  declared(type: unknown): Schema {
    const known = analysed.get(type as object) ?? this.#started.get(type as object);
    if (known) return known;
    if (isStandardSchema(type)) return this.#start(type, standardType(type));
    if (typeof type === "function") return this.#class(type as Class);
    const declaration = (type ?? {}) as Declaration;
    switch (declaration.kind) {
      case "bool":
      case "string":
      case "char":
      case "number":
      case "integer":
      case "float":
      case "bigint":
      case "date":
      case "bytes":
      case "unit":
      case "any":
        return declaration;
      case "enum":
        if (declaration.names.length > 0 && declaration.names.every((name) => typeof name === "string")) {
          return declaration;
        }
        throw misdeclared('t.enum of something other than names. Write t.enum("A", "B"), or t.enum(AnEnum)');
      case "literal":
        if (declaration.values.every(isLiteral)) return declaration;
        throw misdeclared("a value that is not a string, a finite number, a boolean or null");
      case "union":
        if (declaration.members.length === 0) throw misdeclared("t.union without members");
        return this.#withParts(declaration);
      case "tagged":
        return this.#tagged(declaration);
      case "custom":
        if (typeof declaration.encode !== "function" || typeof declaration.decode !== "function") {
          throw misdeclared("t.custom without an encode and a decode function");
        }
        return this.#withParts(declaration);
      case "option":
      case "newtype":
      case "array":
      case "set":
      case "tuple":
      case "map":
        return this.#withParts(declaration);
      case "record":
        return this.#withParts(declaration, { ...declaration, prototype: Object.prototype });
      case "variants": {
        if (!isTable(declaration.variants)) throw misdeclared("t.variants without an object of variants");
        const schema = this.#start(declaration, { kind: "variants", variants: new Map() });
        schema.variants = this.#variants(declaration.variants);
        return schema;
      }
      case "object": {
        if (!isTable(declaration.fields)) throw misdeclared("t.object without an object of fields");
        return this.#withFields(this.#start(declaration, plainStruct()), {}, declaration.fields as Fields);
      }
      case "typedArray": {
        const schema = typeof declaration.of === "function" && typedArraySchema(declaration.of.name);
        if (schema) return schema;
        throw misdeclared("t.typedArray of something other than a typed array's class, such as Float32Array");
      }
      case "lazy":
        if (typeof declaration.resolve !== "function") throw misdeclared("t.lazy without a function");
        if (!lazyTargets.has(declaration)) lazyTargets.set(declaration, declaration.resolve());
        if (lazyTargets.get(declaration) === declaration) throw misdeclared("t.lazy of itself");
        return this.declared(lazyTargets.get(declaration));
      case "skip":
      case "field":
        throw misdeclared(`t.${declaration.kind}, which only a field can be`);
      default:
        throw misdeclared("something that is not a type. Use a class or a t.* type, and t.lazy for one defined later");
    }
  }

  inferred(value: unknown): Schema {
    if (typeof value === "string") return { kind: "string" };
    if (typeof value === "number") return { kind: "number" };
    if (typeof value === "boolean") return { kind: "bool" };
    if (typeof value === "bigint") return { kind: "bigint", signed: true };
    if (typeof value !== "object" || value === null || this.#openDefaults.has(value)) return ANY;
    this.#openDefaults.add(value);
    const schema = this.#inferredObject(value);
    this.#openDefaults.delete(value);
    return schema;
  }

  #start<Started extends Schema>(type: object, schema: Started): Started {
    this.#started.set(type, schema);
    return schema;
  }

  /** A container is declared in the shape of its schema, with types where the schema has schemas. */
  #withParts(declaration: Declaration, container: object = declaration): Schema {
    const start = (schema: Schema): Schema => this.#start(declaration, schema);
    return mapParts(container as Schema, (part) => this.declared(part), start);
  }

  #inferredObject(value: object): Schema {
    if (value instanceof Date) return { kind: "date" };
    if (value instanceof Uint8Array)
      return Buffer.isBuffer(value) ? { kind: "bytes", asBuffer: true } : { kind: "bytes" };
    if (ArrayBuffer.isView(value)) return typedArraySchema(typedArrayName(value) ?? "") ?? ANY;
    if (Array.isArray(value)) return { kind: "array", item: this.#common(value) };
    if (value instanceof Set || isExactly(Set, value)) return { kind: "set", item: this.#common(value) };
    if (value instanceof Map || isExactly(Map, value))
      return { kind: "map", key: this.#common(value.keys()), value: this.#common(value.values()) };
    if (!isTable(value)) return isOpaque(value) ? ANY : this.declared(value.constructor);
    const prototype = Object.getPrototypeOf(value) && Object.prototype;
    if (Object.keys(value).length === 0) return { kind: "record", value: ANY, prototype };
    return this.#withFields(plainStruct(prototype), value, {});
  }

  /** The type of a collection's items, if its default items agree on one. */
  #common(items: Iterable<unknown>): Schema {
    const [first = ANY, ...rest] = Array.from(items, (item) => this.inferred(item));
    return rest.every((schema) => sameInference(first, schema)) ? first : ANY;
  }

  #class(type: Class): Schema {
    const sample = sampleOf(type);
    const struct: StructSchema = { ...plainStruct(type.prototype), className: type.name || undefined, sample };
    this.#started.set(type, struct);
    this.#withFields(struct, sample, type.types ?? {});
    struct.create = creatorOf(type, struct);
    return struct;
  }

  #withFields(struct: StructSchema, defaults: Fields, types: Fields): StructSchema {
    for (const name of new Set([...Object.keys(defaults), ...Object.keys(types)])) {
      const { value, get, set } = Object.getOwnPropertyDescriptor(defaults, name) ?? {};
      try {
        if (name === "__proto__") throw misdeclared("a field, which would replace the prototype. Use t.record");
        const given = Object.hasOwn(types, name) ? takeAttributes(struct, name, types[name]) : undefined;
        // A t.field asks for a pair that the class has, as `accessor` makes one, to be saved too.
        const isPair = get ? set !== undefined : Object.hasOwn(types, name);
        const byDefault = isPair && !given ? defaults[name] : value;
        if ((given?.type as Declaration | undefined)?.kind === "skip") struct.skipped.add(name);
        else if (given) struct.fields.set(name, this.declared(given.type));
        else if ((get && !set) || typeof byDefault === "function") struct.skipped.add(name);
        else if (get && set && !Object.hasOwn(types, name) && isDerivedPair(defaults, get, set)) {
          struct.skipped.add(name);
          struct.derived = [...(struct.derived ?? []), name];
        } else {
          struct.fields.set(name, this.inferred(byDefault));
          if (get && !Object.hasOwn(types, name)) struct.observed = [...(struct.observed ?? []), name];
        }
      } catch (error) {
        throw under(name, error);
      }
    }
    return struct;
  }

  #tagged(declaration: Declaration & { kind: "tagged" }): Schema {
    const { tag, members } = declaration as { tag: string; members: object };
    if (!isKey(tag) || !isTable(members) || Object.keys(members).length === 0)
      throw misdeclared('t.tagged without a key and its members. Write t.tagged("kind", { circle: Circle })');
    const union = this.#start(declaration, unionOf([], tag));
    const structs = Object.values(members).map((member) => this.declared(member));
    if (!structs.every((struct) => struct.kind === "struct"))
      throw misdeclared("t.tagged of something other than classes and t.object. Use t.variants or t.union");
    this.#lastSteps.push(() => {
      union.members = Object.keys(members).map((name, index) => withTag(structs[index] as StructSchema, tag, name));
      const twice = union.members.find(
        (member, index) => (member as StructSchema).hasImpliedTag && structs.indexOf(structs[index] as never) < index,
      ) as StructSchema | undefined;
      if (twice)
        throw new Fault("INVALID_OPTIONS", `t.tagged has class ${twice.className} twice. Give it a field ${tag}`);
    });
    return union;
  }

  #variants(declarations: object): Map<string, Variant> {
    const entries = Object.entries(declarations).map(([name, type]): [string, Variant] => {
      const payload = this.declared(type);
      if (payload.kind === "unit" || payload.kind === "tuple") return [name, { form: payload.kind, payload }];
      const isStruct = payload.kind === "struct" && payload.prototype === Object.prototype;
      return [name, { form: isStruct ? "struct" : "newtype", payload }];
    });
    return new Map(entries);
  }
}

function withTag(struct: StructSchema, tag: string, name: string): StructSchema {
  const fields = new Map<string, Schema>([[tag, ANY], ...struct.fields]).set(tag, { kind: "literal", values: [name] });
  return { ...struct, fields, hasImpliedTag: !isPlain(struct) && !struct.fields.has(tag) };
}

function isLiteral(value: unknown): boolean {
  return value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
}

function sameInference(first: Schema, second: Schema): boolean {
  if (first === second) return true;
  if (first.kind !== second.kind) return false;
  const other = second as never;
  switch (first.kind) {
    case "array":
    case "set":
      return sameInference(first.item, (other as typeof first).item);
    case "map": {
      const { key, value } = other as typeof first;
      return sameInference(first.key, key) && sameInference(first.value, value);
    }
    case "struct": {
      const { prototype, fields } = other as StructSchema;
      if (prototype !== first.prototype || fields.size !== first.fields.size) return false;
      return [...first.fields].every(
        ([name, field]) => fields.has(name) && sameInference(field, fields.get(name) ?? ANY),
      );
    }
    default:
      return first.kind !== "custom";
  }
}
