import { Fault, itemTooLarge } from "../errors.js";
import { asBuffer } from "../schema/spellings.js";
import { decodeText, detectEncoding } from "./text.js";

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const [LF, CR] = [0x0a, 0x0d];

/** The lines of a text that comes in chunks, a batch at a time, with the number of bytes that each batch took. */
export async function* linesOf(
  chunks: Chunks,
  maxLineBytes: number,
): AsyncGenerator<{ lines: string[]; bytes: number }> {
  let unended: Uint8Array[] = [];
  let [unendedBytes, linesBefore] = [0, 0];
  const batchOf = (bytes: Uint8Array): { lines: string[]; bytes: number } => {
    const lines = decodeAt(bytes, linesBefore).split("\n");
    if (lines.at(-1) === "") lines.pop();
    linesBefore += lines.length;
    return { lines, bytes: bytes.length };
  };
  for await (const chunk of inUtf8(chunks)) {
    // A CR at the very end may be half of a CRLF.
    const end = chunk.lastIndexOf(LF) + 1 || chunk.subarray(0, -1).lastIndexOf(CR) + 1;
    if (end > 0) {
      yield batchOf(Buffer.concat([...unended, chunk.subarray(0, end)]));
      [unended, unendedBytes] = [[], 0];
    }
    unended.push(chunk.subarray(end));
    unendedBytes += chunk.length - end;
    if (unendedBytes > maxLineBytes)
      throw Object.assign(itemTooLarge(maxLineBytes), { position: { line: linesBefore + 1, column: 1 } });
  }
  if (unendedBytes > 0) yield batchOf(Buffer.concat(unended));
}

function decodeAt(bytes: Uint8Array, linesBefore: number): string {
  try {
    return decodeText(bytes).text;
  } catch (error) {
    if (error instanceof Fault && error.position) error.position.line += linesBefore;
    throw error;
  }
}

/** In UTF-16 a line does not end at a byte, so it is converted first. */
async function* inUtf8(chunks: Chunks): AsyncGenerator<Uint8Array> {
  let decoder: InstanceType<typeof TextDecoder> | null | undefined;
  const convert = (chunk?: Uint8Array): Uint8Array => {
    try {
      return Buffer.from(decoder?.decode(chunk, { stream: chunk !== undefined }) ?? "");
    } catch {
      throw new Fault("PARSE", "it is not valid UTF-16. Save it as UTF-8");
    }
  };
  for await (const chunk of chunks) {
    if (decoder === undefined) {
      const encoding = detectEncoding(asBuffer(chunk), false);
      decoder = encoding === "utf-8" ? null : new TextDecoder(encoding, { fatal: true });
    }
    yield decoder ? convert(chunk) : chunk;
  }
  if (decoder) yield convert();
}
