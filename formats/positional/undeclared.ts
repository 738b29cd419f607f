import { Fault, partsOf, type Schema, type Trail } from "../../src/plugin/index.js";

const EXAMPLES: Partial<Record<Schema["kind"], string>> = {
  array: "t.array(t.string)",
  set: "t.set(t.string)",
  map: "t.map(t.string, t.number)",
  record: "t.record(t.string)",
};

/** Refuses `t.any` anywhere in a type, even where today's value has nothing: no save should be the first to fail. */
export function refuseUndeclared(root: Schema, formatName: string): void {
  const seen = new Set<Schema>();
  const visit = (schema: Schema, trail: Trail, holder?: Schema): void => {
    if (schema.kind === "any") throw undeclared(trail, holder && EXAMPLES[holder.kind], formatName);
    if (seen.has(schema)) return;
    seen.add(schema);
    for (const [part, key] of partsOf(schema)) visit(part, key === undefined ? trail : [...trail, key], schema);
  };
  visit(root, []);
}

function undeclared(trail: Trail, collection: string | undefined, formatName: string): Fault {
  const lack = `has ${collection ? "items of " : ""}no declared type, which ${formatName} needs to read it back`;
  const advice = `Declare one in static types, such as ${collection ?? "t.nullable(t.string)"}, or t.skip to leave it out`;
  return new Fault("UNSUPPORTED", `${lack}. ${advice}`, { trail });
}
