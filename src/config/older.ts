/** A layer's file of an older version. Its steps were written for whole files, and a layer is only a part of one. */
import { isSameTree, type TreePatch, treeAt } from "../changes/patch.js";
import { type Document, explain } from "../codec/document.js";
import { Fault, fieldName, isWrongValue, type Trail, unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { unlessUnreadable } from "../file/load/decode.js";
import { forgiving } from "../layers/partial.js";
import { lacksFieldNames, type TextPlugin } from "../plugin/contract.js";
import { ANY } from "../schema/schema.js";
import { isTable, type Table, type Tree } from "../schema/tree.js";
import { runNow, type Task } from "../storage/tasks/task.js";

export function isOlderText({ plugin, versions }: Definition, { version }: Document): boolean {
  return version < versions.current && plugin.kind === "text" && !lacksFieldNames(plugin);
}

/** Leaves out what the steps make of any document: of an empty one, and of this one with other values. */
export function* withoutInvented(file: Definition, document: Document, patches: TreePatch[]): Task<TreePatch[]> {
  const invented = yield* migrated(file, document, {});
  if (invented === undefined || !isTable(document.tree)) return patches;
  const [written, varied] = [asWritten(file, document), yield* migrated(file, document, vary(document.tree) as Table)];
  return patches.filter(
    ({ path, value }) =>
      treeAt(written, path) !== undefined ||
      [invented, varied ?? invented].some((other) => !isSameTree(treeAt(other, path), value)),
  );
}

/** What the steps make of another tree of the same version, unless they refuse it. */
function* migrated(file: Definition, document: Document, tree: Table): Task<Tree | undefined> {
  const { codec, plugin, maxBytes, options } = forgiving(file);
  const { versionKey = "_version" } = options;
  const context = { schema: ANY, maxBytes, maxDepth: 256, versionKey };
  const text = unlessFaulty(() =>
    (plugin as TextPlugin).stringify({ ...tree, [versionKey]: document.version }, context),
  );
  const value = text && (yield* unlessUnreadable(codec.peek({ ...document, payload: Buffer.from(text) })));
  return value ? codec.toTree(value) : undefined;
}

function vary(tree: Tree): Tree {
  if (isTable(tree)) return Object.fromEntries(Object.entries(tree).map(([key, item]) => [key, vary(item)]));
  if (typeof tree === "number") return tree > 0 ? 0 : 1;
  return typeof tree === "boolean" ? !tree : typeof tree === "string" ? `${tree}0` : tree;
}

/** True if the steps left the value at `trail`, which is in `tree`, where and as the text has it. */
export function survives(file: Definition, document: Document, tree: Tree, trail: Trail): boolean {
  const firstIndex = trail.findIndex((key) => typeof key === "number");
  const path = firstIndex < 0 ? trail : trail.slice(0, firstIndex);
  const written = treeAt(asWritten(file, document), path);
  return written !== undefined && isSameTree(written, treeAt(tree, path));
}

/** Gives their lines to the wrong values that the text has without any step. */
export function locateSurvivors(file: Definition, document: Document, fault: Fault): void {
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

function asWritten(file: Definition, document: Document): Tree | undefined {
  return unlessFaulty(() => file.codec.toTree(withoutSteps(forgiving(file), document)));
}

function withoutSteps({ codec, versions }: Definition, document: Document): unknown {
  return runNow(codec.peek({ ...document, version: versions.current }));
}
