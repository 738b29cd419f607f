import { nameOf, payloadOf, type Schema, variantName } from "../../src/plugin/index.js";

/**
 * Text that changes whenever the meaning of a type's bytes does. It has no class names, which minifiers
 * change. It has field names, or two fields of one type could swap places unseen.
 * Files hold its hash, so the text for a given type must never change.
 */
export function signatureOf(schema: Schema, holders: readonly Schema[] = []): string {
  if (holders.includes(schema)) return `^${holders.length - holders.indexOf(schema)}`;
  const of = (child: Schema): string => signatureOf(child, [...holders, schema]);
  const named = (name: string, child: Schema): string => `${JSON.stringify(name)}:${of(child)}`;
  switch (schema.kind) {
    case "newtype":
    case "custom":
    case "standard":
      return signatureOf(schema.inner, holders);
    case "number":
      return "f64";
    case "float":
      return `f${schema.bits}`;
    case "integer":
    case "bigint":
      return `${schema.signed ? "i" : "u"}${schema.bits ?? ""}`;
    case "option":
      return `?${of(schema.inner)}`;
    case "array":
      return `[${of(schema.item)}${schema.length === undefined ? "" : `;${schema.length}`}]`;
    case "set":
      return `[${of(schema.item)}]`;
    case "tuple":
      return `(${schema.items.map(of).join()})`;
    case "map":
      return `<${of(schema.key)},${of(schema.value)}>`;
    case "record":
      return `<string,${of(schema.value)}>`;
    case "struct":
      return `{${[...schema.fields].map(([key, field]) => named(nameOf(schema, key), field)).join()}}`;
    case "enum":
      return `|${schema.names.map((name) => named(name, { kind: "unit" })).join()}|`;
    case "literal":
      return `=${JSON.stringify(schema.values)}`;
    case "date":
      return schema.asText ? "string" : "date";
    case "variants":
      return `|${[...schema.variants].map(([name, { payload }]) => named(name, payload)).join()}|`;
    case "union":
      return `|${schema.members.map((member) => named(variantName(schema, member), payloadOf(schema, member))).join()}|`;
    default:
      return schema.kind;
  }
}
