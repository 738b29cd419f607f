/** Reads numbers, strings, chars and byte strings. */
import { claimItem, Fault, integerFrom, narrowInteger } from "../../src/plugin/index.js";
import { type Scanner, syntaxFault } from "./scanner.js";

export type LiteralValue = number | bigint | string | Uint8Array;

const RAW_OPENING = /b?r#*"/y;

/** Reads the literal that starts with the character `first`, or gives `undefined` if none does. */
export function scanLiteral(scanner: Scanner, first: string): LiteralValue | undefined {
  if (first === '"') return scanString(scanner, false);
  if ((first >= "0" && first <= "9") || first === "-" || first === "+" || first === ".") return scanNumber(scanner);
  if (first === "'") return scanChar(scanner, false);
  if (first !== "r" && first !== "b") return undefined;

  const opening = scanner.match(RAW_OPENING);
  if (opening) return scanRawString(scanner, opening);
  const quote = scanner.text[scanner.offset + 1];
  if (first !== "b" || (quote !== '"' && quote !== "'")) return undefined;
  scanner.offset++;
  return quote === '"' ? Buffer.from(scanString(scanner, true), "latin1") : scanChar(scanner, true).charCodeAt(0);
}

const NUMBER = /[+-]?[\w.]*(?:(?<=[eE])[+-]\w*)?/y;
const ORDINARY_NUMBER = /^-?\d{1,15}(?:\.\d+)?$/;
const INTEGER = /^([+-]?)(0x[\dA-Fa-f][\dA-Fa-f_]*|0o[0-7][0-7_]*|0b[01][01_]*|\d[\d_]*)(?:([iu])(8|16|32|64|128))?$/;
const FLOAT = /^([+-]?(?:\d[\d_]*(?:\.(?:\d[\d_]*)?)?|\.\d[\d_]*)(?:[eE][+-]?_*\d[\d_]*)?)(?:f32|f64)?$/;
const NON_FINITE = /^[+-]?(inf|NaN)(?:f32|f64)?$/;

function scanNumber(scanner: Scanner): number | bigint {
  const start = scanner.offset;
  const spelling = scanner.match(NUMBER) as string;
  if (ORDINARY_NUMBER.test(spelling)) return Number(spelling);

  const parts = INTEGER.exec(spelling);
  if (parts) return readInteger(parts, start);
  const [, decimal] = FLOAT.exec(spelling) ?? [];
  if (decimal) {
    const float = Number(decimal.replaceAll("_", ""));
    if (Number.isFinite(float)) return float;
    throw new Fault("UNSUPPORTED", "this number is too large for a float. Write inf for infinity", { offset: start });
  }
  const nonFinite = readNonFinite(spelling);
  if (nonFinite === undefined) throw syntaxFault("this is not a number. If it is text, put it in quotes", start);
  return nonFinite;
}

function readInteger([, sign, digits = "", signedness, bits]: RegExpExecArray, offset: number): number | bigint {
  const integer = BigInt(integerFrom(digits.replaceAll("_", ""), offset)) * (sign === "-" ? -1n : 1n);
  if (bits && integer !== (signedness === "i" ? BigInt.asIntN : BigInt.asUintN)(Number(bits), integer)) {
    throw syntaxFault("this integer is out of the range that its suffix names", offset);
  }
  return narrowInteger(integer);
}

export function readNonFinite(spelling: string): number | undefined {
  const [, word] = NON_FINITE.exec(spelling) ?? [];
  if (word !== "inf") return word === undefined ? undefined : Number.NaN;
  return spelling.startsWith("-") ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
}

const UNESCAPED = /[^"\\]*/y;

/** With `asBytes`, each character of the result is one byte. */
function scanString(scanner: Scanner, asBytes: boolean): string {
  const start = scanner.offset++;
  let value = "";
  for (;;) {
    const run = scanner.match(UNESCAPED) as string;
    value += asBytes ? utf8Bytes(run) : run;
    const stop = scanner.text[scanner.offset];
    if (stop === undefined) throw unendedString(start);
    if (stop === '"') break;
    claimItem();
    value += scanEscape(scanner, asBytes);
  }
  scanner.offset++;
  return value;
}

function scanRawString(scanner: Scanner, opening: string): string | Uint8Array {
  const { text, offset } = scanner;
  const closing = `"${opening.slice(opening.indexOf("r") + 1, -1)}`;
  const end = text.indexOf(closing, offset);
  if (end < 0) throw unendedString(offset - opening.length);
  scanner.offset = end + closing.length;
  return opening.startsWith("b") ? Buffer.from(text.slice(offset, end)) : text.slice(offset, end);
}

const CHARACTER = /[^']/uy;

function scanChar(scanner: Scanner, asByte: boolean): string {
  const start = scanner.offset++;
  const escaped = scanner.text[scanner.offset] === "\\";
  const value = escaped ? scanEscape(scanner, asByte) : scanner.match(CHARACTER);
  if (value === undefined || scanner.text[scanner.offset++] !== "'") {
    throw syntaxFault("single quotes must hold exactly one character. Put a string in double quotes", start);
  }
  if (asByte && (escaped ? value : utf8Bytes(value)).length > 1) {
    throw syntaxFault("this is more than one byte. Write it as \\x and two hex digits", start);
  }
  return value;
}

const ESCAPE = /\\(?:["'\\0bfnrt]|x[\dA-Fa-f]{2}|u\{[\dA-Fa-f]{1,6}\}|u[\dA-Fa-f]{4})/y;
const CONTROLS: Record<string, string> = { 0: "\0", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

function scanEscape(scanner: Scanner, asBytes: boolean): string {
  const start = scanner.offset;
  const spelling = scanner.match(ESCAPE);
  if (!spelling) throw syntaxFault("this is not an escape. Write a backslash as \\\\, or use a raw string", start);
  const letter = spelling[1] as string;
  if (spelling.length === 2) return CONTROLS[letter] ?? letter;

  const code = Number.parseInt(spelling.slice(spelling[2] === "{" ? 3 : 2), 16);
  if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) {
    throw syntaxFault("this escape is not a Unicode character", start);
  }
  const character = String.fromCodePoint(code);
  return asBytes && letter === "u" ? utf8Bytes(character) : character;
}

function utf8Bytes(text: string): string {
  return Buffer.from(text).toString("latin1");
}

function unendedString(start: number): Fault {
  return syntaxFault("this string never ends. Add its closing quote", start);
}
