import { asBuffer } from "../../src/plugin/index.js";

/**
 * Where FLTK leaves bytes above 127 unescaped, it may cut a long value in the middle of a character.
 * This moves the rest of such a character back across the cut, so that the file is valid UTF-8.
 */
export function mendCuts(bytes: Uint8Array): Uint8Array {
  const { isUtf8 } = process.getBuiltinModule("node:buffer");
  if (isUtf8(bytes)) return bytes;
  const cut = /((?:\r\n?|\n)\+)([\x80-\xBF]{1,3})/g;
  const mended = Buffer.from(asBuffer(bytes).toString("latin1").replace(cut, "$2$1"), "latin1");
  // Otherwise it is UTF-16 or a legacy code page, and the pattern matched by chance.
  return isUtf8(mended) ? mended : bytes;
}
