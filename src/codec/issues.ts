/** Finds the lines of a document's wrong values. */

import { withKeysOf } from "../convert/trails.js";
import { Fault, issueOf, warn } from "../errors.js";
import type { Coding } from "./coding.js";
import { type Document, parse } from "./document.js";

/** Finding a line may parse the whole text, so in a large file only the first few issues get theirs. */
const MOST_SEARCHED = 2 ** 24;

export function withLines(error: unknown, { text, offsetOf, payload }: Document): unknown {
  if (error instanceof Fault && error.trail && offsetOf)
    error.position ??= positionInBytes(payload, offsetOf(error.trail));
  if (!(error instanceof Fault) || !text) return error;
  const others = error.others?.slice(0, MOST_SEARCHED / text.text.length) ?? [];
  for (const fault of [error, ...others]) text.locate(fault);
  return error;
}

function positionInBytes(bytes: Uint8Array, offset: number): { line: number; column: number } {
  let [line, column] = [1, 1];
  for (let index = 0; index < offset; index++) {
    const byte = bytes[index] as number;
    if (byte === 0x0a) [line, column] = [line + 1, 1];
    // Only the first byte of a character counts.
    else if ((byte & 0xc0) !== 0x80) column++;
  }
  return { line, column };
}

/** For what `validate` found in a document's value, and so by the program's names. */
export function inDocument(error: unknown, coding: Coding, document: Document): unknown {
  if (!(error instanceof Fault && error.trail)) return error;
  // The load may have used the tree up.
  const { tree } = parse(coding.plugin, document.payload, coding.context);
  return withLines(withKeysOf(coding.context.schema, tree, error), document);
}

export function warnOfForgiven(first: Fault, path: string): void {
  for (const { line, column, message } of [first, ...(first.others ?? [])].map(issueOf)) {
    const place = line === undefined ? "" : `:${line}:${column}`;
    warn("INVALID_VALUE", `${path}${place}: ${message}. The default is used instead.`);
  }
}
