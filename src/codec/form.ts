import type { Change, ListChange } from "../changes/change.js";
import { fingerprint } from "../changes/fingerprint.js";
import { childrenOf, mayBeWrongTwin } from "../changes/guesses.js";
import type { Form } from "../plugin/editing.js";
import { getKey, type Table, type Tree } from "../schema/tree.js";

type Formed = [tree: Tree, form: Form | undefined];

/** True if each value that outlives the change has the form that it had, wherever it now stands. */
export function keepsForm(old: Tree, oldForm: Form | undefined, newForm: Form | undefined, whole: Change): boolean {
  const departed: Formed[] = [];
  const arrived: Formed[] = [];
  return keeps(old, oldForm, newForm, whole) && marksFollow(departed, arrived);

  /** A number or a flag that is set to what another value was is more likely chance than a move. */
  function arriveByKey(value: Tree, form: Form | undefined): void {
    if (typeof value === "string" || (typeof value === "object" && value !== null)) arrived.push([value, form]);
  }

  function keeps(tree: Tree | undefined, before: Form | undefined, after: Form | undefined, change?: Change): boolean {
    if (!before || !after) return true;
    if (change?.kind === "replace") {
      departed.push([tree as Tree, before]);
      arriveByKey(change.value, after);
      return true;
    }
    if (before.mark !== after.mark) return false;
    const table = change?.kind === "table" ? change : undefined;
    const survivors = change?.kind === "list" ? survivorsOf(change) : undefined;
    if (change) {
      const origins = survivors?.map(([from]) => from) ?? [];
      const kept = new Set<unknown>(table ? table.moved.keys() : origins);
      for (const key of change.removed) if (!kept.has(key)) departed.push([at(tree, key), before.inner?.get(key)]);
      for (const key of table?.added ?? [])
        if (!kept.has(key)) arriveByKey(at(change.value, key), after.inner?.get(key));
      for (const [index, from] of origins.entries()) {
        if (from === undefined) arrived.push([at(change.value, index), after.inner?.get(index)]);
      }
      if (survivors && mayBeWrongTwin(tree as Tree[], origins, (index) => spell(before.inner?.get(index))))
        return false;
    }
    for (const [key, form] of after.inner ?? []) {
      const [from, inner] = survivors?.[key as number] ?? [
        key,
        table?.changed.get(key as string) ?? table?.moved.get(key as string),
      ];
      if (from !== undefined && !keeps(inner && at(tree, from), before.inner?.get(from), form, inner)) return false;
    }
    return true;
  }
}

/** False if a value has left one place and come to another without its own mark. */
function marksFollow(departed: Formed[], arrived: Formed[]): boolean {
  const marks = new Map<string, Set<string>>();
  for (const [tree, form] of partsOf(departed)) {
    if (!form?.isOwn) continue;
    const content = fingerprint(tree);
    marks.set(content, (marks.get(content) ?? new Set<string>()).add(form.mark));
  }
  if (marks.size === 0) return true;
  for (const [tree, form] of partsOf(arrived)) {
    if (form && marks.get(fingerprint(tree))?.has(form.mark) === false) return false;
  }
  return true;
}

function* partsOf(wholes: Formed[]): Iterable<Formed> {
  for (const [tree, form] of wholes) {
    yield [tree, form];
    if (form?.inner) yield* partsOf(Array.from(childrenOf(tree), ([key, item]) => [item, form.inner?.get(key)]));
  }
}

function at(holder: Tree | undefined, key: string | number): Tree {
  return getKey(holder as Table, String(key)) as Tree;
}

/** Text that is equal for equal forms. */
function spell(form: Form | undefined): string {
  const inner = Array.from(form?.inner ?? [], ([key, each]) => `${key}:${spell(each)}`);
  return `${form?.mark ?? ""}(${inner.sort()})`;
}

type Survivor = [from: number | undefined, change: Change | undefined];

/** For each item of the new list, the index that it had and what changed in it. */
function survivorsOf({ before, changed, removed, inserted }: ListChange): Survivor[] {
  const survivors: Survivor[] = [];
  for (let index = 0; index <= before.length; index++) {
    for (const { from, change } of inserted.get(index) ?? []) survivors.push([from, change]);
    if (index < before.length && !removed.has(index)) survivors.push([index, changed.get(index)]);
  }
  return survivors;
}
