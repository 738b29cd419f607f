/** Keeps the `encoding` of an XML declaration true. The engine itself reads and writes only Unicode. */
import { asBuffer, Fault } from "../../src/plugin/index.js";

const DECLARED_ENCODING = /^(<\?xml\s[^>]*?encoding\s*=\s*["'])([\w.-]+)/;

/** True if the document claims an encoding that agrees with ours only on ASCII. */
export function declaresLegacyEncoding(text: string): boolean {
  return legacyEncodingOf(text) !== undefined;
}

/** Turns a file in a declared code page into UTF-8 that says so. One that is all ASCII needs no change. */
export function transcodeLegacy(input: Uint8Array): Uint8Array {
  const bytes = asBuffer(input);
  const encoding = legacyEncodingOf(bytes.toString("latin1", 0, 256));
  if (!encoding) return input;
  const { isAscii, isUtf8 } = process.getBuiltinModule("node:buffer");
  if (isAscii(bytes)) return input;
  if (isUtf8(bytes)) throw wrongDeclaration("it declares another encoding, but seems to be in UTF-8");
  return Buffer.from(decodeAs(encoding, bytes).replace(DECLARED_ENCODING, "$1UTF-8"));
}

function legacyEncodingOf(text: string): string | undefined {
  const encoding = DECLARED_ENCODING.exec(text)?.[2];
  return encoding === undefined || /^utf-?(?:8|16)/i.test(encoding) ? undefined : encoding;
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  // `TextDecoder` takes ASCII for Windows-1252, which would be a guess.
  if (/ascii/i.test(encoding)) throw wrongDeclaration("it declares ASCII, but holds other characters");
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Except when streaming, Node 20 decodes Windows-1252 as Latin-1 and so loses the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw wrongDeclaration("it cannot be read in the encoding that it declares");
  }
}

function wrongDeclaration(reason: string): Fault {
  const fault = new Fault("PARSE", `${reason}. Save it as UTF-8, and declare that`);
  fault.position = { line: 1, column: 1 };
  return fault;
}
