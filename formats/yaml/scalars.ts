/** What the text of a scalar means, and how to spell a value so that every reader takes it the same way. */
import { integerFrom, writeNumber } from "../../src/plugin/index.js";

export type Primitive = null | boolean | number | bigint | string;

const WORDS = new Map<string, Primitive>([
  ...spellings(null, "", "~", "null", "Null", "NULL"),
  ...spellings(true, "true", "True", "TRUE"),
  ...spellings(false, "false", "False", "FALSE"),
]);

function spellings(value: Primitive, ...words: string[]): [string, Primitive][] {
  return words.map((word) => [word, value]);
}

const INTEGER = /^(?:[-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/;
const FLOAT = /^[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?$/;

/** The value of unquoted text under YAML 1.2's core schema. */
export function readPlain(text: string, offset?: number): Primitive {
  if (!/^[-+.\d]/.test(text)) {
    const word = text.length <= 5 ? WORDS.get(text) : undefined;
    return word === undefined ? text : word;
  }
  const number = Number(text);
  if (INTEGER.test(text)) return Number.isSafeInteger(number) ? number : integerFrom(text, offset);
  // As in serde_yaml, what would overflow stays text: 12e4567 is more likely a hash than infinity.
  if (FLOAT.test(text)) return Number.isFinite(number) ? number : text;
  if (/^[-+]?\.(?:inf|Inf|INF)$/.test(text)) return (text.startsWith("-") ? -1 : 1) * Number.POSITIVE_INFINITY;
  return /^\.(?:nan|NaN|NAN)$/.test(text) ? Number.NaN : text;
}

export function spellNumber(value: number, asFloat: boolean): string {
  if (Number.isNaN(value)) return ".nan";
  if (!Number.isFinite(value)) return value < 0 ? "-.inf" : ".inf";
  const text = writeNumber(value);
  if (!text.includes("e")) return asFloat && !text.includes(".") ? `${text}.0` : text;
  // YAML 1.1 takes an exponent only after a point, and only with a sign.
  return value.toExponential().replace(/^(-?\d)e/, "$1.0e");
}

/** `inFlow` is for text that goes within brackets. */
export function spellString(text: string, inFlow: boolean): string {
  return fitsPlain(text, inFlow) && !isLookalike(text) ? text : singleQuoted(text);
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what must be escaped
const NEEDS_ESCAPE = /[\0-\x1F\x7F-\x9F\u2028\u2029\uFEFF\uFFFE\uFFFF]/;
const BREAKS_PLAIN = /^(?:[\s?:,[\]{}#&*!|>'"%@`]|-(?:[\s,:[\]{}]|$)|---|\.\.\.)|: | #|[\s:]$/;

/** True if the syntax allows this text with no quotes, whatever it would then mean. */
export function fitsPlain(text: string, inFlow: boolean): boolean {
  return text !== "" && !BREAKS_PLAIN.test(text) && !NEEDS_ESCAPE.test(text) && !(inFlow && /[,[\]{}:?]/.test(text));
}

const LOOKALIKE = new RegExp(
  [
    /^(?:~|null|true|false|y|n|yes|no|on|off|<<|=)$/,
    /^[-+]?(?:\d[\d_:]*)?(?:\.[\d_]*)?(?:e[-+]?\d+)?$/,
    /^[-+]?(?:\.inf|\.nan|0[box][\da-f_]+)$/,
    /^\d{4}-\d\d?-\d\d?(?:$|(?:t| +)\d)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "i",
);

/** True if a reader of YAML 1.1 or 1.2 would take this text, unquoted, for something other than a string. */
export function isLookalike(text: string): boolean {
  return LOOKALIKE.test(text);
}

/** Falls back on double quotes for what only an escape can say. */
export function singleQuoted(text: string): string {
  return NEEDS_ESCAPE.test(text) ? doubleQuoted(text) : `'${text.replaceAll("'", "''")}'`;
}

export function doubleQuoted(text: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(new RegExp(NEEDS_ESCAPE, "g"), escaped);
}

/** True if a block scalar can hold this text. Readers disagree about lines of only spaces. */
export function fitsBlock(text: string): boolean {
  return /\S/.test(text) && !/^[ \t]+$/m.test(text) && !NEEDS_ESCAPE.test(text.replace(/[\n\t]/g, ""));
}

/** The sign in a block scalar's header that says how many line breaks end the text. */
export function chomping(text: string): "-" | "" | "+" {
  if (!text.endsWith("\n")) return "-";
  return text.endsWith("\n\n") ? "+" : "";
}

/** The lines of a block scalar, each after its line break. */
export function blockLines(text: string, column: number): string {
  const lines = text.endsWith("\n") ? text.slice(0, -1) : text;
  return `\n${lines}`.replace(/\n(?=[^\n])/g, `\n${" ".repeat(column)}`);
}
