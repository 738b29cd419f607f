/** The names of what is kept beside a file. Each fits the limit of 255 bytes, however long the file's own. */
const { basename, dirname, sep } = process.getBuiltinModule("node:path");

/** Unlike `join`, this keeps a `..`, which after a link does not mean what it seems to. */
export function inside(directory: string, name: string): string {
  return directory.endsWith(sep) ? directory + name : directory + sep + name;
}

/** `settings.json` gives `settings.json<suffix>`. */
export function siblingOf(path: string, suffix: string): string {
  return inside(dirname(path), bounded(basename(path), 255 - Buffer.byteLength(suffix)) + suffix);
}

/** The start of the names of a file's lock and temporary files. */
export function hiddenStem(path: string): string {
  return `.${bounded(basename(path), 128)}`;
}

/** True for the names of what is kept beside a file: by disk-file, or as `._<file>` by macOS on a foreign disk. */
export function isSibling(name: string): boolean {
  return /^\._|^\..*\.tmp$|\.(?:corrupt|edited|former|v\d+)-[0-9a-f]{12}$|\.\d{8}T\d{9}Z-[0-9a-z]+(?:\.|$)/.test(name);
}

export function bounded(name: string, maxBytes: number): string {
  if (Buffer.byteLength(name) <= maxBytes) return name;
  const start = Buffer.from(name).toString("utf8", 0, maxBytes - 9);
  return `${start.replace(/\uFFFD+$/, "")}~${shortHash(name)}`;
}

/** FNV-1a, as 8 hex digits. It only tells names apart, and spares loading `node:crypto`. */
export function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}
