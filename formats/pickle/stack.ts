import { claimItem, tooDeep } from "../../src/plugin/index.js";
import { Collection, damaged, type Value } from "./values.js";

/** The arguments of a constructor lie in a tuple, which is no part of the value. */
const SPARE_DEPTH = 1;

/** The machine's stack. A mark hides what lies below it, until the values above it are taken together. */
export class Stack {
  private readonly values: Value[] = [];
  /** The height of the last mark, and of those before it. */
  private floor = 0;
  private readonly lowerFloors: number[] = [];
  private readonly maxDepth: number;

  constructor(maxDepth: number) {
    this.maxDepth = maxDepth;
  }

  push(value: Value): void {
    claimItem(this.values.length);
    if (value instanceof Collection) this.requireDepth(value.height);
    this.values.push(value);
  }

  top(): Value {
    this.require(1);
    return this.values[this.values.length - 1] as Value;
  }

  /** The top `count` values, lowest first. */
  take(count: number): Value[] {
    this.require(count);
    return this.values.splice(-count);
  }

  mark(): void {
    this.requireDepth(this.lowerFloors.push(this.floor));
    this.floor = this.values.length;
  }

  /** The values above the last mark, which goes with them. */
  takeMarked(): Value[] {
    const [marked, lower] = [this.values.splice(this.floor), this.lowerFloors.pop()];
    if (lower === undefined) throw damaged("ends a collection that it never began");
    this.floor = lower;
    return marked;
  }

  /** Drops the top value, or the mark if that is on top. */
  discard(): void {
    if (this.values.length > this.floor) this.values.pop();
    else this.takeMarked();
  }

  /** Adds `items` to the collection on top. */
  extend(kind: Collection["kind"], items: Value[]): void {
    const target = this.top();
    if (!(target instanceof Collection) || target.kind !== kind) throw damaged(`adds to a ${kind} that is not there`);
    if (kind === "dict" && items.length % 2 === 1) throw damaged("has a key with no value");
    target.noteHeights(items);
    this.requireDepth(target.height);
    if (target.items.length === 0) target.items = items;
    else for (const item of items) claimItem(target.items.push(item));
  }

  /** The one value that a finished pickle leaves. */
  result(): Value {
    if (this.values.length > 1 || this.lowerFloors.length > 0) throw damaged("stops with a collection unfinished");
    return this.top();
  }

  private requireDepth(depth: number): void {
    if (depth > this.maxDepth + SPARE_DEPTH) throw tooDeep(this.maxDepth);
  }

  private require(count: number): void {
    if (this.values.length - this.floor < count) throw damaged("uses a value that is not there");
  }
}
