/** Writes a large value a part at a time, each by the same writer as a small one. */
import { LongTree, type Table, type Tree } from "../../src/plugin/index.js";
import { keysOf, nativeStyle, roughLength, write } from "./write.js";

/** The fewest characters in a piece. V8 gives a string above 128 KiB pages of its own, which doubles the time. */
const PIECE_LENGTH = 80 * 1024;

/** Roughly how many characters are written by one call, before indentation. */
const RUN_LENGTH = 64 * 1024;

/** Gives `write`'s text and a final newline. */
export function piecesOf(tree: Tree | LongTree, indent: string): Iterable<string> {
  return gather(documentParts(tree, indent));
}

/** Joins short parts into pieces of a useful length. */
export function* gather(parts: Iterable<string>): Iterable<string> {
  let waiting: string[] = [];
  let length = 0;
  for (const part of parts) {
    waiting.push(part);
    length += part.length;
    if (length < PIECE_LENGTH) continue;
    yield waiting.join("");
    [waiting, length] = [[], 0];
  }
  if (length > 0) yield waiting.join("");
}

function* documentParts(tree: Tree | LongTree, indent: string): Iterable<string> {
  yield* partsOf(tree, indent, 0);
  yield "\n";
}

/** Runs of small items are written together, and a large item is split in its turn. */
function* partsOf(tree: Tree | LongTree, indent: string, depth: number): Iterable<string> {
  if (typeof tree !== "object" || tree === null) return yield write(tree, indent);
  const { keys, size, runs } = tree instanceof LongTree ? tree : asLong(tree as Table | Tree[]);
  const newLine = (level: number): string => indent && `\n${indent.repeat(level)}`;
  const ending = (size > 0 ? newLine(depth) : "") + (keys ? "}" : "]");

  yield keys ? "{" : "[";
  let done = 0;
  for (const items of runs) {
    for (let start = 0; start < items.length; ) {
      if (done + start > 0) yield ",";
      const { end, isNative } = runFrom(items, start);
      if (end > start) {
        const run = items.slice(start, end);
        yield write(keys ? tableOf(keys, done + start, run) : run, indent, depth, isNative).slice(1, -ending.length);
        start = end;
      } else {
        yield newLine(depth + 1) + (keys ? JSON.stringify(keys[done + start]) + nativeStyle(indent).colon : "");
        yield* partsOf(items[start++] as Tree, indent, depth + 1);
      }
    }
    done += items.length;
  }
  yield ending;
}

function asLong(tree: Table | Tree[]): LongTree {
  if (Array.isArray(tree)) return new LongTree("list", undefined, tree.length, [tree]);
  const keys = keysOf(tree);
  return new LongTree("table", keys, keys.length, [keys.map((key) => tree[key] as Tree)]);
}

/** The end of the items from `start` on that about fill a run. It stops before one that overfills it alone. */
function runFrom(items: Tree[], start: number): { end: number; isNative: boolean } {
  const survey = { isNative: true };
  let end = start;
  for (let total = 0; end < items.length && total < RUN_LENGTH && !(items[end] instanceof LongTree); end++) {
    const length = roughLength(items[end] as Tree, RUN_LENGTH, survey);
    if (length > RUN_LENGTH) break;
    total += length;
  }
  return { end, isNative: survey.isNative };
}

function tableOf(keys: readonly Tree[], start: number, items: Tree[]): Table {
  const table: Table = Object.create(null);
  for (let index = 0; index < items.length; index++) table[keys[start + index] as string] = items[index] as Tree;
  return table;
}
