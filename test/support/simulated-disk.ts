/**
 * A file system in memory that knows what a power cut could leave, after Pillai et al. (OSDI 2014).
 * Inodes are apart from directory entries. Whatever is not synced may be lost, reordered or left as zeros,
 * and syncing a file does not persist its name. A rename is atomic.
 */
import { constants } from "node:fs";
import { parse } from "node:path";
import { host } from "../../src/storage/tasks/host.js";

export const systemError = (code) => Object.assign(new Error(`${code}: simulated`), { code });

function fail(code) {
  throw systemError(code);
}

let inodes = 0;
const newFile = (mode, data = Buffer.alloc(0)) => ({ ino: ++inodes, mode, data, synced: data });
const newFolder = (mode) => ({ ino: ++inodes, mode, entries: new Map(), synced: new Map(), unsynced: [] });
const partsOf = (path) => path.slice(parse(path).root.length).split(/[/\\]/).filter(Boolean);

export class SimulatedDisk {
  descriptors = new Map();
  /** Called before each call. It may throw in its place. */
  beforeCall = (_name, _args) => {};
  /** `"file"` or `"directory"`: the kind of sync that does nothing. */
  ignoredSync = undefined;
  mostBytesPerWrite = Number.POSITIVE_INFINITY;
  /** Names keep their case, but any case finds them. */
  ignoresCase = false;
  #nextDescriptor = 1000;

  constructor(root = newFolder(0o755)) {
    this.root = root;
  }

  /** Runs `action`, sync or async, with this as the file system. */
  use(action) {
    const real = host.fs;
    const restore = () => Object.assign(host, { fs: real });
    host.fs = new Proxy({}, { get: (_target, name) => this.#function(name) });
    let result;
    try {
      result = action();
      return result instanceof Promise ? result.finally(restore) : result;
    } finally {
      if (!(result instanceof Promise)) restore();
    }
  }

  #function(name) {
    const plainName = name.replace(/Sync$/, "");
    const now = (...args) => {
      // As on Linux, a close that fails has still closed.
      if (plainName === "close" && !this.descriptors.delete(args[0])) fail("EBADF");
      this.beforeCall(plainName, args);
      return this[plainName](...args);
    };
    if (name !== plainName) return now;
    return (...args) => {
      const done = args.pop();
      new Promise(setImmediate).then(() => now(...args)).then((result) => done(null, result), done);
    };
  }

  /** Every path, with `/` after a folder's. */
  paths(folder = this.root, prefix = "") {
    return [...folder.entries].flatMap(([name, node]) =>
      node.entries ? [`${prefix}/${name}/`, ...this.paths(node, `${prefix}/${name}`)] : [`${prefix}/${name}`],
    );
  }

  /** A disk for each state that a power cut at this moment could leave. */
  crashStates() {
    return statesOf(this.root).map((root) => new SimulatedDisk(root));
  }

  /** Makes everything durable, as time does. */
  settle(node = this.root) {
    persist(node);
    for (const child of node.entries?.values() ?? []) this.settle(child);
  }

  /** Puts bytes in place of a file's, as damage or another program would. */
  overwrite(path, content) {
    this.#find(path).data = Buffer.from(content);
  }

  contentOf(path) {
    return this.#find(path)?.data;
  }

  #find(path) {
    const child = (node, name) => node && (node.entries ?? fail("ENOTDIR")).get(this.#spelling(node, name));
    return partsOf(path).reduce(child, this.root);
  }
  #spelling({ entries }, name) {
    return (this.ignoresCase && [...entries.keys()].find((own) => own.toLowerCase() === name.toLowerCase())) || name;
  }
  #existing(path) {
    return this.#find(path) ?? fail("ENOENT");
  }
  #open(descriptor) {
    return this.descriptors.get(descriptor) ?? fail("EBADF");
  }
  /** Sets or removes names in one folder, as one atomic step. */
  #name(...assignments) {
    const folder = this.#existing(parse(assignments[0][0]).dir);
    const step = assignments.flatMap(([path, node]) => [
      [this.#spelling(folder, parse(path).base), undefined],
      [parse(path).base, node],
    ]);
    assign(folder.entries, step);
    folder.unsynced.push(step);
  }

  access() {}
  close() {}
  utimes() {}
  chmod(path, mode) {
    this.#existing(path).mode = mode;
  }
  fchmod(descriptor, mode) {
    this.#open(descriptor).mode = mode;
  }
  fstat(descriptor) {
    return statsOf(this.#open(descriptor));
  }
  stat(path) {
    return this.lstat(path);
  }
  lstat(path) {
    return statsOf(this.#existing(path));
  }
  realpath(path) {
    return this.#existing(path) && path;
  }
  readdir(path, options) {
    const names = [...this.#existing(path).entries.keys()];
    return options?.withFileTypes ? names.map((name) => ({ name, ...this.lstat(`${path}/${name}`) })) : names;
  }
  open(path, flags, mode = 0o666) {
    if (flags & constants.O_EXCL && this.#find(path)) fail("EEXIST");
    if (flags & constants.O_CREAT && !this.#find(path)) this.#name([path, newFile(mode & 0o755)]);
    this.descriptors.set(++this.#nextDescriptor, this.#existing(path));
    return this.#nextDescriptor;
  }
  read(descriptor, into, offset, length, position) {
    return this.#open(descriptor)
      .data.subarray(position, position + length)
      .copy(into, offset);
  }
  write(descriptor, bytes, offset, wanted, position) {
    const file = this.#open(descriptor);
    const length = Math.min(wanted, this.mostBytesPerWrite);
    this.ftruncate(descriptor, Math.max(file.data.length, position + length));
    file.data.set(bytes.subarray(offset, offset + length), position);
    return length;
  }
  ftruncate(descriptor, length) {
    const file = this.#open(descriptor);
    file.data = Buffer.concat([file.data, Buffer.alloc(length)], length);
  }
  fsync(descriptor) {
    const node = this.#open(descriptor);
    if (this.ignoredSync !== (node.entries ? "directory" : "file")) persist(node);
  }
  mkdir(path, { recursive, mode = 0o755 }) {
    if (this.#find(path)) return recursive || fail("EEXIST");
    if (recursive) this.mkdir(parse(path).dir, { recursive });
    return this.#name([path, newFolder(mode)]);
  }
  link(existing, path) {
    if (this.#find(path)) fail("EEXIST");
    this.#name([path, this.#existing(existing)]);
  }
  rename(from, to) {
    if (this.#find(parse(from).dir) !== this.#find(parse(to).dir)) fail("EXDEV");
    if (this.#find(to)?.entries?.size) fail("ENOTEMPTY");
    this.#name([from, undefined], [to, this.#existing(from)]);
  }
  unlink(path) {
    this.#existing(path);
    this.#name([path, undefined]);
  }
  rmdir(path) {
    if (this.#existing(path).entries.size > 0) fail("ENOTEMPTY");
    this.#name([path, undefined]);
  }
}

function assign(entries, step) {
  for (const [name, node] of step) {
    if (node) entries.set(name, node);
    else entries.delete(name);
  }
}

function persist(node) {
  if (node.entries) Object.assign(node, { synced: new Map(node.entries), unsynced: [] });
  else node.synced = node.data;
}

function statsOf({ ino, mode, data, entries }) {
  const owner = { uid: process.geteuid?.(), gid: process.getegid?.() };
  const kind = { isFile: () => !entries, isDirectory: () => Boolean(entries), isSymbolicLink: () => false };
  return {
    ino,
    dev: 1,
    nlink: 1,
    mode,
    size: data?.length ?? 0,
    mtimeMs: Date.now(),
    ctimeMs: Date.now(),
    ...owner,
    ...kind,
  };
}

function statesOf(node) {
  if (!node.entries) {
    const { synced, data, mode } = node;
    const contents = synced === data ? [data] : [synced, data, ...tornBetween(synced, data)];
    return contents.map((content) => newFile(mode, content));
  }
  // Each unsynced step is on the disk or not, whatever became of those before it.
  let listings = distinct([node.synced]);
  for (const step of node.unsynced) {
    const withStep = listings.map((entries) => new Map(entries));
    for (const entries of withStep) assign(entries, step);
    listings = distinct([...listings, ...withStep]);
  }
  return listings.flatMap((entries) => {
    let choices = [[]];
    for (const [name, child] of entries) {
      const states = statesOf(child);
      choices = choices.flatMap((chosen) => states.map((state) => [...chosen, [name, state]]));
    }
    return choices.map((chosen) => ({ ...newFolder(node.mode), entries: new Map(chosen), synced: new Map(chosen) }));
  });
}

/** Bytes that were synced, and not written again, stay. The others may be zeros, cut short, or have a hole. */
function tornBetween(synced, data) {
  const start = synced.equals(data.subarray(0, synced.length)) ? synced.length : 0;
  const middle = (start + data.length) >> 1;
  return [Buffer.from(data).fill(0, start), data.subarray(0, middle), Buffer.from(data).fill(0, start, middle)];
}

/** Leaves out drafts and locks. No load looks at them, and after a real power cut their owners would be dead. */
function distinct(listings) {
  const visible = listings.map((entries) => new Map([...entries].filter(([name]) => !name.startsWith("."))));
  const keyOf = (entries) =>
    [...entries]
      .map(([name, { ino }]) => `${name}:${ino}`)
      .sort()
      .join();
  return [...new Map(visible.map((entries) => [keyOf(entries), entries])).values()];
}
