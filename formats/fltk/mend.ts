const NEWLINE = 0x0a;
const RETURN = 0x0d;

/**
 * Where FLTK leaves bytes above 127 unescaped, it may cut a long value in the middle of a character.
 * This moves the rest of such a character back across the cut, so that the file is valid UTF-8.
 */
export function mendCuts(bytes: Uint8Array): Uint8Array {
  const { isUtf8 } = process.getBuiltinModule("node:buffer");
  if (isUtf8(bytes)) return bytes;
  const mended = Buffer.from(bytes);
  for (let plus = mended.indexOf("+"); plus >= 0; plus = mended.indexOf("+", plus + 1)) {
    let [start, end] = [plus, plus + 1];
    if (mended[start - 1] === NEWLINE) start--;
    if (mended[start - 1] === RETURN) start--;
    while (end < plus + 4 && (mended[end] ?? 0) >> 6 === 0b10) end++;
    if (start === plus || end === plus + 1) continue;
    mended.set([...mended.subarray(plus + 1, end), ...mended.subarray(start, plus + 1)], start);
    plus = end - 1;
  }
  // Otherwise it is UTF-16 or a legacy code page, and the pattern matched by chance.
  return isUtf8(mended) ? mended : bytes;
}
