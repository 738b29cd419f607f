/** Text that loads, but probably not as the person who typed it meant. */

import { Fault, warn } from "../errors.js";
import type { Doubt } from "../plugin/contract.js";
import { isTable, type Tree } from "../schema/tree.js";
import { positionAt } from "../text/offsets.js";
import type { Document } from "./document.js";

/** A drive in double quotes, and before the quotes end an escape that makes a control character. A line break that ends a path is meant. */
const ESCAPE_IN_PATH = /"[A-Za-z]:(?=[\\/])(?:[^"\\\n]|\\[^abefnrtv0\n])*\\(?:[abefrtv0]|n(?![A-Z"]))/g;

export function warnOfDoubts({ text, tree }: Document, path: () => string): void {
  if (!text) return;
  for (const { offset, message } of [...text.doubts(), ...windowsPaths(text.text, tree)].slice(0, 10)) {
    warn("DOUBTFUL_VALUE", `${path()}:${positionAt(text.text, offset).line}: ${message}.`);
  }
}

/** Where a value does not fit, a doubt about the same place is the likely cause. */
export function explainByDoubt(error: unknown, { text }: Document): unknown {
  if (!text || !(error instanceof Fault) || !error.position) return error;
  const { line } = error.position;
  const doubt = text.doubts().find(({ offset }) => positionAt(text.text, offset).line === line);
  if (doubt) error.message += `. ${doubt.message.charAt(0).toUpperCase()}${doubt.message.slice(1)}`;
  return error;
}

/** `"C:\temp\new"` holds a tab and a line break. */
function windowsPaths(text: string, tree: Tree | undefined): Doubt[] {
  if (!text.includes("\\")) return [];
  const found = [...text.matchAll(ESCAPE_IN_PATH)];
  // In single quotes, in a comment or in a format without escapes, the same text is sound.
  if (found.length === 0 || !hasBrokenPath(tree)) return [];
  const message =
    "this looks like a Windows path, but a single backslash has made a control character. Double each one, or use /";
  return found.map(({ index }) => ({ offset: index, message }));
}

function hasBrokenPath(tree: Tree | undefined): boolean {
  if (typeof tree === "string") return /^[A-Za-z]:.*\p{Cc}/su.test(tree);
  const parts = Array.isArray(tree)
    ? tree
    : tree instanceof Map
      ? [...tree]
      : isTable(tree)
        ? Object.entries(tree)
        : [];
  return parts.some(hasBrokenPath);
}
