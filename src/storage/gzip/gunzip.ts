import { corrupt, Fault, tooLarge } from "../../errors.js";
import { type Task, work } from "../tasks/task.js";
import { zlib } from "./gzip.js";

/** The most that deflate can shrink anything. */
const MAX_RATIO = 1032;

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 8;
}

export function* gunzip(bytes: Uint8Array, maxBytes: number): Task<Buffer> {
  requireGzip(bytes);
  const parts: Buffer[] = [];
  for (let [rest, room] = [bytes, maxBytes]; rest.length > 0; ) {
    const { buffer, engine } = yield* gunzipUpToPadding(rest, maxBytes);
    room -= buffer.length;
    if (room < 0) throw tooLarge(maxBytes);
    parts.push(buffer);
    rest = afterPadding(rest.subarray(engine.bytesWritten));
  }
  return parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
}

/** Node takes a zero byte after a member for the end of the file, though more members may follow. */
export function afterPadding(bytes: Uint8Array): Uint8Array {
  const start = bytes.findIndex((byte) => byte !== 0);
  return bytes.subarray(start < 0 ? bytes.length : start);
}

/** What zlib gives with `info`. `bytesWritten` is how much input it took. */
export interface Inflated {
  readonly buffer: Buffer;
  readonly engine: { readonly bytesWritten: number };
}

function* gunzipUpToPadding(bytes: Uint8Array, maxBytes: number): Task<Inflated> {
  // The trailer gives the size, but it is only a hint: in a cut file it is any four bytes.
  const stated =
    bytes.length >= 18 ? new DataView(bytes.buffer, bytes.byteOffset).getUint32(bytes.length - 4, true) : 0;
  const isCredible = stated <= maxBytes && stated <= bytes.length * MAX_RATIO && stated * 2 >= bytes.length;
  const { MAX_LENGTH } = process.getBuiltinModule("node:buffer").constants;
  const options = {
    chunkSize: isCredible ? stated + 64 : 1 << 16,
    maxOutputLength: Math.min(maxBytes, MAX_LENGTH),
    info: true,
  };
  try {
    return (yield* work(
      () => zlib().gunzipSync(bytes, options),
      () =>
        new Promise<Buffer>((resolve, reject) =>
          zlib().gunzip(bytes, options, (error, result) => (error ? reject(error) : resolve(result))),
        ),
    )) as unknown as Inflated;
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE" ? tooLarge(maxBytes) : gzipFault(error);
  }
}

export function requireGzip(start: Uint8Array): void {
  if (isGzip(start)) return;
  const advice =
    start.length < 3
      ? "Restore it, or remove it"
      : "If it is not compressed, take .gz off its name if it has that, and load it without gzip. moveTo can then compress it. Otherwise restore it, or remove it";
  throw new Fault("CORRUPT", `it does not start as gzip data does. ${advice}`);
}

/** Only zlib's complaints about the data are damage. Running out of memory, say, is not. */
export function gzipFault(cause: unknown): unknown {
  const { code, message } = cause as NodeJS.ErrnoException;
  if (code !== "Z_BUF_ERROR" && code !== "Z_DATA_ERROR") return cause;
  const what = code === "Z_BUF_ERROR" ? "cut short" : `damaged (${message})`;
  return corrupt(`its gzip data is ${what}`, { cause });
}
