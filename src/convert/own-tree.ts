/**
 * Much large data needs no conversion at all: it is its own tree, but for its prototypes. Finding that out takes a
 * seventh of the time of copying it. A "no" is always safe, as the encoder then copies the value or says what is wrong.
 */
import { integerRange } from "../schema/describe.js";
import { ANY, compiler, type Fields, type Schema, type StructSchema } from "../schema/schema.js";
import type { Target } from "./encode-any.js";
import { hiddenStateCheck } from "./hidden-state.js";
import { hasShadowingKeys } from "./unknown-keys.js";

/** `room` is how many more collections may lie inside one another. */
export type Test = (value: unknown, room: number) => boolean;

const never: Test = () => false;

export function ownTreeTests({ traits }: Target): (schema: Schema) => Test {
  const isString: Test = (value) => typeof value === "string" && (traits.loneSurrogates || value.isWellFormed());
  return compiler<Test>((schema, compile) => {
    switch (schema.kind) {
      case "bool":
        return (value) => typeof value === "boolean";
      case "string":
        return isString;
      case "number":
      case "float":
        return schema.kind === "float" && schema.bits === 32 ? never : Number.isFinite;
      case "integer": {
        const [min, max] = integerRange(schema).map(Number) as [number, number];
        return (value) =>
          Number.isInteger(value) && (value as number) >= min && (value as number) <= max && !Object.is(value, -0);
      }
      case "enum":
        return (value) => schema.names.includes(value as string);
      case "newtype":
        return compile(schema.inner);
      case "option": {
        const inner = compile(schema.inner);
        return (value, room) => (value === null ? schema.none === null && traits.null : inner(value, room));
      }
      case "array":
        return arrayTest(compile(schema.item), schema.length);
      case "record":
        return recordTest(compile(schema.value), isString);
      case "struct":
        return structTest(schema, compile);
      case "any": {
        const [isArray, isRecord] = [arrayTest(compile(ANY), undefined), recordTest(compile(ANY), isString)];
        return (value, room) => {
          if (typeof value !== "object")
            return typeof value === "boolean" || Number.isFinite(value) || isString(value, room);
          return value === null ? traits.null : Array.isArray(value) ? isArray(value, room) : isRecord(value, room);
        };
      }
      default:
        return never;
    }
  });
}

function arrayTest(isItem: Test, length: number | undefined): Test {
  return (value, room) => {
    if (!Array.isArray(value) || !isPlainly(Array.prototype, value) || room === 0) return false;
    for (let index = 0; index < value.length; index++) if (!isItem(value[index], room - 1)) return false;
    return length === undefined || value.length === length;
  };
}

function recordTest(isItem: Test, isKey: Test): Test {
  return (value, room) => {
    if (!isPlainly(Object.prototype, value) || room === 0) return false;
    for (const key in value) if (!isKey(key, room) || !isItem(value[key], room - 1)) return false;
    return true;
  };
}

function structTest(schema: StructSchema, compile: (schema: Schema) => Test): Test {
  const names = [...schema.fields.keys()];
  const fields = [...schema.fields.values()].map(compile);
  if (schema.names || hiddenStateCheck(schema)) return never;
  // A field that the value only inherits would pass here, and then not be written.
  if (names.some((name) => name in Object(schema.prototype))) return never;
  return (value, room) => {
    if (!isPlainly(schema.prototype, value) || room === 0 || hasShadowingKeys(value)) return false;
    let index = 0;
    for (const key in value) {
      if (key !== names[index] || !(fields[index++] as Test)(value[key], room - 1)) return false;
    }
    return index === names.length;
  };
}

/** `JSON.stringify` would write what `toJSON` returns in place of the object. */
function isPlainly(prototype: object | null, value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  return Object.getPrototypeOf(value) === prototype && (value as Fields).toJSON === undefined;
}
