/** A list or a union's member is saved whole, which must not take along a secret from a variable or an override. */
import { fingerprint } from "../changes/fingerprint.js";
import { Fault } from "../errors.js";
import { isGiven, type Layer } from "../layers/layer.js";
import { childOf, type Schema, shapeOf, unionIn } from "../schema/schema.js";
import { isTable, type Tree } from "../schema/tree.js";

interface Save {
  /** The whole value before the program's changes. */
  readonly before: Tree;
  /** The user's layer before them, and after. */
  readonly start: Tree | undefined;
  readonly choices: Tree;
}

export function refuseCarriedSecrets(schema: Schema, layers: readonly Layer[], { before, start, choices }: Save): void {
  const [unchanged, stored, written] = [before, start, choices].map((tree) => secretsIn(schema, tree));
  for (const { name, tree } of layers.filter(isGiven)) {
    for (const [id, trail] of secretsIn(schema, tree)) {
      if (!written?.has(id) || !unchanged?.has(id) || stored?.has(id)) continue;
      const reason = `is a secret from ${name ? `the variable ${name}` : "the overrides"}, and would be written with the change beside it`;
      throw new Fault("UNSUPPORTED", `${reason}. Replace the secret too, or make the change with update`, { trail });
    }
  }
}

/** Each secret's trail, by the fingerprint of its place and value. A list's item is the same at any index. */
export function secretsIn(schema: Schema, root: Tree | undefined): Map<string, string[]> {
  const found = new Map<string, string[]>();
  visit([schema], root, [], false);
  return found;

  /** The tree may be of any of the `types`. */
  function visit(types: readonly Schema[], tree: Tree | undefined, trail: string[], isSecret: boolean): void {
    const shapes = types.flatMap(shapesOf);
    const under = (key: string | number): Schema[] => shapes.map((shape) => childOf(shape, key));
    if (Array.isArray(tree)) {
      for (const [index, item] of tree.entries()) visit(under(index), item, trail, isSecret);
    } else if (tree instanceof Map || isTable(tree)) {
      for (const [key, item] of tree instanceof Map ? tree : Object.entries(tree)) {
        const name = String(key);
        const isMarked = shapes.some((shape) => shape.kind === "struct" && shape.attributes?.get(name)?.secret);
        visit(under(name), item, [...trail, name], isSecret || isMarked);
      }
    } else if (isSecret && tree && tree !== true && !shapes.some(({ kind }) => kind === "literal")) {
      // An empty text, a boolean and a union's tag give nothing away.
      found.set(fingerprint([trail, tree]), trail);
    }
  }
}

function shapesOf(type: Schema): Schema[] {
  return unionIn(type)?.members.flatMap(shapesOf) ?? [shapeOf(type)];
}
