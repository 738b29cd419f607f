/** One file has many paths: through links, through linked folders, and in another case where case is ignored. */
import { follow } from "./links.js";
import { namesIn, statsOf } from "./read.js";
import { inside } from "./siblings.js";
import { call, failedWith, type Task, tolerate } from "./tasks/task.js";

const { basename, dirname, isAbsolute } = process.getBuiltinModule("node:path");

/** Two paths lead to one file, whether or not it exists yet, exactly if they have one of these in common. */
export function* spellingsOf(path: string): Task<string[]> {
  // A store in memory has a name, but no path.
  if (!isAbsolute(path)) return [path];
  const { real, existing } = yield* resolveLinks(path);
  // A link is itself a name in a folder, which a removal of that folder takes.
  const isLink = real !== path && (yield* tolerate(statsOf(path, "lstat")))?.isSymbolicLink();
  const spellings = [path, real, ...(isLink ? [yield* inRealFolder(path)] : [])];
  // Where nothing shows whether case counts, waiting for another file does less harm than overtaking this one.
  const folded = (yield* ignoresCaseAt(existing)) === false ? [] : spellings.map(foldCase);
  return [...new Set([...spellings, ...folded])];
}

/** Whether both paths are one name in one folder. A link and the file that it leads to are two names. */
export function* isSameName(first: string, second: string): Task<boolean> {
  if (first === second) return true;
  const [one, other] = [yield* inRealFolder(first), yield* inRealFolder(second)];
  return one === other || (foldCase(one) === foldCase(other) && (yield* ignoresCase(one)));
}

/** One string for all the paths that lead to a file. */
export function* canonicalPath(path: string): Task<string> {
  const { real, existing } = yield* resolveLinks(path);
  // Where case counts, this one look is enough, and a loop over many files takes it for each.
  if (!(yield* tolerate(statsOf(inOtherCase(existing), "lstat")))) return real;
  return (yield* ignoresCaseAt(existing)) ? foldCase(real) : real;
}

/** Whether the file system at `path` is known to take names in any case. */
export function* ignoresCase(path: string): Task<boolean> {
  return (yield* ignoresCaseAt((yield* resolveLinks(path)).existing)) === true;
}

/** macOS also takes a composed letter and a letter with a combining accent for the same. */
export function foldCase(name: string): string {
  return (process.platform === "darwin" ? name.normalize() : name).toLowerCase();
}

/** The path without links, and the longest part of that which exists. */
export function* resolveLinks(path: string): Task<{ real: string; existing: string }> {
  try {
    const real = yield* call("realpath", path);
    return { real, existing: real };
  } catch (error) {
    if (!failedWith(error)) throw error;
    // Some of Windows' RAM disks have no real paths. Any other failure is for the operation itself to report.
    if (!failedWith(error, "ENOENT") || dirname(path) === path) return { real: path, existing: path };
  }
  const { real: folder, existing } = yield* resolveLinks(dirname(path));
  const real = inside(folder, basename(path));
  const isDangling = folder === existing && (yield* tolerate(statsOf(real, "lstat")))?.isSymbolicLink();
  const next = isDangling && (yield* tolerate(follow(real)));
  return next ? yield* resolveLinks(next) : { real, existing };
}

/** The path of the name itself, even if that is a link. */
export function* inRealFolder(path: string): Task<string> {
  return inside((yield* resolveLinks(dirname(path))).real, basename(path));
}

/** Tries the nearest name in another case. It gives `undefined` if the file system has no name to try. */
function* ignoresCaseAt(existing: string): Task<boolean | undefined> {
  const [folder, respelt] = [dirname(existing), inOtherCase(existing)];
  const own = folder === existing ? undefined : yield* tolerate(statsOf(existing, "lstat"));
  // The name of a mount point belongs to the file system above it.
  if (!own || (own.isDirectory() && own.dev !== (yield* tolerate(statsOf(folder)))?.dev)) return undefined;
  if (respelt === existing) return yield* ignoresCaseAt(folder);
  const other = yield* tolerate(statsOf(respelt, "lstat"));
  if (!other) return false;
  if (other.ino === own.ino && (own.nlink === 1 || own.isDirectory())) return true;
  // FUSE gives each spelling an inode number of its own, and hard links share one.
  const names = (yield* tolerate(namesIn(folder))) ?? [];
  return !(names.includes(basename(existing)) && names.includes(basename(respelt)));
}

/** The path with the first letter of its last name in the other case. */
function inOtherCase(path: string): string {
  const flip = (letter: string): string => (letter < "a" ? letter.toLowerCase() : letter.toUpperCase());
  return path.replace(/[a-z](?=[^/\\]*$)/i, flip);
}
