/** Adding items to a log, in a time that does not depend on its size. */

import { Fault, under, warn } from "../../errors.js";
import { explainEncoding } from "../../schema/explain-encoding.js";
import { appendTo, TAIL_BYTES } from "../../storage/append.js";
import { keepCopy } from "../../storage/backups/copies.js";
import { requireGzip } from "../../storage/gzip/gunzip.js";
import { gzipped } from "../../storage/gzip/gzip.js";
import { endsInWholeMember, splitTorn } from "../../storage/gzip/members.js";
import { collect, contentOf, type OpenFile, readFile, readRange, withOpenFile } from "../../storage/read.js";
import { replace } from "../../storage/replace.js";
import type { Claim } from "../../storage/tasks/claim.js";
import { runInBatch, runInTurnNow, type Turn } from "../../storage/tasks/queue.js";
import type { Task } from "../../storage/tasks/task.js";
import { detectEncoding } from "../../text/text.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import { currentMetadata } from "../inspect.js";
import { soundLength } from "../load/torn-log.js";
import { findSite, type Site } from "../save/existing-file.js";
import { underLock, update } from "../save/update.js";
import { extended, revisionOf } from "../tracking/revision.js";
import { itemCodec } from "./items.js";

const LF = 0x0a;

export async function appendLater(file: Definition, path: string, ...items: unknown[]): Promise<Metadata> {
  const request: Request = { lines: linesFor(file, items) };
  // Appends that queue up share one write.
  await runInBatch(claimOf(file, path), file.location, request, function* (requests) {
    const metadata = yield* append(file, path, requests.map(({ lines }) => lines).join(""));
    for (const each of requests) each.metadata = { ...metadata };
  });
  return request.metadata as Metadata;
}

export function appendNow(file: Definition, path: string, ...items: unknown[]): Metadata {
  const lines = linesFor(file, items);
  return runInTurnNow(claimOf(file, path), () => append(file, path, lines));
}

interface Request {
  readonly lines: string;
  metadata?: Metadata;
}

function claimOf({ lockTimeout }: Definition, path: string): Claim {
  return { paths: [path], intent: "modify", lockTimeout };
}

function linesFor(file: Definition, items: unknown[]): string {
  const codec = file.plugin.streams === "lines" ? itemCodec(file, {}) : undefined;
  if (!codec) throw new Fault("UNSUPPORTED", "only a t.array(T) in jsonl() can be appended to. Use update");
  const lines = items.map((item, index) => {
    try {
      return codec.encode(item);
    } catch (error) {
      throw under(index, explainEncoding(error, item));
    }
  });
  return lines.join("");
}

function append(file: Definition, path: string, lines: string): Task<Metadata> {
  return underLock(file, path, function* (lock) {
    const site = yield* findSite(file, path);
    const ends = yield* withOpenFile(path, readEnds);
    if (ends && (file.gzip || detectEncoding(ends.head, false) === "utf-8")) {
      yield* lock.confirm();
      return yield* appendInPlace(site, ends, lines);
    }
    // A new file may have a former one to take over, and a line in UTF-16 does not end at a byte.
    if (lines !== "") yield* update(file, path, { change: (list) => addItems(file, list, lines) }, lock, ALONE);
    return yield* currentMetadata(path);
  });
}

/** No `Sync` method overtakes what waits for no code of the user's. */
const ALONE: Turn = { superseded: false, overtakes: false };

function addItems(file: Definition, list: unknown, lines: string): void {
  for (const item of lines.split("\n").flatMap((line) => itemCodec(file, {}).decodeLine?.(line) ?? [])) {
    if (list instanceof Set) list.add(item);
    else (list as unknown[]).push(item);
  }
}

interface Ends {
  readonly size: number;
  readonly head: Buffer;
  readonly tail: Buffer;
}

function* readEnds({ descriptor, stats: { size } }: OpenFile): Task<Ends> {
  const length = Math.min(size, TAIL_BYTES);
  return { size, head: yield* readRange(descriptor, 0, 4), tail: yield* readRange(descriptor, size - length, length) };
}

function* appendInPlace(site: Site, { size, head, tail }: Ends, lines: string): Task<Metadata> {
  const { file, path, target, history } = site;
  if (file.gzip && size > 0) requireGzip(head);
  const looksWhole = size === 0 || (file.gzip ? endsInWholeMember(tail) : tail.at(-1) === LF && !tail.includes(0));
  const mended = looksWhole ? undefined : yield* mend(site);
  const text = (mended?.lacksLineEnd && lines !== "" ? "\n" : "") + lines;
  const bytes = yield* stored(file, !file.gzip && tail.at(-2) === 0x0d ? text.replaceAll("\n", "\r\n") : text);
  const before = mended?.size ?? size;
  yield* appendTo(target.path, before, bytes);
  if (history.last?.size === before) history.wrote(extended(history.last, bytes));
  return { path, size: before + bytes.length };
}

function* stored({ gzip }: Definition, text: string): Task<Uint8Array> {
  const bytes = Buffer.from(text);
  return gzip && text !== "" ? yield* collect(gzipped(contentOf(bytes), gzip)) : bytes;
}

/** Reads the whole log, which only a crash or another program's ending makes necessary. */
function* mend(site: Site): Task<{ size: number; lacksLineEnd: boolean }> {
  const { file, path, target } = site;
  const bytes = (yield* readFile(path, Number.MAX_SAFE_INTEGER)) ?? Buffer.alloc(0);
  site.history.saw(bytes);
  const { whole, readable } = file.gzip ? splitTorn(bytes) : { whole: bytes.subarray(0, soundLength(file, bytes)) };
  // Blank lines are passed over, so a line end too many does no harm.
  if (whole.length === bytes.length)
    return { size: bytes.length, lacksLineEnd: Boolean(file.gzip) || bytes.at(-1) !== LF };

  const copy = yield* keepCopy(path, "corrupt", contentOf(bytes.subarray(whole.length)), target.access);
  const saved =
    readable
      ?.subarray(0, soundLength(file, readable))
      .toString()
      .replace(/(?<=[^\n])$/, "\n") ?? "";
  const content = Buffer.concat([whole, yield* stored(file, saved && `\n${saved}`)]);
  yield* replace(target, contentOf(content), true);
  site.history.wrote(revisionOf(content));
  warn("SET_ASIDE", `${path} ended in a torn line, as a crash leaves it. That end is cut off, and kept in ${copy}.`);
  return { size: content.length, lacksLineEnd: Boolean(file.gzip) };
}
