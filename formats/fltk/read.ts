import {
  type Context,
  childOf,
  claimItem,
  guidingSchema,
  type ParsedText,
  type Schema,
  setKey,
  shapeOf,
  type Table,
  type Tree,
  under,
} from "../../src/plugin/index.js";
import { unescapeValue } from "./escapes.js";
import { type Group, isGroup, type Member, scan } from "./scan.js";

export function readPrefs(text: string, context: Context, source?: ParsedText<Group>): Tree | undefined {
  const root = source?.syntax ?? scan(text, context.maxDepth);
  const holdsOnlyComments = root.sections.length === 1 && root.members.size === 0;
  return holdsOnlyComments ? undefined : readGroup(root, guidingSchema(context));

  function readGroup(group: Group, type: Schema): Tree {
    if (isList(group, type, context)) return itemsOf(group).map(([, item], index) => readMember(item, type, index));
    const table: Table = {};
    for (const [name, member] of group.members) {
      setKey(table, name, readMember(member, type, name));
    }
    return table;
  }

  function readMember(member: Member, holder: Schema, key: string | number): Tree {
    claimItem();
    try {
      return isGroup(member) ? readGroup(member, childOf(holder, key)) : unescapeValue(member.value, member.start);
    } catch (error) {
      throw under(key, error);
    }
  }
}

export function isList({ members, listMarks }: Group, type: Schema, { migrating }: Context): boolean {
  const isMarked = listMarks.length > 0;
  // In an older file, numbers with gaps may be the keys of what was then a map.
  const bound = migrating && !isMarked ? members.size : Number.POSITIVE_INFINITY;
  const isIndex = (name: string): boolean => /^\d{1,15}$/.test(name) && Number(name) < bound;
  return (isMarked || declaresList(type)) && [...members.keys()].every(isIndex);
}

function declaresList(schema: Schema): boolean {
  const { kind } = shapeOf(schema);
  return kind === "array" || kind === "set" || kind === "tuple";
}

/** A list's members, by their numbers. Those may have gaps, as when a person deletes a line. */
export function itemsOf({ members }: Group): [string, Member][] {
  return [...members].sort(([first], [second]) => Number(first) - Number(second));
}
