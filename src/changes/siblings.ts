import { isTable, type Tree } from "../schema/tree.js";
import { fingerprint } from "./fingerprint.js";

/**
 * Gives a function that finds the sibling for a new item to be written like: the last that is equal to it, else the
 * last with the same keys, else the last of its kind. It gives that sibling's index.
 */
export function siblingFinder(siblings: readonly Tree[]): (item: Tree) => number | undefined {
  const finders = [fingerprint, structureOf, kindOf].map((describe) => {
    let indexes: Map<string, number> | undefined;
    return (item: Tree): number | undefined => {
      indexes ??= new Map(siblings.map((sibling, index) => [describe(sibling), index]));
      return indexes.get(describe(item));
    };
  });
  return (item) => finders.reduce<number | undefined>((found, find) => found ?? find(item), undefined);
}

function structureOf(tree: Tree): string {
  if (isTable(tree)) return `{${Object.keys(tree).sort()}}`;
  if (Number.isInteger(tree)) return "whole number";
  return Array.isArray(tree) ? `[${tree.map(kindOf)}]` : kindOf(tree);
}

function kindOf(tree: Tree): string {
  if (typeof tree === "bigint") return "number";
  return typeof tree === "object" ? Object.prototype.toString.call(tree) : typeof tree;
}
