import { Fault, isDamage, publicError, under } from "../../errors.js";
import { chunksOf } from "../../storage/chunks.js";
import { gunzipChunks } from "../../storage/gzip/gunzip-chunks.js";
import { openToRead } from "../../storage/read.js";
import { runInTurn } from "../../storage/tasks/queue.js";
import type { Task } from "../../storage/tasks/task.js";
import { linesOf } from "../../text/lines.js";
import type { StreamOptions } from "../api.js";
import type { Definition } from "../definition.js";
import { load } from "../load/load.js";
import { MEND_ADVICE } from "../load/torn-log.js";
import { itemCodec } from "./items.js";

export async function* loadEach(
  file: Definition,
  path: string,
  options: StreamOptions = {},
): AsyncGenerator<unknown, void, undefined> {
  const progress = { items: 0, bytes: 0 };
  let line = 0;
  try {
    const { decodeLine } = itemCodec(file, options);
    const { signal, onProgress } = options;
    signal?.throwIfAborted();
    // Only the opening takes a turn. An open file stays as it is, whatever replaces it.
    const opened = await runInTurn({ paths: [path], intent: "read", lockTimeout: file.lockTimeout }, () =>
      open(file, path),
    );
    const content = "bytes" in opened ? [opened.bytes] : file.gzip ? gunzipChunks(opened.chunks) : opened.chunks;

    if (!decodeLine) {
      for await (const chunk of content) {
        signal?.throwIfAborted();
        progress.items++;
        progress.bytes += chunk.length;
        yield chunk;
        onProgress?.({ ...progress });
      }
    } else {
      for await (const { lines, bytes } of linesOf(content, file.maxBytes)) {
        for (const text of lines) {
          signal?.throwIfAborted();
          line++;
          for (const item of decodeLine(text)) {
            yield item;
            progress.items++;
          }
        }
        progress.bytes += bytes;
        onProgress?.({ ...progress });
      }
    }
    if (progress.bytes === 0) onProgress?.(progress);
  } catch (error) {
    if (error instanceof Fault && line > 0 && (error.offset !== undefined || error.trail)) {
      error.position ??= { line, column: (error.offset ?? 0) + 1 };
    }
    if (isDamage(error) && file.plugin.streams === "lines") error.message += `. ${MEND_ADVICE}`;
    throw publicError(under(progress.items, error), "load", path);
  }
}

/** The file's chunks, or the content of a former file, which may be in a format that cannot be streamed. */
function* open(file: Definition, path: string): Task<{ chunks: AsyncGenerator<Buffer, void> } | { bytes: Uint8Array }> {
  const opened = yield* openToRead(path);
  // The stream must be known before the turn ends, or on Windows it could not make way for the next.
  if (opened) return { chunks: chunksOf(opened.descriptor, path) };
  return { bytes: file.codec.write(file.codec.capture(yield* load(file, path))) };
}
