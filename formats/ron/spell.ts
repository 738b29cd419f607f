/** The text of scalars and names, as the crate spells them. */
import { valueFault } from "../../src/plugin/index.js";
import { readKeyword } from "./read.js";

/** Every digit and no exponent, with `.0` on a whole value. */
export function spellFloat(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace("Infinity", "inf");
  if (Object.is(value, -0)) return "-0.0";
  const shortest = String(value);
  if (!shortest.includes("e")) return Number.isInteger(value) ? `${shortest}.0` : shortest;

  const [mantissa = "", power] = shortest.split("e");
  const [sign, digits, exponent] = [value < 0 ? "-" : "", mantissa.replace(/\D/g, ""), Number(power)];
  return sign + (exponent < 0 ? `0.${"0".repeat(-exponent - 1)}${digits}` : `${digits.padEnd(exponent + 1, "0")}.0`);
}

const NOT_PLAIN = /[^ !#-&(-[\]-~]/;
/** What Rust's `escape_debug` escapes: quotes, backslashes and whatever has no shape of its own. */
const ESCAPED = /(?! )["'\\\p{C}\p{Z}\p{Grapheme_Extend}]/gu;
const SHORT_ESCAPES: Record<string, string> = {
  "\0": "\\0",
  "\t": "\\t",
  "\n": "\\n",
  "\r": "\\r",
  '"': '\\"',
  "'": "\\'",
  "\\": "\\\\",
};

export function spellString(value: string): string {
  return `"${NOT_PLAIN.test(value) ? value.replace(ESCAPED, escapeCharacter) : value}"`;
}

/** The crate leaves a line end in a char as it is, where an editor may change it. It reads the escape too. */
export function spellChar(value: string): string {
  return `'${value === '"' ? value : value.replace(ESCAPED, escapeCharacter)}'`;
}

function escapeCharacter(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u{${character.codePointAt(0)?.toString(16)}}`;
}

const IDENTIFIER = /^[A-Za-z_]\w*$/;
const RAW_IDENTIFIER = /^[\w.+-]+$/;
const NAME_RULE = "which takes only ASCII letters, digits and _ . + -";

export function isName(name: string): boolean {
  return RAW_IDENTIFIER.test(name);
}

export function spellField(name: string): string {
  if (IDENTIFIER.test(name)) return name;
  if (isName(name)) return `r#${name}`;
  throw valueFault("UNSUPPORTED", `cannot be a field name in RON, ${NAME_RULE}. Rename it, or use t.record`);
}

export function spellVariant(name: string): string {
  if (!isName(name)) {
    throw valueFault("UNSUPPORTED", `cannot be a variant name in RON, ${NAME_RULE}. Rename it, or use t.string`);
  }
  // A migration reads with no type, and must not take a variant called None for an absent value.
  const isKeyword = name === "Some" || readKeyword(name) !== undefined;
  return IDENTIFIER.test(name) && !isKeyword ? name : `r#${name}`;
}
