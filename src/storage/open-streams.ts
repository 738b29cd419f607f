/**
 * Windows replaces no file that is open, and a stream may keep one open for as long as its reader likes. So when a
 * writer comes, a stream goes on from a private copy of what it has not read yet.
 */
import { isDraftOf, writeAll } from "./draft.js";
import { lifeOf, ownerIn, ownToken, uniqueToken } from "./lock/owner.js";
import { close, namesIn, readRange, statsOf, withOpenFile } from "./read.js";
import { inside } from "./siblings.js";
import { resolveLinks } from "./spellings.js";
import { timers } from "./tasks/host.js";
import { runLater } from "./tasks/job.js";
import { call, constants, runNow, type Task, tolerate } from "./tasks/task.js";
import { DELETED_ON_CLOSE } from "./tasks/windows.js";

const { dirname } = process.getBuiltinModule("node:path");

/** Both change when the stream moves to its copy. */
export interface Stream {
  descriptor: number;
  position: number;
}

/** Well within the time for which a writer tries again. */
const LOOK_EVERY_MS = 400;
const COPY_BYTES = 1 << 20;

/** Those that still read the file itself. */
const streams = new Map<Stream, NodeJS.Timeout>();

/** Until `forgetStream`, the stream makes way for the writers of `path`, of this thread and of any other. */
export function noteStream(stream: Stream, path: string): void {
  let isLooking = false;
  const look = async (): Promise<void> => {
    if (isLooking) return;
    isLooking = true;
    await runLater(tolerate(makeWayForOthers(path)));
    isLooking = false;
  };
  streams.set(stream, timers.setInterval(look, LOOK_EVERY_MS).unref());
}

export function forgetStream(stream: Stream): void {
  timers.clearInterval(streams.get(stream));
  streams.delete(stream);
}

/** Moves this thread's streams off the file. If that fails, so does the write, in its own words. */
export function* makeWayAt(path: string): Task<void> {
  for (const stream of streams.keys()) yield* tolerate(moveToCopy(stream, path));
}

/** A writer shows itself by its draft. */
function* makeWayForOthers(path: string): Task<void> {
  const { real } = yield* resolveLinks(path);
  const own = ownToken().replace(/\w+$/, "");
  const drafts = (yield* namesIn(dirname(real))).filter((name) => isDraftOf(real, name) && !name.includes(own));
  if (drafts.some((name) => lifeOf(ownerIn(name), 0) !== "dead")) yield* makeWayAt(real);
}

function* moveToCopy(stream: Stream, path: string): Task<void> {
  const stats = yield* statsOf(path, "lstat");
  // The stream may end at any step, and its descriptor is then no longer ours to use.
  if (!streams.has(stream) || runNow(call("fstat", stream.descriptor)).ino !== stats?.ino) return;
  const start = stream.position;
  const name = inside(process.getBuiltinModule("node:os").tmpdir(), `disk-file-${uniqueToken()}.tmp`);
  let spare = yield* call("open", name, constants.O_RDWR | constants.O_CREAT | constants.O_EXCL | DELETED_ON_CLOSE);
  try {
    const isCopied = yield* withOpenFile(path, function* ({ descriptor }) {
      for (let copied = 0; streams.has(stream); copied += COPY_BYTES) {
        const chunk = yield* readRange(descriptor, start + copied, COPY_BYTES);
        yield* writeAll(spare, chunk, copied);
        if (chunk.length < COPY_BYTES) return true;
      }
      return false;
    });
    if (!isCopied || !streams.has(stream)) return;
    forgetStream(stream);
    [stream.descriptor, spare] = [spare, stream.descriptor];
    stream.position -= start;
  } finally {
    yield* close(spare);
  }
}
