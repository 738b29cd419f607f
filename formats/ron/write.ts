/** Writes a tree as the crate's pretty printer does. A tree does not show options, tuples or variants: its type does. */

import {
  ABSENT,
  ANY,
  childOf,
  Fault,
  isSameTree,
  isTable,
  isTuple,
  type OptionSchema,
  plainStruct,
  type Schema,
  type Table,
  type Tree,
  under,
  type Variant,
  valueFault,
  whenNull,
} from "../../src/plugin/index.js";
import { keyIdentity, read, valueSchema } from "./read.js";
import { spellChar, spellField, spellFloat, spellString, spellVariant } from "./spell.js";
import { type Extensions, type Node, parseDocument } from "./syntax.js";
import type { UnknownFields } from "./unknown-fields.js";
import { hasParentheses } from "./wrappers.js";

export const INDENT = "    ";

interface Style {
  /** Those of the text that the result will be part of. */
  readonly extensions?: Extensions;
  /** One level of indentation. */
  readonly indent?: string;
  readonly unknownFields?: UnknownFields;
}

export class Writer {
  private readonly extensions: Extensions;
  private readonly indent: string;
  private readonly unknownFields: UnknownFields | undefined;

  constructor({ extensions = {}, indent = INDENT, unknownFields }: Style) {
    this.extensions = extensions;
    this.indent = indent;
    this.unknownFields = unknownFields;
  }

  /** `newline` starts a line as indented as the value's first, or is empty for one line. `merged` is as in `TypedNode`. */
  value(tree: Tree, schema: Schema, newline: string, merged = false): string {
    switch (schema.kind) {
      case "custom":
      case "standard":
        return this.value(tree, schema.inner, newline, merged);
      case "union":
        return this.value(tree, schema.common, newline, merged);
      case "option":
        return isAbsent(tree, schema) ? "None" : `Some${this.contents(tree, schema.inner, newline, merged)}`;
      case "newtype": {
        const inner = this.value(tree, schema.inner, newline);
        return merged || this.extensions.unwrapNewtypes ? inner : `(${inner})`;
      }
      default:
        if (typeof tree !== "object" || tree === null) return writeScalar(tree, schema);
        if (Array.isArray(tree)) return this.sequence(tree, schema, newline);
        if (tree instanceof Map) return this.map(tree, schema, newline);
        return this.table(tree as Table, schema, newline);
    }
  }

  private field(name: string, item: Tree, holder: Schema, newline: string): string {
    try {
      const schema = childOf(holder, name);
      const learnt = schema === ANY && holder.kind === "struct" && this.unknownFields?.typeOf(holder, name);
      const text = (learnt && this.ifReadsBack(item, learnt, newline)) || this.value(item, schema, newline);
      return `${spellField(name)}: ${text}`;
    } catch (error) {
      throw under(name, error);
    }
  }

  private entry(key: Tree, item: Tree, holder: Schema, newline: string): string {
    const keyText = this.value(key, holder.kind === "map" ? holder.key : ANY, newline);
    return `${keyText}: ${this.value(item, valueSchema(holder, key), newline)}`;
  }

  /** Nothing has checked an unknown key's value against the type learnt for it, so its text is read back. */
  ifReadsBack(tree: Tree, learnt: Schema, newline: string): string | undefined {
    try {
      // What the text showed is what its extensions had left of the type.
      const text = new Writer({ indent: this.indent }).value(tree, learnt, newline);
      const node = parseDocument(text, Number.POSITIVE_INFINITY).root as Node;
      return isSameTree(read({ node, schema: ANY }, {}), tree) ? text : undefined;
    } catch (error) {
      if (error instanceof Fault) return undefined;
      throw error;
    }
  }

  private sequence(items: readonly Tree[], schema: Schema, newline: string): string {
    const inline = isTuple(schema);
    const inner = inline ? newline : this.indented(newline);
    const parts = items.map((item, index) => {
      try {
        return this.value(item, childOf(schema, index), inner);
      } catch (error) {
        throw under(index, error);
      }
    });
    return inline ? `(${parts.join(", ")})` : `[${lines(parts, inner, newline)}]`;
  }

  private table(table: Table, schema: Schema, newline: string): string {
    const names = Object.keys(table);
    if (schema.kind === "struct") {
      const inner = this.indented(newline);
      const parts = names.map((name) => this.field(name, table[name] as Tree, schema, inner));
      return `(${lines(parts, inner, newline)})`;
    }
    const [name = ""] = names;
    const isVariant = schema.kind === "variants" && names.length === 1;
    const variant = isVariant && variantFor(table[name] as Tree, schema.variants.get(name));
    if (variant) return spellVariant(name) + this.payload(table[name] as Tree, variant, newline);
    return this.map(Object.entries(table), schema, newline);
  }

  private map(entries: Iterable<[Tree, Tree]>, schema: Schema, newline: string): string {
    const inner = this.indented(newline);
    const objectKeys = new Set<string>();
    const parts = Array.from(entries, ([key, item], index) => {
      try {
        if (typeof key === "object" && objectKeys.size === objectKeys.add(keyIdentity(key)).size) {
          throw valueFault("UNSUPPORTED", "has a key equal to an earlier one, which a RON map cannot hold. Remove one");
        }
        return this.entry(key, item, schema, inner);
      } catch (error) {
        throw under(typeof key === "string" ? key : index, error);
      }
    });
    return `{${lines(parts, inner, newline)}}`;
  }

  private payload(tree: Tree, { form, payload }: Variant, newline: string): string {
    const merged = form !== "newtype" || (this.extensions.unwrapVariantNewtypes ?? false);
    try {
      return this.contents(tree, payload, newline, merged);
    } catch (error) {
      throw under("value", error);
    }
  }

  /** The brackets after a name, with what they hold. */
  private contents(tree: Tree, schema: Schema, newline: string, merged: boolean): string {
    if (merged && hasParentheses(schema)) return this.value(tree, schema, newline);
    return `(${this.value(tree, schema, newline, merged)})`;
  }

  private indented(newline: string): string {
    return newline && newline + this.indent;
  }
}

/** Where the variants were learnt from a text, this one may be new, or have held another sort of value. */
function variantFor(payload: Tree, known: Variant | undefined): Variant {
  if (known && (known.form === "newtype" || typeof payload === "object")) return known;
  if (Array.isArray(payload) && payload.length > 1) return { form: "tuple", payload: { kind: "tuple", items: [] } };
  const hasFields = isTable(payload) && Object.keys(payload).length > 0;
  return hasFields ? { form: "struct", payload: plainStruct() } : { form: "newtype", payload: ANY };
}

/** Where `undefined` is the absent value and the inner type has a null, a null is a present one. */
function isAbsent(tree: Tree, { none, inner }: OptionSchema): boolean {
  if (tree === ABSENT) return none === undefined;
  return tree === null && (none === null || whenNull(inner) !== null);
}

function writeScalar(tree: null | boolean | number | bigint | string, schema: Schema): string {
  const { kind } = schema;
  if (typeof tree === "string") {
    if (kind === "enum" || kind === "variants") return spellVariant(tree);
    return kind === "char" ? spellChar(tree) : spellString(tree);
  }
  if (typeof tree === "number") {
    return kind !== "float" && Number.isSafeInteger(tree) && !Object.is(tree, -0) ? String(tree) : spellFloat(tree);
  }
  if (tree === null) return kind === "unit" ? "()" : "None";
  return String(tree);
}

function lines(parts: readonly string[], inner: string, newline: string): string {
  return parts.length === 0 || !newline ? parts.join(", ") : `${inner}${parts.join(`,${inner}`)},${newline}`;
}
