import type { Change, ListChange } from "../changes/change.js";
import type { Form } from "../plugin/editing.js";

/** True if each value that outlives the change has the form that it had, wherever it now stands. */
export function keepsForm(before: Form | undefined, after: Form | undefined, change: Change | undefined): boolean {
  if (!before || !after || change?.kind === "replace") return true;
  if (before.mark !== after.mark) return false;
  const survivors = change?.kind === "list" ? survivorsOf(change) : undefined;
  for (const [key, form] of after.inner ?? []) {
    const table = change?.kind === "table" ? change : undefined;
    const [from, inner] = survivors?.[key as number] ?? [
      key,
      table?.changed.get(key as string) ?? table?.moved.get(key as string),
    ];
    if (from !== undefined && !keepsForm(before.inner?.get(from), form, inner)) return false;
  }
  return true;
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
