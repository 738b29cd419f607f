/** One layer is read and written as a file whose type has no defaults and lets any field be absent. */
import type { Definition } from "../file/definition.js";
import { asType } from "../model/analyse.js";
import { plainStruct, type Schema } from "../model/schema.js";
import type { StandardSchema } from "../model/standard-schema.js";
import { lacksFieldNames } from "../plugin/contract.js";

const partialFiles = new WeakMap<Definition, Definition>();

/** The same file as a layer. A format without field names must hold every field, and so keeps its type. */
export function partialFile(file: Definition): Definition {
  const { schema } = file.codec;
  const partial =
    partialFiles.get(file) ??
    (lacksFieldNames(file.plugin)
      ? file.with({ writes: "changes", validate: undefined })
      : file.with({ writes: "changes", validate: undefined, default: undefined }, asType(partialOf(schema))));
  partialFiles.set(file, partial);
  return partial;
}

/** A Standard Schema can judge only the whole, so a layer holds its input as it is. */
const ANY_INPUT: StandardSchema = { "~standard": { validate: (value) => ({ value }) } };

const partials = new WeakMap<Schema, Schema>();

/** Only what merges by key becomes partial. An item of a list is still whole, with its own defaults. */
export function partialOf(schema: Schema): Schema {
  const build = <Made extends Schema>(made: Made, parts: () => Partial<Made>): Made => {
    // A recursive type finds it here before its parts are made.
    partials.set(schema, made);
    return Object.assign(made, parts());
  };
  const known = partials.get(schema);
  if (known) return known;
  switch (schema.kind) {
    case "struct": {
      const { attributes, skipped } = schema;
      return build({ ...plainStruct(), attributes, skipped, isPartial: true }, () => ({
        fields: new Map(Array.from(schema.fields, ([name, type]) => [name, partialOf(type)])),
      }));
    }
    case "option":
    case "newtype":
      return build({ ...schema }, () => ({ inner: partialOf(schema.inner) }));
    case "record":
    case "map":
      return build({ ...schema }, () => ({ value: partialOf(schema.value) }));
    case "custom":
      return schema.standard ? build({ ...schema }, () => ({ standard: ANY_INPUT })) : schema;
    default:
      return schema;
  }
}
