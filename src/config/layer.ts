/** A layer is the patches that it makes to the weaker ones, on trees that have the program's names. */
import { isKeyed, type Path, type TreePatch, treeAt } from "../changes/patch.js";
import { DiskError, type Fault, issueOf, publicError, type Trail } from "../errors.js";
import type { Tree } from "../schema/tree.js";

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
  /** For a file: gives a fault whose trail has the program's names the file's keys, and its line. */
  locate?(fault: Fault): void;
}

/** A fault, and the layer that is to blame, if one is. */
export interface Problem extends Partial<Omit<Source, "line">> {
  readonly fault: Fault;
}

/** What reading some layers gave. Those with a problem are left out. */
export interface Reading {
  readonly layers: Layer[];
  readonly problems: Problem[];
}

/** A variable or an override: what it gives must not reach the disk. */
export function isGiven({ layer }: { readonly layer?: Source["layer"] | undefined }): boolean {
  return layer === "env" || layer === "override";
}

/** The strongest layer that gives the value at `trail`, or a part of it. */
export function layerAt(layers: readonly Layer[], trail: Trail): Layer | undefined {
  const touches = (path: Path): boolean => path.slice(0, trail.length).every((key, at) => isKey(key, trail[at]));
  // An empty group, as a template has, says nothing.
  return layers.findLast(({ patches }) => patches.some(({ path, value }) => touches(path) && !isHollow(value)));
}

/** A `Map`'s key may be a number or a date, for which a trail has text. */
export function isKey(key: Tree, word: string | number | undefined): boolean {
  return (key instanceof Date ? key.toISOString() : typeof key === "object" ? key : String(key)) === String(word);
}

/** The keys that `names` stand for, if the tree has them. */
export function pathIn(tree: Tree | undefined, [name, ...rest]: readonly string[]): Path | undefined {
  if (name === undefined) return [];
  const keys = tree instanceof Map ? [...tree.keys()] : isKeyed(tree) ? Object.keys(tree) : [];
  const key = keys.find((each) => isKey(each, name));
  const below = key === undefined ? undefined : pathIn(treeAt(tree, [key]), rest);
  return below && [key as Tree, ...below];
}

function isHollow(tree: Tree | undefined): boolean {
  return Object.getPrototypeOf(tree ?? 0) === Object.prototype && Object.keys(tree as object).length === 0;
}

/** One problem for each wrong value that the fault holds. */
export function problemsOf(fault: Fault, source: Omit<Problem, "fault"> = {}): Problem[] {
  const others = fault.others?.splice(0) ?? [];
  return [fault, ...others].map((each) => ({ layer: source.layer, name: source.name, fault: each }));
}

const MOST_SHOWN = 10;

/** One error for all the problems, each named by its own layer. `path` is the user's file. */
export function errorOf(problems: readonly Problem[], path: string): DiskError {
  const { fault, layer, name } = problems[0] as Problem;
  const isFile = !isGiven({ layer });
  const first = publicError(
    fault,
    "load",
    isFile ? (name ?? path) : placeOf({ layer, name, fault }, path),
  ) as DiskError;
  const issues = problems.slice(0, 100).map((problem) => {
    const issue = issueOf(problem.fault);
    return { ...issue, message: `${placeOf(problem, path)}: ${issue.message}` };
  });
  const more = issues.slice(1, MOST_SHOWN).map(({ message }) => `\n  ${message}.`);
  if (problems.length > MOST_SHOWN) more.push(`\n  (and ${problems.length - MOST_SHOWN} more)`);
  const { field, line, column } = first;
  // Another's error may hold what it was given, as that of `new URL` does.
  const cause = isFile ? first.cause : undefined;
  return new DiskError(first.code, first.message + more.join(""), {
    ...{ path: isFile ? first.path : undefined, field, line, column, cause },
    issues: problems.length > 1 || first.issues.length > 0 ? issues : [],
  });
}

export function placeOf({ layer, name, fault: { path, position } }: Problem, ownPath: string): string {
  if (layer === "env") return `the variable ${name}`;
  if (layer === "override") return "the overrides";
  return `${path ?? name ?? ownPath}${position ? `:${position.line}:${position.column}` : ""}`;
}
