import {
  type ItemType,
  nameOf,
  type Schema,
  type StructSchema,
  TRANSPARENT,
  unwrap,
  whenMissing,
} from "../../src/plugin/index.js";

/** How to read one type: as a list or a struct if it is one, and otherwise only from a scalar. */
export class Plan {
  readonly decode: ReturnType<ItemType["decoderOf"]>;
  readonly item: Plan | undefined;
  readonly struct: StructSchema | undefined;
  readonly fields: readonly Field[];

  constructor(schema: Schema, decoderOf: ItemType["decoderOf"], plans: Map<Schema, Plan>) {
    // First, as the type may hold itself.
    plans.set(schema, this);
    const planOf = (part: Schema): Plan => plans.get(part) ?? new Plan(part, decoderOf, plans);
    const shape = unwrap(schema, TRANSPARENT);
    const struct = shape.kind === "struct" ? shape : undefined;
    this.decode = decoderOf(schema);
    this.item = shape.kind === "array" && shape.length === undefined ? planOf(shape.item) : undefined;
    this.struct = struct;
    this.fields = struct ? Array.from(struct.fields, ([key, type]) => fieldOf(struct, key, planOf(type))) : [];
  }
}

export interface Field {
  readonly name: string;
  readonly key: Buffer;
  readonly plan: Plan;
  /** The model does nothing where it is missing. */
  readonly isOptional: boolean;
  /** The bytes that last led up to its value. */
  lastStart: number;
  lastLength: number;
  wasFirst: boolean | undefined;
}

function fieldOf(struct: StructSchema, key: string, plan: Plan): Field {
  const isOptional = whenMissing(struct.fields.get(key) as Schema) === undefined;
  const spelt = Buffer.from(JSON.stringify(key));
  return { name: nameOf(struct, key), key: spelt, plan, isOptional, lastStart: 0, lastLength: 0, wasFirst: undefined };
}
