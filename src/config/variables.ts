/** The environment's layers: one for each variable that is set. */
import { invalidOptions, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { type Field, fieldsIn, leavesOf, nearest, topOf } from "../layers/fields.js";
import { problemsOf, type Reading } from "../layers/problems.js";
import { readGiven } from "./given.js";

export function readVariables(file: Definition, prefix: string): Reading {
  const fields = fieldsByVariable(topOf(file), prefix);
  warnOfNearVariables(fields, prefix);
  const reading: Reading = { layers: [], problems: [] };
  for (const [name, field] of fields) {
    const [text, source] = [process.env[name], { layer: "env", name } as const];
    try {
      if (text) reading.layers.push({ ...source, ...readGiven(file, field, text) });
    } catch (error) {
      reading.problems.push(...problemsOf(error, source));
    }
  }
  return reading;
}

function fieldsByVariable(top: Field, prefix: string): Map<string, Field> {
  if (fieldsIn(top).length === 0) {
    const advice = "A Standard Schema must offer Standard JSON Schema, as Valibot's do through toStandardJsonSchema";
    throw invalidOptions(`env needs a type with fixed fields. ${advice}`);
  }
  const fields = new Map<string, Field>();
  const leaves = [...leavesOf(top)];
  // A group comes first, so that the variable of one of its fields is the stronger.
  for (const field of [...namedGroupsIn(top, leaves), ...leaves]) {
    const name = field.attributes.env ?? derivedName(prefix, field);
    const [one, other] = [fields.get(name), field].map((each) => each?.names.join("."));
    if (one)
      throw invalidOptions(
        `the fields ${one} and ${other} would share the variable ${name}. Give one another env with t.field`,
      );
    fields.set(name, field);
  }
  return fields;
}

/** An object has a variable, which holds JSON, only if its `env` gives it one. */
function namedGroupsIn(holder: Field, leaves: readonly Field[]): Field[] {
  const isGroup = ({ names }: Field): boolean =>
    leaves.some((leaf) => leaf.names.length > names.length && names.every((name, at) => name === leaf.names[at]));
  return fieldsIn(holder)
    .filter(isGroup)
    .flatMap((group) => [...(group.attributes.env ? [group] : []), ...namedGroupsIn(group, leaves)]);
}

/** `window.maxWidth` is `WINDOW_MAX_WIDTH`, and `apiURL` is `API_URL`. */
function derivedName(prefix: string, { names }: Field): string {
  const words = names.join("_").replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, "_");
  return prefix + words.replace(/[^\p{L}\p{N}]/gu, "_").toUpperCase();
}

/** Other variables may share the prefix, so only one that is close to a field's gets a warning. */
function warnOfNearVariables(fields: ReadonlyMap<string, Field>, prefix: string): void {
  if (prefix === "") return;
  const byEnding = new Map(Array.from(fields, ([name, field]) => [derivedName("", field), name]));
  for (const [name, text] of Object.entries(process.env)) {
    const isRead = fields.has(process.platform === "win32" ? name.toUpperCase() : name);
    const ending =
      text && !isRead && name.startsWith(prefix) && nearest(name.slice(prefix.length), [...byEnding.keys()]);
    if (ending) warn("MISSPELT_VARIABLE", `The variable ${name} is not used. Did you mean ${byEnding.get(ending)}?`);
  }
}
