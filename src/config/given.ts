/** A layer of one value that is given from outside a file: by a variable, a flag or the command line. */

import { patchesBetween } from "../changes/patch.js";
import { decoders } from "../convert/decode.js";
import { encoders } from "../convert/encode.js";
import { type Fault, isWrongValue, type Trail, underAll, valueFault } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { type Field, topOf } from "../layers/fields.js";
import type { Layer } from "../layers/layer.js";
import { partialOf } from "../layers/partial.js";
import { whenNull } from "../schema/absence.js";
import { childOf, type Schema, shapeOf, unionIn } from "../schema/schema.js";
import { readBoolean, readNumber } from "../schema/spellings.js";
import { storedSchemas } from "../schema/stored-schema.js";
import { IN_MEMORY, type Tree } from "../schema/tree.js";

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
  const tree = firstThatFits(meanings, { trail: field.keys, field: field.names }, ([how, data]) => {
    const way = how === "value" ? field.names : field.keys;
    const whole = way.reduceRight((inner, key) => ({ [key]: inner }), data);
    return encoderOf(partial)(DECODERS[how](how === "value" ? partial : topOf(file).type)(whole, 0), 0);
  });
  return { tree, patches: [...patchesBetween(partial, undefined, tree)] };
}

/** The tree of a text for one part of a field, such as a list's item, which has `type` and lies at `trail`. */
export function readPart({ options }: Definition, type: Schema, trail: Trail, text: string): Tree {
  const stored = storedSchemas({ keys: options.keys })(type);
  return firstThatFits(meaningsOf(stored, text), { trail }, ([how, data]) => {
    try {
      return encoderOf(type)(DECODERS[how](stored)(data, 0), 0);
    } catch (error) {
      throw underAll(trail, error);
    }
  });
}

function firstThatFits(
  meanings: readonly Meaning[],
  place: Pick<Fault, "trail" | "field">,
  read: (meaning: Meaning) => Tree,
): Tree {
  let first: Fault | undefined;
  for (const meaning of meanings) {
    try {
      return read(meaning);
    } catch (error) {
      if (!isWrongValue(error)) throw error;
      first ??= error;
    }
  }
  throw first ?? Object.assign(valueFault("TYPE", "is not valid JSON"), place);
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

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/gi;

/** `JSON.parse` rounds long integers, so it is given each number's index in the number's place. */
function parseJson(text: string): Meaning[] {
  try {
    JSON.parse(text);
  } catch {
    // Its message would quote the text.
    return [];
  }
  const numbers: (number | bigint)[] = [];
  const indexed = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') ? token : String(numbers.push(readNumber(token, true) ?? Number(token)) - 1),
  );
  return [["json", JSON.parse(indexed, (_key, item: unknown) => (typeof item === "number" ? numbers[item] : item))]];
}
