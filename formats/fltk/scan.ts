/** Finds the groups and entries of a file, with their places in the text. */
import { type Block, claimEntry, claimItem, corrupt, Fault, lineEnd, tooDeep } from "../../src/plugin/index.js";

/** Tells a list from an object with numbers for keys. It is a comment, which FLTK keeps and shows to no program. */
export const LIST_MARK = "; disk-file: list";

/** Whole lines, with their line ends. */
export interface Span {
  readonly start: number;
  end: number;
}

export interface Entry extends Span {
  /** Where the comments right above it start. */
  readonly top: number;
  /** Joined, and still escaped. */
  value: string;
  /** The earlier entry of the same name, which this one overrides. */
  readonly overridden: Entry | undefined;
}

/** From a `[./path]` line to the last entry under it. The root's first section has no such line. */
export interface Section extends Span {
  /** Where the comments right above its header start. */
  readonly top: number;
  readonly headerEnd: number;
  /** Past the comments below its last entry, but for those of the next header. */
  bottom: number;
}

export interface Group {
  readonly path: string;
  /** Where it is first named. */
  readonly start: number;
  readonly members: Map<string, Member>;
  /** None if only the groups inside it have a header; several if it is opened again. */
  readonly sections: Section[];
  readonly listMarks: Span[];
}

export type Member = Entry | Group;

export function isGroup(member: Member | undefined): member is Group {
  return member !== undefined && "members" in member;
}

/** The group itself, and those inside it at any depth. */
export function groupsIn(group: Group): Group[] {
  const groups = [group];
  for (const { members } of groups) for (const [, member] of members) if (isGroup(member)) groups.push(member);
  return groups;
}

export function scan(text: string, maxDepth = Number.POSITIVE_INFINITY): Group {
  // Any other text is some value or comment, so a zeroed block would otherwise pass unseen.
  if (text.includes("\0")) {
    throw corrupt("it has NUL bytes, as a power cut leaves them", {
      offset: text.indexOf("\0"),
    });
  }
  const hasRootHeader = /^\[\.\]/m.test(text);
  const body = headerLength(text);
  const root = newGroup(".", body);
  let group = root;
  let section: Section = { top: body, start: body, headerEnd: body, end: body, bottom: body };
  /** The start of the comments right above this line. */
  let top = body;
  let entry: Entry | undefined;
  root.sections.push(section);

  for (let start = body, end = start; start < text.length; start = end) {
    const line = text.slice(start, lineEnd(text, start));
    end = start + line.length + 1;
    claimItem();
    if (line.trim() === "") {
      // FLTK puts a blank line under each header, and entries go after it.
      if (start === section.headerEnd) section.end = end;
      if (top < start) section.bottom = start;
    } else if (isComment(line)) {
      entry = undefined;
      if (line.trimEnd() !== LIST_MARK) continue;
      group.listMarks.push({ start, end });
      section.end = end;
    } else if (line[0] === "[") {
      entry = undefined;
      group = openGroup(root, line, start, maxDepth);
      section = { top, start, headerEnd: end, end, bottom: end };
      group.sections.push(section);
    } else if (line[0] === "+") {
      if (!entry) throw badLine("this line continues a value, but no entry comes before it", start);
      entry.value += line.slice(1);
      entry.end = section.end = end;
    } else {
      // FLTK writes a bare name for a null pointer. Anywhere else, such a line is a mistake.
      if (!line.includes(":") && (!hasRootHeader || line.includes("="))) throw badLine("expected name:value", start);
      entry = addEntry(group, line, { top, start, end });
      section.end = end;
    }
    section.bottom = Math.max(section.bottom, section.end);
    top = end;
  }
  if (top < text.length) section.bottom = text.length;
  if (body === 0 && root.members.size > 0 && !isComment(text) && !/^\[/m.test(text)) {
    throw badLine("it has neither FLTK's header nor a group. Start it with a line that says [.]", 0);
  }
  return root;
}

/**
 * FLTK skips three lines, whatever they hold. Where a person has left the header out, those lines
 * are the first entries, and then its length is 0.
 */
export function headerLength(text: string): number {
  const header = /^(?:[^\n]*\n){3}/.exec(text)?.[0];
  if (header === undefined) return 0;
  const lines = header.split("\n");
  if (lines.every((line) => line.trim() === "" || isComment(line))) return header.length;
  return !lines.some((line) => line[0] === "[") && /^\[\.\]/m.test(text) ? header.length : 0;
}

function isComment(line: string): boolean {
  return line[0] === ";" || line[0] === "#";
}

function openGroup(root: Group, line: string, start: number, maxDepth: number): Group {
  const path = /^\[(\.(?:\/[^\]]*)?)\]/.exec(line)?.[1];
  if (path === undefined) throw badLine("expected a group's whole path, such as [./window/toolbar]", start);
  const names = path.split("/", Math.min(maxDepth, path.length) + 2).slice(1);
  if (names.length > maxDepth) throw tooDeep(maxDepth);
  let group = root;
  for (const name of names) {
    claimEntry(group.members.size);
    const member = group.members.get(name) ?? newGroup(`${group.path}/${name}`, start);
    if (!isGroup(member)) throw nameClash(group, name, start);
    group.members.set(name, member);
    group = member;
  }
  return group;
}

function addEntry(group: Group, line: string, { top, start, end }: Block): Entry {
  const colon = line.indexOf(":");
  const name = colon < 0 ? line : line.slice(0, colon);
  const overridden = group.members.get(name);
  if (isGroup(overridden)) throw nameClash(group, name, start);
  const entry = { top, start, end, value: line.slice(name.length + 1), overridden };
  group.members.set(name, entry);
  return entry;
}

function newGroup(path: string, start: number): Group {
  return { path, start, members: new Map(), sections: [], listMarks: [] };
}

function badLine(reason: string, offset: number): Fault {
  return new Fault("PARSE", reason, { offset });
}

function nameClash({ path }: Group, name: string, offset: number): Fault {
  const trail = [...path.split("/").slice(1), name];
  const reason = "is both an entry and a group, and an object has one value for a key. Rename one of them";
  return new Fault("UNSUPPORTED", reason, { trail, offset });
}
