/** Copies that keep what a save would otherwise lose. They are named `<file>.<label>-<hash of the content>`. */

import { type Access, syncDirectory } from "../directories.js";
import { type Content, collect, contentAt, digest, namesIn } from "../read.js";
import { rename, replace, replaceOrOverwrite } from "../replace.js";
import { siblingOf } from "../siblings.js";
import { failedWith, type Task, tolerate } from "../tasks/task.js";

const { basename, dirname } = process.getBuiltinModule("node:path");

/** Equal content gets one copy, however many processes meet it and however often. */
export function* keepCopy(path: string, label: string, content: Content, access: Access): Task<string> {
  return yield* writeCopy(yield* nameForCopy(path, label, content), content, access);
}

export function* writeCopy(copy: string, content: Content, access: Access): Task<string> {
  const target = { path: copy, stats: undefined, access };
  try {
    yield* replace(target, content, true);
  } catch (error) {
    // Where nothing durable can be written, a plain save must still work, and so must its copy.
    if (!failedWith(error, "EXDEV", "EBUSY", "ERR_ACCESS_DENIED", "EINVAL", "ENOTSUP", "ENOSYS")) throw error;
    yield* replaceOrOverwrite(target, yield* collect(content));
  }
  return copy;
}

export function* renameAside(path: string, label: string): Task<void> {
  // Another process may be doing the same.
  const copy = yield* tolerate(nameForCopy(path, label, contentAt(path)), "ENOENT");
  if (copy) yield* tolerate(rename(path, copy), "ENOENT");
  yield* syncDirectory(dirname(path));
}

export function* copiesBeside(path: string): Task<{ copy: string; label: string; suffix: string }[]> {
  return (yield* namesIn(dirname(path))).flatMap((name) => {
    const [suffix = "", label] = /\.(corrupt|edited|former|v\d+)-[0-9a-f]{12}$/.exec(name) ?? [];
    const copy = siblingOf(path, suffix);
    return label && basename(copy) === name ? { copy, label, suffix } : [];
  });
}

function* nameForCopy(path: string, label: string, content: Content): Task<string> {
  return siblingOf(path, `.${label}-${(yield* digest(content)).slice(0, 12)}`);
}
