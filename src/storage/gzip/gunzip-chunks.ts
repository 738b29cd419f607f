import { afterPadding, gzipFault, requireGzip } from "./gunzip.js";

const CHUNK_BYTES = 1 << 17;

export async function* gunzipChunks(chunks: AsyncGenerator<Buffer, void>): AsyncGenerator<Buffer, void> {
  const next = async (): Promise<Uint8Array | undefined> => (await chunks.next()).value ?? undefined;
  try {
    let chunk: Uint8Array | undefined = (await next()) ?? Buffer.alloc(0);
    requireGzip(chunk);
    while (chunk) {
      const rest: Uint8Array = afterPadding(chunk);
      chunk = rest.length > 0 ? yield* gunzipUpToPadding(rest, next) : await next();
    }
  } catch (error) {
    throw gzipFault(error);
  } finally {
    await chunks.return();
  }
}

/** Returns the part of a chunk that zlib did not take, if it stopped before the end of the file. */
async function* gunzipUpToPadding(
  first: Uint8Array,
  next: () => Promise<Uint8Array | undefined>,
): AsyncGenerator<Buffer, Uint8Array | undefined> {
  const gunzip = process.getBuiltinModule("node:zlib").createGunzip({ chunkSize: CHUNK_BYTES });
  async function feed(): Promise<Uint8Array | undefined> {
    for (let chunk: Uint8Array | undefined = first; chunk && !gunzip.destroyed; chunk = await next()) {
      const before = gunzip.bytesWritten;
      await new Promise((resolve) => gunzip.write(chunk, resolve));
      if (gunzip.bytesWritten - before < chunk.length) return chunk.subarray(gunzip.bytesWritten - before);
    }
    gunzip.end();
    return undefined;
  }
  const rest = feed();
  // A failure destroys `gunzip`, and so reaches its reader.
  rest.catch((error) => gunzip.destroy(error));
  yield* gunzip;
  return await rest;
}
