import { gzipFault, requireGzip } from "./gzip/gunzip.js";
import { close, readRange } from "./read.js";
import { runLater } from "./tasks/job.js";

const CHUNK_BYTES = 1 << 17;

/** Reads an open file a chunk at a time, as fast as they are taken, and closes it. */
export async function* chunksOf(descriptor: number): AsyncGenerator<Buffer, void> {
  try {
    for (let position = 0; ; position += CHUNK_BYTES) {
      const chunk = await runLater(readRange(descriptor, position, CHUNK_BYTES));
      if (chunk.length > 0) yield chunk;
      if (chunk.length < CHUNK_BYTES) return;
    }
  } finally {
    await runLater(close(descriptor));
  }
}

export async function* gunzipChunks(chunks: AsyncGenerator<Buffer, void>): AsyncGenerator<Buffer, void> {
  const { pipeline } = process.getBuiltinModule("node:stream");
  const gunzip = process.getBuiltinModule("node:zlib").createGunzip({ chunkSize: CHUNK_BYTES });
  try {
    const { value: first = Buffer.alloc(0) } = await chunks.next();
    requireGzip(first);
    gunzip.write(first);
    // A failure destroys `gunzip`, and so reaches its reader.
    pipeline(chunks, gunzip, () => {});
    yield* gunzip;
  } catch (error) {
    throw gzipFault(error);
  } finally {
    gunzip.destroy();
    await chunks.return();
  }
}
