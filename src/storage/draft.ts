/** The temporary file in which new content is made ready, beside the file that it will become. */
import type { Access } from "./directories.js";
import { ownToken, uniqueToken } from "./lock/owner.js";
import { type Content, close } from "./read.js";
import { hiddenStem, inside } from "./siblings.js";
import { foldCase } from "./spellings.js";
import { makeFoldersOf, type Target } from "./target.js";
import { NOT_OFFERED } from "./tasks/advice.js";
import { call, constants, failedWith, refusal, type Task, tolerate } from "./tasks/task.js";

const { dirname } = process.getBuiltinModule("node:path");

const CREATE = constants.O_WRONLY | constants.O_CREAT | constants.O_EXCL;

/** Its name says who owns it, so that a dead writer's can be swept. */
export function draftPath(target: string, token: string): string {
  return inside(dirname(target), `${hiddenStem(target)}.${token}.tmp`);
}

/** A name that the kernel has seen before is cheaper than a new one, and so is a string that V8 has. */
let usual = { target: "", path: "" };

export function isDraftOf(target: string, name: string): boolean {
  return foldCase(name).startsWith(foldCase(`${hiddenStem(target)}.`)) && name.endsWith(".tmp");
}

export class Draft {
  size = 0;
  readonly path: string;
  #descriptor: number | undefined;

  private constructor(path: string, descriptor: number) {
    this.path = path;
    this.#descriptor = descriptor;
  }

  /** Makes the target's folders too, if they are missing. */
  static *create(target: Target): Task<Draft> {
    if (usual.target !== target.path) usual = { target: target.path, path: draftPath(target.path, ownToken()) };
    try {
      return yield* Draft.at(usual.path, target.access);
    } catch (error) {
      if (failedWith(error, "ENOENT")) yield* makeFoldersOf(target);
      else if (!failedWith(error, "EEXIST")) throw error;
    }
    return yield* Draft.at(draftPath(target.path, uniqueToken()), target.access);
  }

  static *at(path: string, { mode = 0o666, gid }: Access): Task<Draft> {
    // Until it has the target's group, bits that only the group has would let the wrong people in.
    const favoursGroup = ((mode >> 3) & ~mode & 0o7) !== 0;
    const startMode = mode & (favoursGroup && gid !== undefined && gid !== process.getegid?.() ? 0o700 : 0o777);
    return new Draft(path, yield* call("open", path, CREATE, startMode));
  }

  /** Writes the content, gives it its owner and mode, and closes it. */
  *fill(content: Content, access: Access, durable: boolean): Task<void> {
    const descriptor = this.#descriptor as number;
    yield* content((bytes) => {
      this.size += bytes.length;
      return writeAll(descriptor, bytes, this.size - bytes.length);
    });
    if (access.mode !== undefined) yield* grant(descriptor, access.mode, access);
    if (durable) yield* call("fsync", descriptor);
    this.#descriptor = undefined;
    // NFS reports a full disk only now.
    yield* call("close", descriptor);
  }

  *discard(): Task<void> {
    if (this.#descriptor !== undefined) yield* close(this.#descriptor);
    yield* tolerate(call("unlink", this.path));
  }
}

/** A write may take fewer bytes than it was given, and report no error until the next. */
export function* writeAll(descriptor: number, bytes: Uint8Array, position: number): Task<void> {
  for (let written = 0; written < bytes.length; ) {
    const length = Math.min(bytes.length - written, 1 << 30);
    const count = yield* call("write", descriptor, bytes, written, length, position + written);
    if (count === 0) throw refusal("EIO", "the disk takes no more bytes");
    written += count;
  }
}

/** Only root may give a file away, and FAT and shared folders have no owners or modes. Some of those say ENOENT. */
const REFUSALS = [...NOT_OFFERED, "ENOENT"];

function* grant(descriptor: number, mode: number, { uid, gid }: Access): Task<void> {
  const now = yield* call("fstat", descriptor);
  if (gid !== undefined && gid !== now.gid) yield* tolerate(call("fchown", descriptor, -1, gid), ...REFUSALS);
  if (uid !== undefined && uid !== now.uid) yield* tolerate(call("fchown", descriptor, uid, -1), ...REFUSALS);
  if ((now.mode & 0o7777) !== mode) yield* tolerate(call("fchmod", descriptor, mode), ...REFUSALS);
}
