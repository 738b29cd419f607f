import {
  type Context,
  childOf,
  claimEntry,
  claimItem,
  claimList,
  type Schema,
  setKey,
  shapeOf,
  type Table,
  type Trail,
  type Tree,
  under,
} from "../../src/plugin/index.js";
import { unescapeValue } from "./escapes.js";
import { type Group, isGroup, type Member, scan } from "./scan.js";

export function readPrefs(text: string, { schema, maxDepth, migrating, currentSchema }: Context): Tree | undefined {
  const root = scan(text, maxDepth);
  const holdsOnlyComments = root.sections.length === 1 && root.members.size === 0;
  return holdsOnlyComments ? undefined : readGroup(root, (migrating && currentSchema) || schema);

  function readGroup(group: Group, type: Schema): Tree {
    if (isList(group, type)) return itemsOf(group).map(([, item], index) => readMember(item, type, index));
    const table: Table = {};
    let size = 0;
    for (const [name, member] of group.members) {
      claimEntry(size++);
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

  function isList({ members, listMarks }: Group, type: Schema): boolean {
    const isMarked = listMarks.length > 0;
    // In an older file, numbers with gaps may be the keys of what was then a map.
    const bound = migrating && !isMarked ? members.size : Number.POSITIVE_INFINITY;
    const isIndex = (name: string): boolean => /^\d{1,15}$/.test(name) && Number(name) < bound;
    return (isMarked || declaresList(type)) && [...members.keys()].every(isIndex);
  }
}

function declaresList(schema: Schema): boolean {
  const { kind } = shapeOf(schema);
  return kind === "array" || kind === "set" || kind === "tuple";
}

/** A pair in a list that is sorted takes about as much as this many items. */
const PAIR_SLOTS = 12;

/** A list's members, by their numbers. Those may have gaps, as when a person deletes a line. */
export function itemsOf({ members }: Group): [string, Member][] {
  claimList(members.size * PAIR_SLOTS);
  return [...members].sort(([first], [second]) => Number(first) - Number(second));
}

export function locateInPrefs(text: string, trail: Trail): number {
  const member = memberAt(scan(text), trail);
  return isGroup(member) ? (member.sections.at(-1) ?? member).start : member.start;
}

export function commentsInPrefs(text: string): (trail: Trail) => boolean {
  const root = scan(text);
  return (trail) => {
    const member = memberAt(root, trail);
    return isGroup(member) && member.sections.some(({ top, bottom }) => /^[;#]/m.test(text.slice(top, bottom)));
  };
}

/** The member at `trail`, or the nearest one that holds it. */
function memberAt(root: Group, trail: Trail): Member {
  let member: Member = root;
  for (const key of trail) {
    if (!isGroup(member)) break;
    const inner: Member | undefined = typeof key === "number" ? itemsOf(member)[key]?.[1] : member.members.get(key);
    if (!inner) break;
    member = inner;
  }
  return member;
}
