/** FLTK escapes a value byte by byte, in UTF-8. */
import { Fault, valueFault } from "../../src/plugin/index.js";

const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r" };
const MEANINGS: Record<string, string> = { "\\": "\\", n: "\n", r: "\r" };

/** The result is ASCII, as FLTK's is on most platforms, so a line may be cut anywhere. */
export function escapeValue(value: string): string {
  if (!/[^ -[\]-~]/.test(value)) return value;
  if (value.includes("\0")) {
    throw valueFault("UNSUPPORTED", "has a NUL character, at which FLTK would cut it. Store it as t.bytes");
  }
  return asByteString(value).replace(
    /[^ -[\]-~]/g,
    (byte) => ESCAPES[byte] ?? `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`,
  );
}

/** `offset` is the entry's, for faults. */
export function unescapeValue(escaped: string, offset: number): string {
  if (!escaped.includes("\\")) return escaped;
  const unescaped = asByteString(escaped).replace(/\\([\\nr]|[0-3][0-7]{2})?/g, (_, code?: string) => {
    // FLTK would drop the backslash and the next character in silence.
    if (!code) throw new Fault("PARSE", "a backslash here starts no escape. Write \\\\ for a backslash", { offset });
    return MEANINGS[code] ?? String.fromCharCode(Number.parseInt(code, 8));
  });
  const bytes = Buffer.from(unescaped, "latin1");
  if (process.getBuiltinModule("node:buffer").isUtf8(bytes)) return bytes.toString();
  const reason = "is not valid UTF-8, and may be in a legacy code page. Type it again";
  throw new Fault("UNSUPPORTED", reason, { trail: [], offset });
}

function asByteString(text: string): string {
  return Buffer.from(text).toString("latin1");
}
