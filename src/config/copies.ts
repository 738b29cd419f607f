/** Knows a copy of a configuration, as `Object.assign` makes, by its holding what only a variable or an override gave. */
import { isSameTree, treeAt } from "../changes/patch.js";
import { unlessFaulty, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { recognisers } from "../file/tracking/base.js";
import { isGiven } from "../layers/layer.js";
import { defaultsOf } from "../layers/partial.js";
import type { Tree } from "../schema/tree.js";
import { asLayer, type Configuration, type LayeredBaseline } from "./choices.js";
import { secretsIn } from "./secrets.js";

const MOST_KEPT = 16;

/** By type: the last baseline of each configuration, the newest first. */
const recent = new WeakMap<object, LayeredBaseline[]>();

export function expectCopies({ type }: Definition, baseline: LayeredBaseline): void {
  if (!baseline.configuration.layers.some(isGiven)) return;
  const others = recent.get(type)?.filter(({ configuration }) => configuration !== baseline.configuration) ?? [];
  recent.set(type, [baseline, ...others].slice(0, MOST_KEPT));
  recognisers.set(type, originalOf);
}

function originalOf(file: Definition, value: unknown): LayeredBaseline | undefined {
  // A value that does not fit its type gets its error from the ordinary save.
  const original = unlessFaulty(() => {
    const [tree, baselines] = [asLayer(file, value), recent.get(file.type) ?? []];
    const counts = baselines.map(({ configuration }) => countGiven(file, configuration, tree));
    return baselines[counts.indexOf(Math.max(1, ...counts))];
  });
  return original && warningAtSave(original);
}

/** The likeness may be chance, and then the save leaves out what the program meant to store. */
function warningAtSave(original: LayeredBaseline): LayeredBaseline {
  return {
    ...original,
    saveLayered(file, path, value, durable) {
      warn(
        "TAKEN_FOR_COPY",
        `The value saved to ${path} holds what a variable or an override gave, so it is taken for a copy, and that part is left out. To store it, set it in update. To copy a configuration, use clone.`,
      );
      return original.saveLayered(file, path, value, durable);
    },
  };
}

/** What the defaults or the user's file hold too is no sign of a copy. So a new instance is still a reset. */
function countGiven(file: Definition, { layers, loaded }: Configuration, tree: Tree): number {
  const [original, given] = [asLayer(file, loaded), layers.filter(isGiven)];
  const known = [defaultsOf(file), layers.find(({ layer }) => layer === "file")?.tree];
  const values = given
    .flatMap(({ patches }) => patches)
    .filter(({ path, addsEmpty }) => {
      const isHeldBy = (other: Tree | undefined): boolean => isSameTree(treeAt(other, path), treeAt(tree, path));
      return !addsEmpty && isHeldBy(original) && !known.some(isHeldBy);
    });
  // A list or a union's member may have been changed around its secret.
  const secretsOf = (part: Tree | undefined): string[] => [...secretsIn(file.codec.schema, part).keys()];
  const [held, old] = [new Set(secretsOf(tree)), new Set(known.flatMap(secretsOf))];
  const secrets = given.flatMap((layer) => secretsOf(layer.tree)).filter((id) => held.has(id) && !old.has(id));
  return values.length + secrets.length;
}
