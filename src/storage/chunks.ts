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
