/** FLTK escapes a value byte by byte, in UTF-8. */
import { claimHeap, Fault, valueFault } from "../../src/plugin/index.js";

const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r" };
const BACKSLASH = 0x5c;
const MEANINGS: Record<string, number> = { "\\": BACKSLASH, n: 0x0a, r: 0x0d };

/** The result is ASCII, as FLTK's is on most platforms, so a line may be cut anywhere. */
export function escapeValue(value: string): string {
  if (!/[^ -[\]-~]/.test(value)) return value;
  if (value.includes("\0")) {
    throw valueFault("UNSUPPORTED", "has a NUL character, at which FLTK would cut it. Store it as t.bytes");
  }
  return Buffer.from(value)
    .toString("latin1")
    .replace(/[^ -[\]-~]/g, (byte) => ESCAPES[byte] ?? `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`);
}

/** `offset` is the entry's, for faults. */
export function unescapeValue(escaped: string, offset: number): string {
  if (!escaped.includes("\\")) return escaped;
  // In place and byte by byte, since a pattern would list every escape of a long value at once.
  const source = Buffer.from(escaped);
  let length = 0;
  for (let at = 0; at < source.length; at++) {
    let byte = source[at] as number;
    if (byte === BACKSLASH) {
      const code = source.toString("latin1", at + 1, at + 4);
      const meaning = MEANINGS[code.charAt(0)];
      if (meaning === undefined && !/^[0-3][0-7]{2}$/.test(code)) {
        // FLTK would drop the backslash and the next character in silence.
        throw new Fault("PARSE", "a backslash here starts no escape. Write \\\\ for a backslash", { offset });
      }
      byte = meaning ?? Number.parseInt(code, 8);
      at += meaning === undefined ? 3 : 1;
    }
    source[length++] = byte;
  }
  const bytes = source.subarray(0, length);
  claimHeap(length * 2);
  if (process.getBuiltinModule("node:buffer").isUtf8(bytes)) return bytes.toString();
  const reason = "is not valid UTF-8, and may be in a legacy code page. Type it again";
  throw new Fault("UNSUPPORTED", reason, { trail: [], offset });
}
