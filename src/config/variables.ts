/** The environment's layers: one for each variable that is set. */
import { mergesByKey, type Path } from "../changes/patch.js";
import { Fault, invalidOptions, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { type Field, fieldsIn, leavesOf, nearest, topOf } from "../layers/fields.js";
import { partFor, startsWith } from "../layers/keys.js";
import type { Layer } from "../layers/layer.js";
import { type Problem, problemsOf } from "../layers/problems.js";
import { shapeOf, unionIn } from "../schema/schema.js";
import { asBuffer } from "../schema/spellings.js";
import { readFile } from "../storage/read.js";
import type { Task } from "../storage/tasks/task.js";
import { readGiven } from "./given.js";
import type { Layers } from "./options.js";
import { asPart, layerOfPart, type Part, partsIn } from "./parts.js";

const { resolve } = process.getBuiltinModule("node:path");

/** It takes the variables as they are when it is made, and reads them once the weaker layers are known. */
export class VariableReader {
  /** The files that `_FILE` variables name. */
  readonly paths: string[] = [];
  readonly #file: Definition;
  readonly #prefix: string;
  readonly #fields: ReadonlyMap<string, Field>;
  /** The variables that are set, and that nothing has read yet. */
  readonly #unread: Map<string, string>;
  readonly #spell: (name: string) => string;
  #layers: Layer[] = [];
  readonly #wrong: { path: Path; problems: Problem[] }[] = [];

  constructor(file: Definition, prefix: string, variables: Layers["variables"] = process.env) {
    const ignoresCase = process.platform === "win32" && variables === process.env;
    this.#spell = (name) => (ignoresCase ? name.toUpperCase() : name);
    this.#file = file;
    this.#prefix = prefix;
    this.#fields = fieldsByVariable(topOf(file), prefix);
    this.#unread = new Map(
      Object.entries(variables).flatMap(([name, text]) => (text ? [[this.#spell(name), text]] : [])),
    );
    if (prefix !== "") this.#warnOfMisspelt(this.#spell(prefix));
  }

  /** Adds its layers to the weaker `layers`. Gives the problems of the variables that `stronger` layers do not hide. */
  *addTo(layers: Layer[], stronger: readonly Layer[]): Task<Problem[]> {
    const file = this.#file;
    this.#layers = layers;
    for (const [name, field] of this.#fields)
      yield* this.#read(name, asPart(file, field), this.#fields, (text) => readGiven(file, field, text));
    for (const [name, field] of this.#fields) yield* this.#readParts(name, asPart(file, field));
    for (const name of this.#prefix === "" ? [] : this.#unread.keys()) {
      const holder = this.#holderOf(name);
      if (holder) warnOfUnused(name, `No weaker layer has that part of ${holder}.`);
    }
    // Kubernetes sets APP_PORT to a URL, and a flag must be able to overrule that.
    const isHidden = (place: Path): boolean =>
      stronger.some(({ patches }) => patches.some(({ path, addsEmpty }) => !addsEmpty && startsWith(place, path)));
    return this.#wrong.flatMap(({ path, problems }) => (isHidden(path) ? [] : problems));
  }

  *#readParts(holderName: string, holder: Part): Task<void> {
    const start = this.#spell(`${holderName}_`);
    if (![...this.#unread.keys()].some((name) => name.startsWith(start))) return;
    const [file, layers] = [this.#file, this.#layers];
    const nameOf = ({ path }: Part): string => derivedName(`${holderName}_`, path.slice(-1));
    for (const part of partsIn(file, holder, layers)) {
      const siblings = { has: (name: string) => [...partsIn(file, holder, layers)].map(nameOf).includes(name) };
      yield* this.#read(nameOf(part), part, siblings, (text) => layerOfPart(file, part, text, layers));
      yield* this.#readParts(nameOf(part), part);
    }
  }

  /** Reads a variable, or for a secret the file that its `_FILE` twin names, unless one of the `others` has that name. */
  *#read(
    own: string,
    { path, isSecret }: Part,
    others: { has(name: string): boolean },
    layerOf: (text: string) => Pick<Layer, "tree" | "patches" | "part">,
  ): Task<void> {
    const isSet = (name: string): boolean => this.#unread.has(this.#spell(name));
    const twin = `${own}_FILE`;
    const hasTwin = isSecret && isSet(twin) && !others.has(twin);
    if (hasTwin && isSet(own))
      warn("DUPLICATE_KEY", `The variables ${own} and ${twin} are both set. Only ${own} is read.`);
    const name = hasTwin && !isSet(own) ? twin : own;
    const given = this.#unread.get(this.#spell(name));
    for (const used of hasTwin ? [own, twin] : [own]) this.#unread.delete(this.#spell(used));
    try {
      const text = given && name === twin ? yield* this.#readSecret(resolve(given)) : given;
      if (text) this.#layers.push({ layer: "env", name, ...layerOf(text) });
    } catch (error) {
      this.#wrong.push({ path, problems: problemsOf(error, { layer: "env", name }) });
    }
  }

  *#readSecret(path: string): Task<string> {
    this.paths.push(path);
    const bytes = yield* readFile(path, this.#file.maxBytes);
    // The variable may hold the secret itself, by mistake, so the message does not quote it.
    if (!bytes) throw new Fault("NOT_FOUND", "the file that it names does not exist");
    return asBuffer(bytes)
      .toString()
      .replace(/\r?\n$/, "");
  }

  /** Other variables may share the prefix, so only one that is close to a field's gets a warning. */
  #warnOfMisspelt(prefix: string): void {
    const byEnding = new Map(Array.from(this.#fields, ([name, field]) => [derivedName("", field.names), name]));
    const known = new Set(Array.from(this.#fields.keys(), this.#spell));
    for (const name of this.#unread.keys()) {
      if (!name.startsWith(prefix) || known.has(name) || this.#holderOf(name)) continue;
      const ending = nearest(name.slice(prefix.length), [...byEnding.keys()]);
      if (ending) warnOfUnused(name, `Did you mean ${byEnding.get(ending)}?`);
    }
  }

  /** The variable of the field that `name` would be a part of. */
  #holderOf(name: string): string | undefined {
    return [...this.#fields].find(([own, field]) => name.startsWith(this.#spell(`${own}_`)) && hasParts(field))?.[0];
  }
}

function warnOfUnused(name: string, advice: string): void {
  warn("MISSPELT_VARIABLE", `The variable ${name} is not used. ${advice}`);
}

function hasParts({ type }: Field): boolean {
  return mergesByKey(type) || unionIn(type) !== undefined || ["array", "tuple"].includes(shapeOf(type).kind);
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
    const name = field.attributes.env ?? derivedName(prefix, field.names);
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
    leaves.some((leaf) => leaf.names.length > names.length && startsWith(leaf.names, names));
  return fieldsIn(holder)
    .filter(isGroup)
    .flatMap((group) => [...(group.attributes.env ? [group] : []), ...namedGroupsIn(group, leaves)]);
}

/** `window.maxWidth` is `WINDOW_MAX_WIDTH`, and `apiURL` is `API_URL`. */
function derivedName(prefix: string, path: Path): string {
  const words = path
    .map(partFor)
    .join("_")
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, "_");
  return prefix + words.replace(/[^\p{L}\p{N}]/gu, "_").toUpperCase();
}
