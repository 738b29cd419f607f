/** A layer's file of an older version. Its steps were written for whole files, and a layer is only a part of one. */

import { fingerprint } from "../changes/fingerprint.js";
import { isSameTree, type Path, type TreePatch, treeAt } from "../changes/patch.js";
import { type Document, explain } from "../codec/document.js";
import { namesFor } from "../convert/trails.js";
import { Fault, fieldName, isWrongValue, type Trail, unlessFaulty, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { isObject } from "../file/tracking/origin.js";
import { followParts, topOf } from "../layers/fields.js";
import { joinKey, partFor } from "../layers/keys.js";
import { lenient } from "../layers/partial.js";
import { lacksFieldNames } from "../plugin/contract.js";
import { analyse } from "../schema/analyse.js";
import { isOpaque } from "../schema/copy.js";
import { ANY } from "../schema/schema.js";
import { storedSchemas } from "../schema/stored-schema.js";
import type { Tree } from "../schema/tree.js";
import type { TypeLike } from "../schema/types.js";
import { isPromise, runNow } from "../storage/tasks/task.js";

export function isOlderText({ plugin, versions }: Definition, { version }: Document): boolean {
  return version < versions.current && plugin.kind === "text" && !lacksFieldNames(plugin);
}

/** The fingerprints of the values in some data, by their places. A key's case style is no part of its place. */
type Leaves = Map<string, { readonly path: readonly string[]; readonly print: string }>;

/** What one step was given, and what it gave. */
export interface Run {
  readonly from: TypeLike | undefined;
  readonly input: Leaves;
  readonly output: Leaves;
}

/** The same file, whose steps note in `runs`, by their versions, what they do. */
export function withNotedSteps(file: Definition, runs: Map<number, Run>): Definition {
  const noting = (version: number, from: TypeLike | undefined, up: (old: unknown) => unknown) => (old: unknown) => {
    const input = leavesOf(old);
    const note = (result: unknown): unknown => {
      runs.set(version, { from, input, output: leavesOf(result) });
      return result;
    };
    const result = up(old);
    return isPromise(result) ? result.then(note) : note(result);
  };
  const steps = Array.from(file.versions.steps, ([version, step]) => [
    version,
    typeof step === "function"
      ? noting(version, undefined, step)
      : { from: step.from, up: noting(version, step.from, (old) => step.up(old)) },
  ]);
  return steps.length > 0 ? file.with({ migrations: Object.fromEntries(steps) }) : file;
}

/**
 * A key that a step adds counts if the step moved one of the file's values to it, or may have derived it: from a value
 * that it used up, or from a key that today's type lacks. Any other is a default, which must hide no other layer.
 */
export function dropMigrationDefaults(
  file: Definition,
  document: Document,
  runs: ReadonlyMap<number, Run>,
  patches: TreePatch[],
): TreePatch[] {
  const top = topOf(file);
  const namesAt = (path: Path): readonly string[] | undefined => {
    const { field, rest } = followParts(top, path.map(partFor));
    return rest.length === 0 ? field.names : undefined;
  };
  const [first] = runs.values();
  const oldType = storedSchemas({ keys: file.options.keys })(first?.from ? analyse(first.from) : ANY);
  const written = [...leavesOf(document.tree).values()];
  let fromFile = new Set(written.map(({ path }) => idOf(namesFor(oldType, path))));
  let last: Leaves = new Map();
  const hasOldKey = patches.some(({ path }) => path[0] !== "$schema" && !namesAt(path));
  for (const run of runs.values()) {
    fromFile = idsFromFile(run, fromFile, hasOldKey);
    last = run.output;
  }
  const defaults = [...last].flatMap(([id, { path }]) => (fromFile.has(id) ? [] : [namesAt(path) ?? path]));
  if (defaults.length === 0) return patches;
  const keys = defaults.map(joinKey).join(", ");
  const reason = `has version ${document.version}, and its migrations add ${keys} without taking that from the file`;
  warn("MIGRATION_DEFAULT", `${file.location.path()} ${reason}, so it is not used. Bring the file up to date.`);
  const ids = defaults.map(idOf);
  return patches.filter(({ path }) => !ids.some((id) => idOf(path).startsWith(id)));
}

/** Those of a step's output that come from the file, given those of its input that do. */
function idsFromFile({ input, output }: Run, before: ReadonlySet<string>, hasOldKey: boolean): Set<string> {
  const isKept = (id: string): boolean => input.get(id)?.print === output.get(id)?.print;
  const taken = new Set([...input].flatMap(([id, { print }]) => (before.has(id) && !isKept(id) ? print : [])));
  const added = new Set([...output].flatMap(([id, { print }]) => (isKept(id) ? [] : print)));
  const mayDerive = hasOldKey || [...taken].some((print) => !added.has(print));
  const counted = [...output].filter(([id, { print }]) =>
    isKept(id) ? before.has(id) : mayDerive || taken.has(print),
  );
  return new Set(counted.map(([id]) => id));
}

function leavesOf(data: unknown, path: readonly string[] = [], leaves: Leaves = new Map()): Leaves {
  const entries = isObject(data) && !isOpaque(data) ? Object.entries(data) : undefined;
  for (const [key, item] of entries ?? []) leavesOf(item, [...path, key], leaves);
  if (!entries && data !== undefined) leaves.set(idOf(path), { path, print: fingerprint(data as Tree) });
  return leaves;
}

function idOf(path: Path): string {
  return path.map((key) => JSON.stringify(partFor(key).replace(/[_-]/g, "").toLowerCase())).join("");
}

/** True if the steps left the value at `trail`, which is in `tree`, where and as the text has it. */
export function isAsWrittenAt(file: Definition, document: Document, tree: Tree, trail: Trail): boolean {
  const firstIndex = trail.findIndex((key) => typeof key === "number");
  const path = firstIndex < 0 ? trail : trail.slice(0, firstIndex);
  const written = unlessFaulty(() => treeAt(file.codec.toTree(withoutSteps(lenient(file), document)), path));
  return written !== undefined && isSameTree(written, treeAt(tree, path));
}

/** Gives their lines to the wrong values that the text has without any step. */
export function locateUnmigrated(file: Definition, document: Document, fault: Fault): void {
  try {
    withoutSteps(file, document);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const placeOf = ({ trail = [] }: Fault): string => fieldName(trail);
    const written = [error, ...(error.others ?? [])].filter(isWrongValue);
    for (const each of [fault, ...(fault.others ?? [])]) {
      if (written.some((other) => placeOf(other) === placeOf(each) && each.message.startsWith(other.message)))
        explain(each, document.text);
    }
  }
}

function withoutSteps({ codec, versions }: Definition, document: Document): unknown {
  return runNow(codec.peek({ ...document, version: versions.current }));
}
