/** A save into a template: a new key takes the place of its commented line, and a removed key gives it back. */
import {
  applySplices,
  type Change,
  type Context,
  type Edit,
  fingerprint,
  isTable,
  lineEnd,
  lineStart,
  ParsedText,
  replacingAllKeys,
  type Splice,
  type StructSchema,
  type TableChange,
  type TextPlugin,
  type Tree,
  treeAt,
  unlessFaulty,
} from "../../src/plugin/index.js";
import { docLines } from "./docs.js";
import { commentedLine, groupOf, type TemplateStyle } from "./write.js";

/** Makes the changes that have such a line, and leaves the rest to the format's own editor. */
export function editTemplate(
  source: ParsedText,
  edit: Edit,
  context: Context,
  plugin: TextPlugin,
  style: TemplateStyle,
): string {
  const usual = (given: ParsedText, request: Edit): string => plugin.edit?.(given, request, context) as string;
  const [top, { before = {}, after }] = [groupOf(context.schema), edit];
  const change = edit.before === undefined && isTable(after) ? replacingAllKeys([], after) : edit.change;
  if (!top || !isTable(before) || change.kind !== "table" || !source.text.includes(style.mark))
    return usual(source, edit);

  const swaps = new LineSwaps(source, context, style);
  const rest = swaps.apply(top, [], change);
  if (swaps.made.length === 0) return usual(source, edit);
  // A line may be more than it seems, as in a YAML map that has an anchor.
  const draft = new ParsedText(plugin, applySplices(source.text, swaps.made), context);
  const [parsed] = unlessFaulty(() => [plugin.parse(draft.text, context, draft)]) ?? [null];
  if (!changesOnly(swaps.made, before, parsed)) return usual(source, edit);
  if (!rest) return draft.text;
  return usual(draft, {
    ...edit,
    before: parsed,
    change: parsed === undefined ? { kind: "replace", value: after } : rest,
  });
}

/** Puts a key in the place of its commented line, or that line in the place of the key. */
interface Swap extends Splice {
  readonly trail: readonly string[];
  readonly addsKey: boolean;
}

class LineSwaps {
  readonly made: Swap[] = [];
  readonly #source: ParsedText;
  readonly #context: Context;
  readonly #style: TemplateStyle;
  #defaults: Tree | undefined;

  constructor(source: ParsedText, context: Context, style: TemplateStyle) {
    this.#source = source;
    this.#context = context;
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
    const [style, { text }] = [this.#style, this.#source];
    const commentedKey = style.mark + style.key(key, struct);
    if (!text.includes(commentedKey) && !text.includes(style.comment(`${key} is `))) return false;
    const own = this.#lineFor(struct, trail, key);
    for (const { start, end } of this.#source.outline.commentLinesIn(trail)) {
      const [indent, line] = [text.slice(lineStart(text, start), start), text.slice(start, end).trimEnd()];
      if (line !== own && !line.startsWith(commentedKey)) continue;
      // Another value is one that a person has commented out, and stays.
      const lines = (line === own ? "" : `${line}\n${indent}`) + style.pair(key, value, struct, indent);
      this.made.push({ start, end, text: lines, trail: [...trail, key], addsKey: true });
      return true;
    }
    return false;
  }

  #remove(struct: StructSchema, trail: readonly string[], key: string): boolean {
    const [style, { text }] = [this.#style, this.#source];
    const [pair] =
      (this.#isTemplate(struct, trail, key) && this.#source.outline.nodeAt([...trail, key])?.spans()) || [];
    if (!pair) return false;
    const [top, end, spelling] = [lineStart(text, pair.start), lineEnd(text, pair.start), style.key(key, struct)];
    const [line, earlier] = [text.slice(top, end).trim(), text.slice(0, top).trimEnd()];
    const above = earlier.slice(lineStart(earlier, earlier.length)).trimStart();
    const fillsLine = pair.end <= end && /^[ \t,]*$/.test(text.slice(pair.end, end));
    const isPlain = fillsLine && line.startsWith(spelling) && !line.includes(style.mark);
    if (!isPlain || above.startsWith(style.mark + spelling)) return false;
    const comment = this.#lineFor(struct, trail, key);
    this.made.push({ start: pair.start, end, text: comment, trail: [...trail, key], addsKey: false });
    return true;
  }

  /** Any other file must not gain a comment. A template shows by the field's doc, or by another field's line. */
  #isTemplate(struct: StructSchema, trail: readonly string[], key: string): boolean {
    const doc = docLines(struct.attributes?.get(key)?.doc, this.#style.indentAt(trail.length), this.#style);
    return (doc !== "" && this.#source.text.includes(doc)) || this.#hasLineIn(groupOf(this.#context.schema), []);
  }

  #hasLineIn(struct: StructSchema | undefined, trail: readonly string[]): boolean {
    if (!struct) return false;
    return [...struct.fields].some(
      ([key, type]) =>
        this.#source.text.includes(`${this.#lineFor(struct, trail, key)}\n`) ||
        // Following only what has a default brings a recursive type to an end.
        (isTable(treeAt(this.#defaults, [...trail, key])) && this.#hasLineIn(groupOf(type), [...trail, key])),
    );
  }

  #lineFor(struct: StructSchema, trail: readonly string[], key: string): string {
    this.#defaults ??= this.#context.resaved?.(undefined) ?? {};
    return commentedLine(struct, key, treeAt(this.#defaults, [...trail, key]), this.#style);
  }
}

/** True if the swaps have added and removed their keys, and have changed nothing else. */
function changesOnly(swaps: readonly Swap[], before: Tree, after: Tree = {}): boolean {
  const restOf = (root: Tree): string => fingerprint(swaps.reduce((tree, { trail }) => without(tree, trail), root));
  const isDone = ({ trail, addsKey }: Swap): boolean => (treeAt(after, trail) !== undefined) === addsKey;
  return swaps.every(isDone) && restOf(before) === restOf(after);
}

function without(tree: Tree, [key, ...rest]: readonly string[]): Tree {
  if (key === undefined || !isTable(tree) || !Object.hasOwn(tree, key)) return tree;
  const { [key]: inner, ...others } = tree;
  return rest.length === 0 ? others : { ...tree, [key]: without(inner as Tree, rest) };
}
