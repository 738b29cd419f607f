import { Fault } from "../errors.js";

/**
 * Improves the error of a failed encoding. A cycle shows up as too much depth, so that values without
 * one pay nothing for the check.
 */
export function explainEncoding(error: unknown, value: unknown): unknown {
  if (error instanceof Fault && error.remedy) error.message += `. ${error.remedy}`;
  const mayBeCycle = error instanceof RangeError || (error instanceof Fault && error.code === "LIMIT");
  const trail = mayBeCycle ? findCycle(value) : undefined;
  return trail
    ? new Fault("TYPE", "refers back to an object that holds it. A file cannot hold a cycle", { trail })
    : error;
}

function findCycle(root: unknown): (string | number)[] | undefined {
  const open = new Set<unknown>();
  const done = new Set<unknown>();
  const stack: { holder: unknown; key: string | number; rest: Iterator<[string | number, unknown]> }[] = [];
  const enter = (holder: unknown): void => {
    if (typeof holder !== "object" || holder === null || done.has(holder) || ArrayBuffer.isView(holder)) return;
    open.add(holder);
    const rest =
      Symbol.iterator in holder ? [...(holder as Iterable<unknown>)].entries() : Object.entries(holder).values();
    stack.push({ holder, key: 0, rest });
  };
  enter(root);
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.rest.next();
    if (next.done) {
      open.delete(top.holder);
      done.add(top.holder);
      stack.pop();
      continue;
    }
    top.key = next.value[0];
    if (open.has(next.value[1])) return stack.map(({ key }) => key);
    enter(next.value[1]);
  }
  return undefined;
}
