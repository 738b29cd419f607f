/** A save into a template: a new key takes the place of its commented line, and a removed key gives it back. */
import {
  type Change,
  type Context,
  type Edit,
  fingerprint,
  isTable,
  type StructSchema,
  type Table,
  type TableChange,
  type TextPlugin,
  type Tree,
  treeAt,
  unlessFaulty,
} from "../../src/plugin/index.js";
import { docLines } from "./docs.js";
import { commentedLine, groupOf, type TemplateStyle } from "./write.js";

/** Each try parses the whole text. */
const MOST_TRIES = 200;

/** Makes the changes that have such a line, and leaves the rest to the format's own editor. */
export function editTemplate(
  text: string,
  edit: Edit,
  context: Context,
  plugin: TextPlugin,
  style: TemplateStyle,
): string {
  const usual = (given: string, request: Edit): string => plugin.edit?.(given, request, context) as string;
  const [top, { before = {}, after }] = [groupOf(context.schema), edit];
  const change = edit.before === undefined && isTable(after) ? allAdded(after) : edit.change;
  if (!top || !isTable(before) || change.kind !== "table" || !text.includes(style.mark)) return usual(text, edit);

  const draft = new Draft(text, before, context, plugin, style);
  const rest = draft.apply(top, [], change);
  if (draft.text === text) return usual(text, edit);
  if (!rest) return draft.text;
  const remaining: Change = draft.parsed === undefined ? { kind: "replace", value: after } : rest;
  return usual(draft.text, { ...edit, before: draft.parsed, change: remaining });
}

function allAdded(value: Table): TableChange {
  return { kind: "table", value, added: Object.keys(value), changed: new Map(), removed: new Set(), moved: new Map() };
}

/** Gives what is to stand in a line's place, if it may be the one. */
type Replace = (line: string, indent: string, above: string) => string | undefined;

/** A text whose lines are swapped one by one. Only the parser can tell which group a line is in, so each is tried. */
class Draft {
  text: string;
  parsed: Tree | undefined;
  readonly #context: Context;
  readonly #plugin: TextPlugin;
  readonly #style: TemplateStyle;
  #defaults: Tree | undefined;
  #tries = 0;

  constructor(text: string, parsed: Tree, context: Context, plugin: TextPlugin, style: TemplateStyle) {
    this.text = text;
    this.parsed = parsed;
    this.#context = context;
    this.#plugin = plugin;
    this.#style = style;
  }

  /** Gives what is left of the change. */
  apply(struct: StructSchema, trail: readonly string[], change: TableChange): TableChange | undefined {
    const mayHaveLine = (key: string): boolean => struct.fields.has(key) && !change.moved.has(key);
    const added = change.added.filter(
      (key) => !(mayHaveLine(key) && this.#add(struct, trail, key, change.value[key] as Tree)),
    );
    const removed = [...change.removed].filter((key) => !(mayHaveLine(key) && this.#remove(struct, trail, key)));
    const changed = new Map<string, Change>();
    for (const [key, inner] of change.changed) {
      const group = groupOf(struct.fields.get(key));
      const rest = group && inner.kind === "table" ? this.apply(group, [...trail, key], inner) : inner;
      if (rest) changed.set(key, rest);
    }
    const isDone = added.length + removed.length + changed.size === 0;
    return isDone ? undefined : { ...change, added, removed: new Set(removed), changed };
  }

  #add(struct: StructSchema, trail: readonly string[], key: string, value: Tree): boolean {
    const style = this.#style;
    const start = style.mark + style.key(key, struct);
    if (!this.text.includes(start) && !this.text.includes(style.comment(`${key} is `))) return false;
    const own = this.#lineFor(struct, trail, key);
    return this.#swap([...trail, key], true, (line, indent) => {
      if (line !== own && !line.startsWith(start)) return undefined;
      // Another value is one that a person has switched off, and stays.
      return (line === own ? "" : `${line}\n${indent}`) + style.pair(key, value, struct, indent);
    });
  }

  #remove(struct: StructSchema, trail: readonly string[], key: string): boolean {
    const style = this.#style;
    const start = style.key(key, struct);
    if (!this.#isTemplate(struct, trail, key)) return false;
    return this.#swap([...trail, key], false, (line, _indent, above) => {
      const isBelowItsLine = above.trimStart().startsWith(style.mark + start);
      const isPlain = line.startsWith(start) && !line.includes(style.mark);
      return isPlain && !isBelowItsLine ? this.#lineFor(struct, trail, key) : undefined;
    });
  }

  /** Any other file must not gain a comment. A template shows by the field's doc, or by another field's line. */
  #isTemplate(struct: StructSchema, trail: readonly string[], key: string): boolean {
    const doc = docLines(struct.attributes?.get(key)?.doc, this.#style.indentAt(trail.length), this.#style);
    return (doc !== "" && this.text.includes(doc)) || this.#hasLineIn(groupOf(this.#context.schema), []);
  }

  #hasLineIn(struct: StructSchema | undefined, trail: readonly string[]): boolean {
    if (!struct) return false;
    return [...struct.fields].some(
      ([key, type]) =>
        this.text.includes(`${this.#lineFor(struct, trail, key)}\n`) ||
        // Following only what has a default brings a recursive type to an end.
        (isTable(treeAt(this.#defaults, [...trail, key])) && this.#hasLineIn(groupOf(type), [...trail, key])),
    );
  }

  #lineFor(struct: StructSchema, trail: readonly string[], key: string): string {
    this.#defaults ??= this.#context.resaved?.(undefined) ?? {};
    return commentedLine(struct, key, treeAt(this.#defaults, [...trail, key]), this.#style);
  }

  /** Replaces the first line that thereby adds or removes the key at `trail`, and changes nothing else. */
  #swap(trail: readonly string[], adds: boolean, replace: Replace): boolean {
    let above = "";
    for (const { 0: whole, 1: indent = "", index } of this.text.matchAll(/^([ \t]*)\S.*/gm)) {
      const replacement = replace(whole.trim(), indent, above);
      above = whole;
      if (replacement === undefined || this.#tries++ >= MOST_TRIES) continue;
      const text = this.text.slice(0, index) + indent + replacement + this.text.slice(index + whole.length);
      const [parsed] = unlessFaulty(() => [this.#plugin.parse(text, this.#context)]) ?? [null];
      const isSwapped = (treeAt(parsed, trail) !== undefined) === adds;
      if (!isSwapped || restOf(parsed, trail) !== restOf(this.parsed, trail)) continue;
      [this.text, this.parsed] = [text, parsed];
      return true;
    }
    return false;
  }
}

/** The fingerprint of a tree without the key at `trail`. */
function restOf(root: Tree | undefined, trail: readonly string[]): string {
  const without = (tree: Tree, [key, ...rest]: readonly string[]): Tree => {
    if (key === undefined || !isTable(tree) || !Object.hasOwn(tree, key)) return tree;
    const { [key]: inner, ...others } = tree;
    return rest.length === 0 ? others : { ...tree, [key]: without(inner as Tree, rest) };
  };
  return fingerprint(without(root === undefined ? {} : root, trail));
}
