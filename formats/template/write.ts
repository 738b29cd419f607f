/** A template: a new file in which each field is a comment that shows its default. */
import {
  type Context,
  describeSchema,
  getKey,
  hasSecret,
  isSameTree,
  isTable,
  type Schema,
  type StructSchema,
  type Table,
  type Tree,
  treeAt,
  unwrap,
} from "../../src/plugin/index.js";
import { type CommentStyle, docLines, headerOf } from "./docs.js";

export interface TemplateStyle extends CommentStyle {
  /** What comments a line out. No space follows it, so that taking it away leaves the indentation right. */
  readonly mark: string;
  /** Groups must follow the other keys. */
  readonly groupsLast?: boolean;
  /** The indentation of the keys in a group of this depth. The top is 0. */
  indentAt(depth: number): string;
  /** A key, up to and with what parts it from its value. */
  key(key: string, holder: StructSchema): string;
  /** A key and its value, on one line. */
  line(key: string, value: Tree, holder: StructSchema): string;
  /** The same as a save writes it, for a line that starts with `indent`. */
  pair(key: string, value: Tree, holder: StructSchema, indent: string): string;
  /** A group around the lines of its fields. The top has an empty trail. */
  group(trail: readonly string[], lines: string, holder: StructSchema): string;
}

/** A group's own line is no comment, so that a person need only uncomment the field's. */
export function writeTemplate(choices: Tree, context: Context, style: TemplateStyle): string | undefined {
  const [top, defaults] = [groupOf(context.schema), context.resaved?.(choices)];
  if (!top || top.fields.size === 0 || !isTable(choices) || !isTable(defaults)) return undefined;
  return headerOf(context.schemaUrl, style) + style.group([], linesOf(top, [], choices, defaults), top);

  function linesOf(struct: StructSchema, trail: readonly string[], chosen: Table, implied: Table): string {
    const indent = style.indentAt(trail.length);
    const others = Object.keys(chosen).filter((key) => !struct.fields.has(key));
    const blocks = [...others, ...struct.fields.keys()].map((key) => {
      const [choice, byDefault, inner] = [getKey(chosen, key), getKey(implied, key), [...trail, key]];
      const { doc, secret } = struct.attributes?.get(key) ?? {};
      const [docs, group] = [docLines(doc, indent, style), groupOf(struct.fields.get(key))];
      if (group?.fields.size && !secret && isTable(byDefault) && mayBeEmpty(inner, byDefault)) {
        const lines = linesOf(group, inner, (choice ?? {}) as Table, byDefault);
        return { isGroup: true, text: docs + style.group(inner, lines, struct) };
      }
      const line =
        choice === undefined ? commentedLine(struct, key, byDefault, style) : style.pair(key, choice, struct, indent);
      return { isGroup: false, text: `${docs}${indent}${line}\n` };
    });
    if (style.groupsLast) blocks.sort((first, second) => Number(first.isGroup) - Number(second.isGroup));
    return blocks.map(({ text }) => text).join("\n");
  }

  /** A Standard Schema may give a default for a group as a whole, and none for its fields. */
  function mayBeEmpty(trail: readonly string[], byDefault: Table): boolean {
    return isSameTree(treeAt(context.resaved?.(withGroup(choices as Table, trail)), trail), byDefault);
  }
}

/** A field with no default to show gets a sentence, so that every line that looks like a key can be uncommented. */
export function commentedLine(
  struct: StructSchema,
  key: string,
  byDefault: Tree | undefined,
  style: TemplateStyle,
): string {
  const type = struct.fields.get(key) as Schema;
  const isSecret = struct.attributes?.get(key)?.secret || (byDefault !== undefined && hasSecret(type));
  if (!isSecret && byDefault !== undefined) return style.mark + style.line(key, byDefault, struct);
  const sentence = isSecret ? "is a secret, and is not shown" : `is not set. It takes ${describeSchema(type)}`;
  return docLines(`${key} ${sentence}.`.replace(/\s+/g, " "), "", style).trimEnd();
}

/** The fields of a type that is written as a group of keys, with nothing around it. */
export function groupOf(schema: Schema | undefined): StructSchema | undefined {
  const type = schema && unwrap(schema, ["standard"]);
  return type?.kind === "struct" ? type : undefined;
}

function withGroup(table: Table, [key, ...rest]: readonly string[]): Table {
  return key === undefined ? table : { ...table, [key]: withGroup((getKey(table, key) ?? {}) as Table, rest) };
}
