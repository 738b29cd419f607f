/** JSON's readers refuse comments, so a new file has no docs, and names its schema by a key. */
import {
  type Context,
  childOf,
  isTable,
  LongTree,
  shapeOf,
  type TextPlugin,
  type Tree,
} from "../../src/plugin/index.js";

/** The key belongs to the file and not to the value, so a load leaves it out, and an edit leaves it alone. */
export function withSchemaKey<Syntax>(plugin: TextPlugin<Syntax>): TextPlugin<Syntax> {
  const named = (tree: Tree, context: Context): Tree =>
    namesSchema(context) && isTable(tree) ? { $schema: context.schemaUrl as string, ...tree } : tree;
  return {
    ...plugin,
    parse: (text, context) => unnamed(plugin.parse(text, context), context),
    slices: (bytes, context, pace) =>
      function* (items) {
        for (const slice of plugin.slices?.(bytes, context, pace)(items) ?? []) yield unnamed(slice, context);
      },
    stringify: (tree, context) => plugin.stringify(named(tree, context), context),
    pieces(tree, context) {
      if (!(tree instanceof LongTree)) return plugin.pieces?.(named(tree, context), context) ?? [];
      const isNamed = namesSchema(context) && tree.keys;
      return plugin.pieces?.(isNamed ? tree.withFirst("$schema", context.schemaUrl as string) : tree, context) ?? [];
    },
  };
}

function unnamed<Part>(part: Part, context: Context): Part {
  if (namesSchema(context) && isTable(part) && part.$schema === context.schemaUrl) delete part.$schema;
  return part;
}

/** In a dictionary the key would be an entry, which fails to load once the URL has changed. */
function namesSchema({ schemaUrl, schema }: Context): boolean {
  if (schemaUrl === undefined) return false;
  const shape = shapeOf(schema);
  return shape.kind === "struct" ? !shape.fields.has("$schema") : childOf(shape, "$schema").kind === "any";
}
