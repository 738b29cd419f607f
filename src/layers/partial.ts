/** One layer is read and written as a file whose type has no defaults and lets any field be absent. */

import { decoders } from "../convert/decode.js";
import { encoders } from "../convert/encode.js";
import { unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import type { Context } from "../plugin/context.js";
import { lacksFieldNames, type Plugin } from "../plugin/contract.js";
import { asType } from "../schema/analyse.js";
import { mapParts, someSchema } from "../schema/parts.js";
import { plainStruct, type Schema, shapeOf } from "../schema/schema.js";
import type { StandardSchema } from "../schema/standard-schema.js";
import { IN_MEMORY, type Tree } from "../schema/tree.js";

export const IN_A_LAYER = { name: "a configuration", traits: IN_MEMORY, maxDepth: Number.POSITIVE_INFINITY };

const partialFiles = new WeakMap<Definition, Definition>();

/** The same file as a layer. A format without field names must hold every field, and so keeps its type. */
export function partialFile(file: Definition): Definition {
  const options = { writes: "changes", validate: undefined } as const;
  const partial =
    partialFiles.get(file) ??
    (lacksFieldNames(file.plugin)
      ? file.with(options)
      : file.with(
          { ...options, default: undefined, format: showingDefaults(file), formats: undefined },
          asType(partialOf(file.codec.schema)),
        ));
  partialFiles.set(file, partial);
  return partial;
}

/** A layer's file that loads whatever its values are, and keeps the wrong ones in its text. */
export function lenient(partial: Definition, type = partial.type): Definition {
  return partial.with({ invalidValues: "default", unknownKeys: "keep" }, type);
}

/** The file's format, whose template still shows the defaults that the layer's type has lost. */
function showingDefaults(file: Definition): Plugin {
  const { plugin, codec } = file;
  if (plugin.kind !== "text" || !plugin.template) return plugin;
  const withDefaults = (context: Context): Context => ({
    ...context,
    resaved(tree) {
      const { schema } = partialFile(file).codec;
      const defaults = defaultsOf(file);
      const stored =
        defaults && unlessFaulty(() => codec.encodePart(schema, partialFile(file).codec.fromTree(defaults), 0));
      return stored ?? context.resaved?.(tree);
    },
  });
  return {
    ...plugin,
    template: (tree, context) => plugin.template?.(tree, withDefaults(context)),
    edit: (text, edit, context) => plugin.edit?.(text, edit, withDefaults(context)) as string,
  };
}

/** The defaults as a layer's tree. A class still has its other defaults when one field has none. */
export function defaultsOf({ codec }: Definition): Tree | undefined {
  const [shape, partial] = [shapeOf(codec.schema), partialOf(codec.schema)];
  const fromSample = (sample: object): Tree =>
    encoders(IN_A_LAYER)(partial)(decoders({ ...IN_A_LAYER, live: true })(partial)(sample, 0), 0);
  return (
    unlessFaulty(() => codec.toTree(codec.startingValue())) ??
    (shape.kind === "struct" ? unlessFaulty(() => fromSample(shape.sample)) : undefined)
  );
}

/** The defaults that a layer's file holds although nobody chose them: a format without field names must hold every field. */
export function storedDefaults(file: Definition): Tree | undefined {
  return lacksFieldNames(file.plugin) ? defaultsOf(file) : undefined;
}

export function hasStandardSchema({ codec }: Definition): boolean {
  return someSchema(codec.schema, (part) => part.kind === "standard");
}

/** A Standard Schema can judge only the whole, so a layer holds its input as it is. */
const ANY_INPUT: StandardSchema = { "~standard": { validate: (value) => ({ value }) } };

const partials = new WeakMap<Schema, Schema>();

/** Only what merges by key becomes partial. An item of a list is still whole, with its own defaults. */
export function partialOf(schema: Schema): Schema {
  const known = partials.get(schema);
  if (known) return known;
  const remember = (partial: Schema): unknown => partials.set(schema, partial);
  switch (schema.kind) {
    case "struct": {
      const { fields, attributes, skipped } = schema;
      return mapParts({ ...plainStruct(), fields, attributes, skipped, isPartial: true }, partialOf, remember);
    }
    case "option":
    case "newtype":
    case "record":
      return mapParts(schema, partialOf, remember);
    case "map":
      return Object.assign(mapParts(schema, partialOf, remember), { key: schema.key });
    case "standard":
      return mapParts({ ...schema, standard: ANY_INPUT }, (input) => input, remember);
    default:
      return schema;
  }
}
