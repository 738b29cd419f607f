/** Tells the writer how a new value fits into a document: what its type makes needless, and what its siblings do. */
import { XmlElement } from "@rgrove/parse-xml";
import { childOf, declaresAny, type Schema, shapeOf } from "../../src/plugin/index.js";
import { ENTRY } from "./spelling.js";
import { contentOf, expectedForm, fieldsOf, impliesText, isStructural, needsObjectMark } from "./structure.js";
import { tagsOf } from "./tags.js";

/** The guide to a new file. Only a type that declares attributes needs one. */
export function guideToNewFile(schema: Schema): Guide | undefined {
  return declaresAny(schema, "attribute") ? new Guide("", schema, []) : undefined;
}

/** How the examples hold one key. */
interface Usage {
  /** The quote of the attribute, if the first example that has the key has it as one. */
  readonly quote: string | undefined;
  readonly elements: XmlElement[];
}

export class Guide {
  readonly #text: string;
  readonly #schema: Schema;
  /** Elements that hold values of the same sort, the most alike first. */
  readonly #examples: readonly XmlElement[];
  readonly #fallback: Guide | undefined;
  readonly #fields = new Map<string, Guide>();
  #usages: Map<string, Usage> | undefined;
  #items: Guide | undefined;
  #nested: Guide | undefined;

  constructor(text: string, schema: Schema, examples: readonly XmlElement[], fallback?: Guide) {
    this.#text = text;
    this.#schema = schema;
    this.#examples = examples;
    this.#fallback = fallback;
  }

  /** The same guide, with one example before all others. */
  preferring(example: XmlElement | undefined): Guide {
    return example ? new Guide(this.#text, this.#schema, [example], this) : this;
  }

  /** The same guide, with other examples. */
  among(examples: readonly XmlElement[]): Guide {
    return new Guide(this.#text, this.#schema, examples);
  }

  field(key: string): Guide {
    const guide =
      this.#fields.get(key) ??
      new Guide(
        this.#text,
        childOf(this.#schema, key),
        this.#ownUsage(key)?.elements ?? [],
        this.#fallback?.field(key),
      );
    this.#fields.set(key, guide);
    return guide;
  }

  /** The guide to an item of a list that is repeated elements, which this guide's examples then are. */
  repeated(index: number): Guide {
    if (this.#items && shapeOf(this.#schema).kind !== "tuple") return this.#items;
    const schema = childOf(this.#schema, index);
    this.#items = new Guide(this.#text, schema, this.#examples, this.#fallback?.repeated(index));
    return this.#items;
  }

  /** The same for a new item, which is written first of all like the example at its index, as a copy must be. */
  item(index: number): Guide {
    return this.repeated(index).preferring(this.#examples[index]);
  }

  /** The guide to an item of a list that is the whole content of an element. */
  nested(index: number): Guide {
    const content = !this.#nested && this.#examples[0] && contentOf(this.#examples[0], this.#schema);
    this.#nested ??= this.among(content && content.form === "list" ? content.items : []);
    return this.#nested.item(index);
  }

  /** The element's name, as its siblings have it. */
  get name(): string | undefined {
    const name = this.#examples[0]?.name ?? this.#fallback?.name;
    return name === ENTRY ? undefined : name;
  }

  /** The `xmlns` attributes that its siblings have. */
  get namespaces(): string {
    const [example] = this.#examples;
    if (!example) return this.#fallback?.namespaces ?? "";
    const spans = [...tagsOf(this.#text, example).attributes].filter(([name]) => /^xmlns(?::|$)/.test(name));
    return spans.map(([, { start, end }]) => this.#text.slice(start, end)).join("");
  }

  get isOneLine(): boolean {
    const [example] = this.#examples;
    if (!example?.children.some(isStructural)) return this.#fallback?.isOneLine ?? false;
    return !this.#text.slice(example.start, example.end).includes("\n");
  }

  get emptyEnd(): string {
    const [example] = this.#examples;
    return example
      ? this.#text.startsWith(" />", example.end - 3)
        ? " />"
        : "/>"
      : (this.#fallback?.emptyEnd ?? "/>");
  }

  /** The quote for any new key, if the examples have attributes and no elements. Such a key becomes an attribute too. */
  get usualQuote(): string | undefined {
    this.#ownUsage("");
    const usages = [...(this.#usages?.values() ?? [])];
    return usages.some(({ elements }) => elements.length > 0) ? undefined : usages.find(({ quote }) => quote)?.quote;
  }

  /** The quote to use, if siblings have this key as an attribute. */
  quoteFor(key: string): string | undefined {
    const usage = this.#ownUsage(key);
    return usage ? usage.quote : this.#fallback?.quoteFor(key);
  }

  declaresAttribute(key: string): boolean {
    const shape = shapeOf(this.#schema);
    return shape.kind === "struct" && shape.attributes?.get(key)?.attribute === true;
  }

  get impliesText(): boolean {
    return impliesText(this.#schema);
  }

  needsListMark(length: number): boolean {
    return length === 0 || (length === 1 && expectedForm(this.#schema) !== "list");
  }

  needsObjectMark(keys: readonly string[]): boolean {
    return needsObjectMark(keys, this.#schema);
  }

  #ownUsage(key: string): Usage | undefined {
    if (!this.#usages) {
      this.#usages = new Map();
      for (const example of this.#examples) this.#learn(example, this.#usages);
    }
    return this.#usages.get(key);
  }

  #learn(example: XmlElement, usages: Map<string, Usage>): void {
    for (const [key, { parts }] of fieldsOf(example)) {
      const [first] = parts;
      let usage = usages.get(key);
      if (!usage) {
        const span = first instanceof XmlElement ? undefined : tagsOf(this.#text, example).attributes.get(key);
        usage = { quote: span && this.#text[span.valueStart - 1], elements: [] };
        usages.set(key, usage);
      }
      for (const part of parts) if (part instanceof XmlElement) usage.elements.push(part);
    }
  }
}
