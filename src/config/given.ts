/** A layer of one value that is given from outside a file: by a variable, a flag or the command line. */
import { patchesBetween } from "../changes/patch.js";
import { decoders } from "../convert/decode.js";
import { encoders } from "../convert/encode.js";
import { type Fault, isWrongValue, valueFault } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { type Field, topOf } from "../layers/fields.js";
import type { Layer } from "../layers/layer.js";
import { partialOf } from "../layers/partial.js";
import { whenNull } from "../schema/absence.js";
import { childOf, type Schema, shapeOf, unionIn } from "../schema/schema.js";
import { readBoolean } from "../schema/spellings.js";
import { IN_MEMORY } from "../schema/tree.js";

type Given = Pick<Layer, "tree" | "patches">;

const target = { name: "a configuration", traits: IN_MEMORY, maxDepth: 256 };
const untyped = { ...IN_MEMORY, untyped: true, bytes: false, date: () => false };
const encoderOf = encoders(target);
const DECODERS = {
  text: decoders({ ...target, traits: untyped }),
  json: decoders({ ...target, traits: { ...untyped, untyped: false } }),
  value: decoders({ ...target, live: true }),
};

type Meaning = readonly [how: keyof typeof DECODERS, data: unknown];

/** Text is read by the field's type. Anything else is a value of that type, or a list of texts. */
export function readGiven(file: Definition, field: Field, given: unknown): Given {
  const isTexts = Array.isArray(given) && given.every((item) => typeof item === "string");
  const meanings: Meaning[] =
    typeof given === "string" ? meaningsOf(field.type, given) : [[isTexts ? "text" : "value", given]];
  const partial = partialOf(file.codec.schema);
  let first: Fault | undefined;
  for (const [how, data] of meanings) {
    try {
      const way = how === "value" ? field.names : field.keys;
      const whole = way.reduceRight((inner, key) => ({ [key]: inner }), data);
      const tree = encoderOf(partial)(DECODERS[how](how === "value" ? partial : topOf(file).type)(whole, 0), 0);
      return { tree, patches: [...patchesBetween(partial, undefined, tree)] };
    } catch (error) {
      if (!isWrongValue(error)) throw error;
      first ??= error;
    }
  }
  throw first ?? Object.assign(valueFault("TYPE", "is not valid JSON"), { trail: field.keys, field: field.names });
}

/** What the text may stand for, the likeliest first. Empty if it can only be JSON, and is not. */
function meaningsOf(type: Schema, text: string): Meaning[] {
  const members = unionIn(type)?.members;
  const shape = shapeOf(type);
  if (members) return members.flatMap((member) => meaningsOf(member, text));
  const trimmed = text.trim();
  const isText = shape.kind === "string" || shape.kind === "any";
  if (trimmed === "null" && !isText && typeof whenNull(type) !== "symbol") return [["json", null]];
  const json = /^[[{]/.test(trimmed) ? parseJson(trimmed) : [];
  switch (shape.kind) {
    case "array":
    case "set":
    case "tuple":
      // An address such as [::1]:80 is an item, and no JSON.
      if (json.length > 0 || /^\[\s*(?:["[{]|\d[^:]*$|$)/.test(trimmed)) return json;
      return [
        ["text", trimmed === "" ? [] : trimmed.split(",").map((item, at) => word(childOf(shape, at), item.trim()))],
      ];
    case "struct":
    case "record":
    case "map":
      return json;
    case "variants":
    case "any":
      return json.length > 0 ? json : [["text", text]];
    default:
      return [["text", word(shape, text)]];
  }
}

/** A Standard Schema knows only `true` and `false`. */
function word(type: Schema, text: string): string {
  return shapeOf(type).kind === "bool" ? String(readBoolean(text) ?? text) : text;
}

function parseJson(text: string): Meaning[] {
  try {
    return [["json", JSON.parse(text)]];
  } catch {
    // Its message would quote the text.
    return [];
  }
}
