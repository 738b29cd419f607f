/** A layer is the patches that it makes to the weaker ones, on trees that have the program's names. */

import { type Path, type TreePatch, treeAt } from "../changes/patch.js";
import type { Fault, Trail } from "../errors.js";
import type { Tree } from "../schema/tree.js";
import { partFor } from "./keys.js";

/** Where a value of a configuration came from. */
export interface Source {
  /** From the weakest to the strongest. */
  readonly layer: "default" | "system" | "file" | "project" | "env" | "override";
  /** The file's path, or the variable. */
  readonly name?: string;
  /** The key's line in a text file, from 1. */
  readonly line?: number;
}

export interface Layer extends Omit<Source, "line"> {
  /** All that it says. */
  readonly tree: Tree;
  readonly patches: readonly TreePatch[];
  /** For a variable that sets one part of a list or a union, and so gives it whole: that part, and what it hides. */
  readonly part?: { readonly path: Path; readonly value: Tree; readonly hidden: Tree | undefined };
  /** For a file: gives a fault whose trail has the program's names the file's keys, and its line. */
  locate?(fault: Fault): void;
}

/** A variable or an override: what it gives must not reach the disk. */
export function isVariableOrOverride({ layer }: { readonly layer?: Source["layer"] | undefined }): boolean {
  return layer === "env" || layer === "override";
}

/** For messages. */
export function nameOfLayer({ layer, name }: Partial<Source>): string {
  return layer === "env" ? `the variable ${name}` : (name ?? "the overrides");
}

/** The layers that give the value at `trail`, or a part of it. The strongest is last. */
export function layersAt(layers: readonly Layer[], trail: Trail): Layer[] {
  let node = tagged.get(layers) ?? tagLeaves(layers);
  let whole: Layer | undefined;
  for (const key of trail) {
    whole = node.whole ?? whole;
    const part = node.parts.get(String(key));
    if (!part) return whole ? [whole] : [];
    node = part;
  }
  return [...node.layers];
}

/** One place in the merged value. */
interface Tags {
  /** The layer that gave it as one thing, such as a number or a list. */
  whole?: Layer;
  /** The layers that gave it or any part of it. */
  readonly layers: Set<Layer>;
  readonly parts: Map<string, Tags>;
}

const tagged = new WeakMap<readonly Layer[], Tags>();

function tagLeaves(layers: readonly Layer[]): Tags {
  const root: Tags = { layers: new Set(), parts: new Map() };
  for (const layer of layers) {
    // An empty group, as a template has, says nothing.
    for (const { path } of layer.patches.filter(({ value }) => !isEmptyTable(value))) {
      let node = root;
      for (const key of path.map(partFor)) {
        const part = node.parts.get(key) ?? { layers: new Set(), parts: new Map() };
        node.layers.add(layer);
        node.parts.set(key, part);
        node = part;
      }
      Object.assign(node, { whole: layer, layers: new Set([layer]), parts: new Map() });
    }
  }
  tagged.set(layers, root);
  return root;
}

/** The keys that `names` stand for, if the tree has them. */
export function pathIn(tree: Tree | undefined, [name, ...rest]: readonly string[]): Path | undefined {
  if (name === undefined) return [];
  const key = tree instanceof Map ? [...tree.keys()].find((each) => partFor(each) === name) : name;
  const part = key === undefined ? undefined : treeAt(tree, [key]);
  const below = part === undefined ? undefined : pathIn(part, rest);
  return below && [key as Tree, ...below];
}

function isEmptyTable(tree: Tree | undefined): boolean {
  return Object.getPrototypeOf(tree ?? 0) === Object.prototype && Object.keys(tree as object).length === 0;
}
