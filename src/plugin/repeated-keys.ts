import { Fault, fieldName, valueFault } from "../errors.js";
import type { Tree } from "../schema/tree.js";

/** For a parser that adds the trail as the fault passes up. */
export function repeatedKey(): Fault {
  return valueFault("PARSE", "appears twice. Remove one");
}

/** For a parser that knows the place in the text, but keeps no trail. */
export function repeatedKeyAt(offset: number, key: Tree, advice = "Remove one"): Fault {
  const subject = typeof key === "string" ? `the key ${fieldName([key])}` : "this key";
  return new Fault("PARSE", `${subject} appears twice. ${advice}`, { offset });
}
