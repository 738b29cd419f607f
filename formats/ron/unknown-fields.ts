/**
 * A key that our type lacks usually belongs to a Rust program, which needs its `Some(Fast)` back as that and
 * not as the `"Fast"` that the loaded value holds. So the type that a file shows for such a key is remembered.
 * No value is: the memory grows only with the names of fields and variants.
 */
import { ANY, plainStruct, type Schema, type StructSchema, type Variant } from "../../src/plugin/index.js";
import { readKeyword } from "./read.js";
import type { Word } from "./scanner.js";
import type { Group, Literal, Node } from "./syntax.js";
import { isNone, isSome, onlyItem, withoutName } from "./wrappers.js";

/** Nothing is known yet, as of the items of an empty list. `ANY` is for a place with no single type. */
const UNSEEN: Schema = { kind: "any" };

export class UnknownFields {
  private readonly types = new WeakMap<StructSchema, Map<string, Schema>>();

  learn(holder: StructSchema, name: string, node: Node, text: string): void {
    const types = this.types.get(holder) ?? new Map<string, Schema>();
    types.set(name, widen(types.get(name) ?? UNSEEN, node, text));
    this.types.set(holder, types);
  }

  /** `undefined` if there is nothing to add to what a value shows by itself. */
  typeOf(holder: StructSchema, name: string): Schema | undefined {
    const type = this.types.get(holder)?.get(name);
    return type?.kind === "any" ? undefined : type;
  }
}

/** The type of a value in `t.any`. There we write `None` for any null, so alone it does not show an option. */
export function typeShownBy(node: Node, text: string): Schema {
  return widen(UNSEEN, node, text, false);
}

/** The type of `node` and of the values that gave `known`, which it may reuse. */
function widen(known: Schema, node: Node, text: string, trustsNone = true): Schema {
  if (!trustsNone && isNone(node)) return known;
  const type = outerType(node, text);
  if (known !== UNSEEN && known.kind !== type.kind) return ANY;
  const widened = known === UNSEEN ? type : known;
  if (node.kind === "word" || node.kind === "literal") return widened;

  const within = (start: Schema, item: Node): Schema => widen(start, item, text, trustsNone);
  const widenAll = (start: Schema, nodes: readonly Node[]): Schema => nodes.reduce(within, start);
  const contents = onlyItem(node) ?? withoutName(node);
  switch (widened.kind) {
    case "option":
    case "newtype":
      return { ...widened, inner: within(widened.inner, contents) };
    case "array":
      return { ...widened, item: widenAll(widened.item, node.items) };
    case "tuple":
      return { ...widened, items: node.items.map((item, index) => within(widened.items[index] ?? UNSEEN, item)) };
    case "map":
      return { ...widened, key: widenAll(widened.key, node.keys), value: widenAll(widened.value, node.items) };
    case "struct":
      for (const [index, { name }] of (node.keys as Word[]).entries()) {
        widened.fields.set(name, within(widened.fields.get(name) ?? UNSEEN, node.items[index] as Node));
      }
      return widened;
    case "variants": {
      const { name } = node.name as Word;
      const payload = within(widened.variants.get(name)?.payload ?? UNSEEN, contents);
      const form: Variant["form"] = onlyItem(node) ? "newtype" : "tuple";
      widened.variants.set(name, { form, payload });
      return widened;
    }
    default:
      return widened;
  }
}

/** The type that a node shows, with nothing known of what it holds. */
function outerType(node: Node, text: string): Schema {
  if (node.kind === "literal") return literalType(node, text);
  if (isSome(node) || isNone(node)) return { kind: "option", inner: UNSEEN, none: null };
  if (node.kind === "word" && !node.raw && readKeyword(node.name) !== undefined) {
    return typeof readKeyword(node.name) === "number" ? { kind: "float", bits: 64 } : ANY;
  }
  return node.kind === "word" || node.name ? { kind: "variants", variants: new Map() } : groupType(node);
}

function literalType(node: Literal, text: string): Schema {
  if (text[node.start] === "'") return { kind: "char" };
  return isFloat(node, text) ? { kind: "float", bits: 64 } : ANY;
}

export function isFloat(node: Node, text: string): boolean {
  if (node.kind !== "literal" || typeof node.value !== "number") return false;
  return /^[^x']*[.ef]/i.test(text.slice(node.start, node.end));
}

function groupType({ kind, items }: Group): Schema {
  if (kind === "list") return { kind: "array", item: UNSEEN };
  if (kind === "map") return { kind: "map", key: UNSEEN, value: UNSEEN };
  if (kind === "struct") return plainStruct();
  if (items.length === 0) return { kind: "unit" };
  return items.length === 1 ? { kind: "newtype", inner: UNSEEN } : { kind: "tuple", items: [] };
}
