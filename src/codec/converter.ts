import type { Normalise } from "../changes/diff.js";
import { unlessFaulty, warn } from "../errors.js";
import { decoders, type Source } from "../model/decode.js";
import { encoders } from "../model/encode.js";
import { ownTreeTests } from "../model/own-tree.js";
import type { Schema } from "../model/schema.js";
import { startingValue } from "../model/starting-value.js";
import { IN_MEMORY, type Tree } from "../model/tree.js";

/** What a decoder is given: a tree that is needed afterwards, one that it may use up, or a value of another type. */
export type Input = "tree" | "spent tree" | "value";

export interface ConverterRules extends Source {
  /** Gives a new starting value each time. */
  readonly start?: (() => unknown) | undefined;
  /** For warnings. */
  path(): string;
}

/** Between the values of one type and the trees of one format. */
export class Converter {
  readonly #schema: Schema;
  readonly #rules: ConverterRules;
  readonly #defaults: unknown;
  readonly #encoderOf: ReturnType<typeof encoders>;
  readonly #borrowerOf: ReturnType<typeof encoders>;
  readonly #decoders: Readonly<Record<Input, ReturnType<typeof decoders>>>;
  #borrowed = 0;
  /** Misspelt keys and their fields. It is set only during a load. */
  #nearMisses: Map<string, string> | undefined;

  constructor(schema: Schema, rules: ConverterRules) {
    const source: Source = { ...rules, onNearMiss: (key, field) => this.#nearMisses?.set(key, field) };
    const testOf = ownTreeTests(source);
    const borrows = (array: Schema, items: unknown[], depth: number): boolean =>
      testOf(array)(items, rules.maxDepth - depth) && ++this.#borrowed > 0;
    const tree = decoders(source);
    this.#schema = schema;
    this.#rules = rules;
    this.#defaults = rules.start?.();
    this.#encoderOf = encoders(source);
    this.#borrowerOf = encoders({ ...source, borrows });
    this.#decoders = {
      tree,
      "spent tree": rules.traits.unshared ? decoders({ ...source, consumesTree: true }) : tree,
      value: decoders({ ...source, traits: IN_MEMORY, live: true }),
    };
  }

  /** Checks the value, and copies it. */
  toTree(value: unknown): Tree {
    return this.#encoderOf(this.#schema)(value, 0, this.#defaults);
  }

  /** Like `toTree`, but a long array that needs no conversion is not copied. The tree must then be used at once. */
  borrowTree(value: unknown): { tree: Tree; isBorrowed: boolean } {
    const before = this.#borrowed;
    const tree = this.#borrowerOf(this.#schema)(value, 0, this.#defaults);
    return { tree, isBorrowed: this.#borrowed > before };
  }

  /** No tree is an empty document. */
  toValue(tree: unknown, input: Input = "tree"): unknown {
    if (tree === undefined) return this.startingValue();
    return this.#decoders[input](this.#schema)(tree, 0, this.#rules.start?.());
  }

  /** `toValue` for a load, which tells the user of what looks like a mistake. */
  toValueWithWarnings(tree: unknown, input: Input): unknown {
    const nearMisses = new Map<string, string>();
    this.#nearMisses = nearMisses;
    try {
      return this.toValue(tree, input);
    } finally {
      this.#nearMisses = undefined;
      for (const [key, field] of nearMisses) {
        warn("MISSPELT_KEY", `${this.#rules.path()} has the key ${key}, which is not used. Did you mean ${field}?`);
      }
    }
  }

  startingValue(): unknown {
    return this.#rules.start ? this.#rules.start() : startingValue(this.#schema, this.#decoders.tree);
  }

  /** For a value of another type than the file's: an item, a preference, an older version. */
  encodeAs(schema: Schema, value: unknown, depth = 0): Tree {
    return this.#encoderOf(schema)(value, depth);
  }

  decodeAs(schema: Schema, tree: unknown, depth = 0, inherited?: unknown, input: Input = "tree"): unknown {
    return this.#decoders[input](schema)(tree, depth, inherited);
  }

  readonly normalise: Normalise = (schema, stored) =>
    unlessFaulty(() => this.encodeAs(schema, this.decodeAs(schema, stored)));
}
