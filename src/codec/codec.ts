import type { Normalise } from "../changes/diff.js";
import { tooLarge, unlessFaulty, warn } from "../errors.js";
import { explainEncoding } from "../model/checks.js";
import { decoders, type Source } from "../model/decode.js";
import { encoders } from "../model/encode.js";
import { ownTreeTests } from "../model/own-tree.js";
import { ANY, type Schema } from "../model/schema.js";
import { startingValue } from "../model/starting-value.js";
import { IN_MEMORY, isTable, type Tree } from "../model/tree.js";
import type { Context } from "../plugin/context.js";
import type { DirectCodec, Plugin } from "../plugin/contract.js";
import { type Document, explain, explainRange, parse, unwrap } from "./document.js";
import type { Versions } from "./versions.js";

export interface CodecRules {
  readonly maxBytes: number;
  readonly maxDepth: number;
  readonly rejectUnknownKeys: boolean;
  readonly versions: Versions;
  /** Gives a new starting value each time. */
  readonly start: (() => unknown) | undefined;
  /** For warnings. */
  path(): string;
}

/** Joins the model and a format: between the values of one type and that format's documents. */
export class Codec {
  readonly plugin: Plugin;
  readonly schema: Schema;
  readonly version: number;
  readonly context: Context;
  readonly source: Source;
  readonly encoderOf: ReturnType<typeof encoders>;
  readonly decoderOf: ReturnType<typeof decoders>;
  readonly #borrowerOf: ReturnType<typeof encoders>;
  readonly #consumerOf: ReturnType<typeof decoders>;
  readonly #rules: CodecRules;
  readonly #versionKey: string | undefined;
  readonly #direct: DirectCodec | undefined;
  readonly #defaults: unknown;
  #borrowed = 0;
  /** Misspelt keys and their fields. It is unset while decoding only to compare. */
  #nearMisses: Map<string, string> | undefined;

  constructor(plugin: Plugin, schema: Schema, rules: CodecRules) {
    const { maxBytes, maxDepth, rejectUnknownKeys } = rules;
    const traits = plugin.kind === "direct" ? IN_MEMORY : plugin.traits;
    const onNearMiss = (key: string, field: string): unknown => this.#nearMisses?.set(key, field);
    this.plugin = plugin;
    this.schema = schema;
    this.version = rules.versions.current;
    this.#versionKey = rules.versions.keyFor(schema);
    this.context = { schema, maxBytes, maxDepth, versionKey: this.#versionKey };
    this.source = { name: plugin.name, traits, maxDepth, rejectUnknownKeys, onNearMiss };
    this.encoderOf = encoders(this.source);
    this.decoderOf = decoders(this.source);
    const testOf = ownTreeTests(this.source);
    const borrows = (array: Schema, items: unknown[], depth: number): boolean =>
      testOf(array)(items, maxDepth - depth) && ++this.#borrowed > 0;
    this.#borrowerOf = encoders({ ...this.source, borrows });
    this.#consumerOf = traits.unshared ? decoders({ ...this.source, consumesTree: true }) : this.decoderOf;
    this.#rules = rules;
    this.#direct = plugin.kind === "direct" ? plugin.compile(this.context) : undefined;
    this.#defaults = rules.start?.();
  }

  /** Checks the value, and copies it. */
  encode(value: unknown, encoderOf: Codec["encoderOf"] = this.encoderOf): { tree: Tree } | { payload: Uint8Array } {
    try {
      if (this.#direct) return { payload: this.#direct.encode(value) };
      const tree = encoderOf(this.schema)(value, 0, this.#defaults);
      return { tree: this.#versionKey === undefined ? tree : this.#rules.versions.stamp(tree, this.#versionKey) };
    } catch (error) {
      throw explainRange(explainEncoding(error, value));
    }
  }

  /** Like `encode`, but a long array that needs no conversion is not copied. The tree must then be used at once. */
  encodeBorrowing(value: unknown): { tree: Tree; isBorrowed: boolean } {
    const before = this.#borrowed;
    const { tree } = this.encode(value, this.#borrowerOf) as { tree: Tree };
    return { tree, isBorrowed: this.#borrowed > before };
  }

  withinLimit(bytes: Uint8Array): Uint8Array {
    if (bytes.length > this.context.maxBytes) throw tooLarge(this.context.maxBytes);
    return bytes;
  }

  open(bytes: Uint8Array): Document {
    const { versions } = this.#rules;
    const { payload, version, checkType } = unwrap(this.plugin, this.withinLimit(bytes));
    // What a newer program wrote need not parse, and must not pass for damage.
    if (version !== undefined && version > versions.current)
      return { payload, version, checkType, text: undefined, tree: undefined };
    const { text, tree } = parse(this.plugin, payload, this.context);
    const stated = this.#versionKey === undefined ? undefined : versions.statedIn(tree, this.#versionKey);
    return {
      payload,
      checkType,
      text,
      tree,
      version: version ?? stated ?? (tree === undefined ? versions.current : 1),
    };
  }

  /** The value of a document, as the current type or as an older one. It may use the document up. */
  read(document: Document, oldSchema?: Schema): unknown {
    const { plugin } = this;
    const [schema, isCurrent] = [oldSchema ?? this.schema, !oldSchema];
    document.checkType(schema);
    try {
      const context = { ...this.context, schema, migrating: oldSchema === ANY, currentSchema: this.schema };
      if (plugin.kind === "direct" && oldSchema) return plugin.compile(context).decode(document.payload);
      if (this.#direct) return this.#direct.decode(document.payload, this.#rules.start?.());
      const tree = this.#unstamped(isCurrent ? document.tree : parse(plugin, document.payload, context).tree);
      if (!isCurrent) return this.decoderOf(schema)(tree, 0);
      return tree === undefined ? this.startingValue() : this.decode(tree, this.#consumerOf);
    } catch (error) {
      throw explain(error, plugin, document.payload, document.text);
    }
  }

  /** A value of the current type from whatever `decoderOf` reads. */
  decode(tree: unknown, decoderOf: Codec["decoderOf"]): unknown {
    const nearMisses = new Map<string, string>();
    this.#nearMisses = nearMisses;
    try {
      return decoderOf(this.schema)(tree, 0, this.#rules.start?.());
    } finally {
      this.#nearMisses = undefined;
      for (const [key, field] of nearMisses) {
        warn("MISSPELT_KEY", `${this.#rules.path()} has the key ${key}, which is not used. Did you mean ${field}?`);
      }
    }
  }

  startingValue(): unknown {
    return this.#rules.start ? this.#rules.start() : startingValue(this.schema, this.decoderOf);
  }

  /** What a document would become by being loaded and saved, or `undefined` if it does not load. */
  resaved(tree: Tree | undefined): Tree | undefined {
    return unlessFaulty(() => {
      const value = this.decoderOf(this.schema)(this.#unstamped(tree), 0, this.#rules.start?.());
      return (this.encode(value) as { tree: Tree }).tree;
    });
  }

  readonly normalise: Normalise = (schema, stored) =>
    unlessFaulty(() => this.encoderOf(schema)(this.decoderOf(schema)(stored, 0), 0));

  #unstamped(tree: Tree | undefined): Tree | undefined {
    const key = this.#versionKey;
    if (key === undefined || !isTable(tree) || this.#rules.versions.statedIn(tree, key) === undefined) return tree;
    const { [key]: _version, ...rest } = tree;
    return rest;
  }
}
