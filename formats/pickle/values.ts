/** What the pickle machine builds. Through the memo these may be shared, and may hold themselves. */
import { Fault } from "../../src/plugin/index.js";

export type Value = null | boolean | number | bigint | string | Buffer | Collection | OldString | Global;

export class Collection {
  /** Nothing can be added to a tuple, which also stands for a frozenset. */
  kind: "list" | "tuple" | "set" | "dict";
  /** A dict's keys and values alternate. */
  items: Value[];
  /** How many collections are known to lie one inside another here. A part that grows later is not followed. */
  height = 1;
  /** Its size with every shared part written out. It is `Infinity` while that is being measured. */
  expandedSize: number | undefined = undefined;

  constructor(kind: Collection["kind"], items: Value[]) {
    this.kind = kind;
    this.items = items;
    this.noteHeights(items);
  }

  noteHeights(items: readonly Value[]): void {
    for (const item of items)
      if (item instanceof Collection && item.height >= this.height) this.height = item.height + 1;
  }
}

/** A `str` of Python 2, which served for both text and bytes. */
export class OldString {
  readonly bytes: Buffer;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }
}

/** One of the few constructors that are allowed. It is only a name: nothing is ever looked up or called. */
export class Global {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

export function damaged(symptom: string): Fault {
  return new Fault("PARSE", `it ${symptom}, so it is damaged or is not a pickle`);
}

export function needsPython(what: string): Fault {
  const advice = "Pickle only dicts, lists, tuples, sets, strings, bytes, numbers and None";
  return new Fault("UNSUPPORTED", `it needs ${what}, and disk-file never runs or imports anything. ${advice}`);
}
