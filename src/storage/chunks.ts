import { afterPadding, gzipFault, requireGzip } from "./gzip/gunzip.js";
import { forgetStream, noteStream, type Stream } from "./open-streams.js";
import { close, readRange } from "./read.js";
import { timers } from "./tasks/host.js";
import { runLater } from "./tasks/job.js";
import { runNow } from "./tasks/task.js";

const CHUNK_BYTES = 1 << 17;

/** Reads the file that is open at `path` a chunk at a time, as fast as they are taken, and closes it. */
export function chunksOf(descriptor: number, path: string): AsyncGenerator<Buffer, void> {
  const stream = { descriptor, position: 0 };
  if (process.platform === "win32") noteStream(stream, path);
  return read(stream);
}

async function* read(stream: Stream): AsyncGenerator<Buffer, void> {
  try {
    for (;;) {
      const chunk = await nextChunk(stream);
      if (chunk.length > 0) yield chunk;
      if (chunk.length < CHUNK_BYTES) return;
    }
  } finally {
    forgetStream(stream);
    await runLater(close(stream.descriptor));
  }
}

/** On Windows a stream may move to another descriptor at any turn, so no read spans one. */
async function nextChunk(stream: Stream): Promise<Buffer> {
  const readsNow = process.platform === "win32";
  if (readsNow) await new Promise(timers.setImmediate);
  const task = readRange(stream.descriptor, stream.position, CHUNK_BYTES);
  stream.position += CHUNK_BYTES;
  return readsNow ? runNow(task) : runLater(task);
}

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
