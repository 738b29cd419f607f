import {
  applySplices,
  type Block,
  type Change,
  childOf,
  type Insertion,
  isCollection,
  isOrdered,
  type ListChange,
  type ParsedText,
  removalTops,
  type Schema,
  type Splice,
  spliceAndJoin,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { itemsOf } from "./read.js";
import { type Entry, type Group, groupsIn, headerLength, isGroup, type Member, type Span, scan } from "./scan.js";
import { groupHeader, type Pair, pathOf, writeEntry, writeMembers, writePrefs } from "./write.js";

export function editPrefs(source: ParsedText<Group>, change: Change, schema: Schema, header: string): string {
  const original = source.text;
  const isEnded = original.endsWith("\n");
  const ended = isEnded ? original : `${original}\n`;
  // Without a header, FLTK would skip the first three lines of data.
  const text = headerLength(ended) > 0 ? ended : header + ended;
  const editor = new PrefsEditor(text);
  editor.root(text === original ? source.syntax : scan(text), schema, change);
  return isEnded ? editor.result() : editor.result().slice(0, -1);
}

/** A group as it was, with the path that it is to have and its type. */
interface GroupSite {
  readonly group: Group;
  readonly path: string;
  readonly schema: Schema;
}

/** The lines of a member that is new, or that has moved. */
interface MemberText {
  readonly text: string;
  readonly isGroup: boolean;
}

/** A removed key leaves its comments. A list's item takes them along, when it moves and when it goes. */
class PrefsEditor {
  readonly #text: string;
  readonly #splices: Splice[] = [];
  /** Kept apart, since at one offset the entries of the open group must come before any new header. */
  readonly #newSections: Splice[] = [];

  constructor(text: string) {
    this.#text = text;
  }

  result(): string {
    return applySplices(this.#text, [...this.#splices, ...this.#newSections]);
  }

  root(group: Group, schema: Schema, change: Change): void {
    const site = { group, path: group.path, schema };
    if (change.kind !== "replace") {
      this.#group(site, change);
      return;
    }
    for (const [, member] of group.members) this.#remove(member);
    for (const mark of group.listMarks) this.#replace(mark, "");
    this.#addSections(this.#text.length, writePrefs(change.value, schema));
  }

  #group(site: GroupSite, change: TableChange | ListChange): void {
    const { group, path } = site;
    if (path !== group.path) this.#renameHeaders(group, path);
    // A group that exists only through the groups inside it needs a header to outlive them.
    if (group.sections.length === 0 && change.removed.size > 0) this.#addSections(this.#topOf(group), `[${path}]\n\n`);
    if (change.kind === "table") this.#table(site, change);
    else this.#list(site, change);
  }

  #table(site: GroupSite, change: TableChange): void {
    const { group, schema } = site;
    for (const mark of group.listMarks) this.#replace(mark, "");
    const added = new Set(change.added);
    const movedTexts = new Map<string, MemberText | undefined>();
    let restMoves = false;
    for (const [name, member] of group.members) {
      const inner = change.changed.get(name) ?? change.moved.get(name);
      if (change.removed.has(name) && !change.moved.has(name)) this.#remove(member);
      else if (restMoves || change.moved.has(name) || !this.#editMember(site, [name, member], name, inner)) {
        movedTexts.set(name, this.#takeMoved(site, [name, member], name, inner));
        if (!movedTexts.get(name)) this.#remove(member);
        // In a Map, whatever follows a member that goes to the end must go there too.
        restMoves ||= isOrdered(schema) && !added.has(name);
        added.add(name);
      }
    }
    const members = Object.entries(change.value)
      .filter(([name]) => added.has(name))
      .map((pair) => movedTexts.get(pair[0]) ?? written(site, pair));
    if (isOrdered(schema)) this.#appendInOrder(site, members);
    else this.#add(site, members, this.#endOfEntries(group), this.#endOfAll(group));
  }

  #list(site: GroupSite, change: ListChange): void {
    const { group } = site;
    const items = itemsOf(group);
    const first = items[0]?.[1];
    let entriesAt = first && !isGroup(first) ? first.top : this.#endOfEntries(group);
    let groupsAt = group.sections.at(-1)?.bottom ?? this.#topOf(group);
    let next = 0;
    const firstBlocks = items
      .map(([, member]) => blocksOf(member))
      .map((all) => ({ ...(all[0] as Block), end: (all.at(-1) as Block).end }));
    const tops = removalTops(this.#text, firstBlocks, change);
    const add = (insertions: readonly Insertion[] = []): void => {
      const members = insertions.map(({ value, from, change: inner }) => {
        const [item, key] = [items[from ?? -1], next++];
        return (item && this.#takeMoved(site, item, key, inner)) ?? written(site, [key, value]);
      });
      this.#add(site, members, entriesAt, groupsAt);
    };
    for (const [index, item] of items.entries()) {
      add(change.inserted.get(index));
      const [, member] = item;
      const inner = change.changed.get(index);
      if (isGroup(member)) groupsAt = this.#endOfAll(member);
      else entriesAt = member.end;
      if (change.removed.has(index)) this.#removeItem(member, tops.get(index));
      else if (this.#editMember(site, item, next, inner)) next++;
      else {
        this.#remove(member);
        add([{ value: inner?.value as Tree }]);
      }
    }
    add(change.inserted.get(items.length));
  }

  /** Takes a member from its place with its comments, changed and under the name `key`, unless it changes its kind. */
  #takeMoved(holder: GroupSite, item: [string, Member], key: string | number, change?: Change): MemberText | undefined {
    const [, member] = item;
    const own = new PrefsEditor(this.#text);
    if (!own.#editMember(holder, item, key, change)) return undefined;
    const parts = blocksOf(member).map(({ top, end }) => ({
      start: isGroup(member) ? this.#startOfBlock(top) : top,
      end,
    }));
    for (const part of parts) this.#replace(part, "");
    return { text: spliceAndJoin(this.#text, [...own.#splices, ...own.#newSections], parts), isGroup: isGroup(member) };
  }

  /** `firstTop` is where its first block starts, without the comments that stay. */
  #removeItem(member: Member, firstTop: number | undefined): void {
    for (const [index, block] of blocksOf(member).entries()) {
      const top = index === 0 ? (firstTop ?? block.top) : block.top;
      this.#replace({ start: isGroup(member) ? this.#startOfBlock(top) : top, end: block.end }, "");
    }
  }

  /** Changes a member where it is, under the name `key`. False if it must be written anew. */
  #editMember(holder: GroupSite, [name, member]: [string, Member], key: string | number, change?: Change): boolean {
    if (isGroup(member)) {
      if (change?.kind === "replace") return false;
      const stays = holder.path === holder.group.path && String(key) === name;
      const path = stays ? member.path : pathOf(holder.path, key);
      if (change) this.#group({ group: member, path, schema: childOf(holder.schema, key) }, change);
      else if (!stays) for (const inner of groupsIn(member)) this.#moveGroup(inner, member.path, path);
      return true;
    }
    if (change && isCollection(change.value)) return false;
    if (change) this.#replace(member, writeEntry(String(key), change.value));
    if (String(key) === name) return true;
    for (const { start } of occurrencesOf(member).slice(change ? 1 : 0)) {
      this.#replace({ start, end: start + name.length }, String(key));
    }
    return true;
  }

  #moveGroup(group: Group, from: string, to: string): void {
    const names = group.path.slice(from.length).split("/").slice(1);
    this.#renameHeaders(group, names.reduce(pathOf, to));
  }

  #renameHeaders(group: Group, path: string): void {
    for (const { start } of group.sections)
      this.#replace({ start: start + 1, end: start + 1 + group.path.length }, path);
  }

  /** With no `entriesAt`, the group has no section to take them, and is opened again. */
  #add({ path }: GroupSite, members: readonly MemberText[], entriesAt: number | undefined, groupsAt: number): void {
    if (members.length === 0) return;
    const textOf = (ofGroups: boolean): string =>
      members.map(({ text, isGroup }) => (isGroup === ofGroups ? text : "")).join("");
    const entries = textOf(false);
    if (entriesAt !== undefined) this.#replace({ start: entriesAt, end: entriesAt }, entries);
    else if (entries !== "") this.#addSections(groupsAt, groupHeader(path) + entries);
    this.#addSections(groupsAt, textOf(true));
  }

  #appendInOrder(site: GroupSite, members: readonly MemberText[]): void {
    const end = this.#endOfAll(site.group);
    const last = site.group.sections.at(-1);
    const firstGroup = members.findIndex(({ isGroup }) => isGroup);
    const entries = firstGroup < 0 ? members : members.slice(0, firstGroup);
    this.#add(site, entries, last?.bottom === end ? last.end : undefined, end);
    for (let index = entries.length; index < members.length; index++) {
      const { text, isGroup } = members[index] as MemberText;
      this.#addSections(end, !isGroup && members[index - 1]?.isGroup ? groupHeader(site.path) + text : text);
    }
  }

  #remove(member: Member): void {
    if (!isGroup(member)) {
      for (const entry of occurrencesOf(member)) this.#replace(entry, "");
      return;
    }
    for (const { start, headerEnd } of member.sections) {
      const end = this.#text[headerEnd] === "\n" ? headerEnd + 1 : headerEnd;
      this.#replace({ start: this.#startOfBlock(start), end }, "");
    }
    for (const mark of member.listMarks) this.#replace(mark, "");
    for (const [, inner] of member.members) this.#remove(inner);
  }

  /** The start of a header line, or of the blank line above it, unless that is one of the file's first three. */
  #startOfBlock(start: number): number {
    return this.#text[start - 2] === "\n" && start > headerLength(this.#text) ? start - 1 : start;
  }

  #endOfEntries(group: Group): number | undefined {
    return group.sections.at(-1)?.end;
  }

  #endOfAll(group: Group): number {
    let end = 0;
    for (const { sections } of groupsIn(group)) end = Math.max(end, sections.at(-1)?.bottom ?? 0);
    return end;
  }

  #topOf(group: Group): number {
    return blocksOf(group)[0]?.top ?? group.start;
  }

  #addSections(offset: number, text: string): void {
    this.#newSections.push({ start: offset, end: offset, text });
  }

  #replace({ start, end }: Span, text: string): void {
    this.#splices.push({ start, end, text });
  }
}

function written({ path, schema }: GroupSite, pair: Pair): MemberText {
  return { text: writeMembers(path, [pair], schema), isGroup: isCollection(pair[1]) };
}

/** All the lines of a member, with their comments, in the order of the text. */
function blocksOf(member: Member): Block[] {
  if (!isGroup(member)) return occurrencesOf(member).reverse();
  const sections = groupsIn(member).flatMap((group) => group.sections);
  return sections
    .map(({ top, start, bottom }) => ({ top, start, end: bottom }))
    .sort((first, second) => first.top - second.top);
}

/** The entry itself, then those that it overrides. */
function occurrencesOf(entry: Entry): Entry[] {
  const entries = [entry];
  for (const { overridden } of entries) if (overridden) entries.push(overridden);
  return entries;
}
