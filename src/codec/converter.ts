import { type LongTree, needsFullParse } from "../binary/slices.js";
import type { Normalise } from "../changes/diff.js";
import { decoders } from "../convert/decode.js";
import { encoders } from "../convert/encode.js";
import type { Encoder, EncoderOf } from "../convert/encode-any.js";
import { strayKeys } from "../convert/near-keys.js";
import type { DecoderOf, Source } from "../convert/source.js";
import { startingValue } from "../convert/starting-value.js";
import { type Fault, isWrongValue, unlessFaulty, warn } from "../errors.js";
import type { Schema } from "../schema/schema.js";
import { IN_MEMORY, type Tree } from "../schema/tree.js";
import { longEncoders } from "./write-long.js";

/** What a decoder is given: a tree that is needed afterwards, one that it may use up, or a value of another type. */
export type Input = "tree" | "consumable" | "value";

export interface ConverterRules extends Source {
  /** Gives a new starting value each time. */
  readonly start?: (() => unknown) | undefined;
  /** Gives a schema as the file stores it. Without it, trees have the program's names. */
  readonly stored?: (schema: Schema) => Schema;
  /** In the value as a whole, a default stands in for a wrong value. */
  readonly defaultsForInvalid?: boolean;
}

/** Between the values of one type and the trees of one format. Its methods take a schema as analysed or as stored. */
export class Converter {
  readonly #schema: Schema;
  readonly #rules: ConverterRules;
  readonly #defaults: unknown;
  readonly #encoderOf: EncoderOf;
  readonly #longEncoders: { copying?: Encoder; sharing?: Encoder } = {};
  readonly #decoders: Readonly<Record<Input, DecoderOf>>;
  readonly #lenientDecoders: Readonly<Record<Input, DecoderOf>> | undefined;
  #lenientEncoderOf: EncoderOf | undefined;
  /** The code of each warning, by its text. It is set only during a load. */
  #doubts: Map<string, string> | undefined;
  #forgiven: Fault | undefined;

  constructor(schema: Schema, rules: ConverterRules) {
    const { stored = (same: Schema): Schema => same } = rules;
    const source: Source = { ...rules, onDoubt: (code, message) => this.#doubts?.set(message, code) };
    const ofStored =
      <Compiled>(compile: (schema: Schema) => Compiled) =>
      (type: Schema): Compiled =>
        compile(stored(type));
    const decodersFor = (given: Source): Record<Input, DecoderOf> => {
      const tree = ofStored(decoders(given));
      // A tree with a wrong value is read a second time, if defaults are to stand in.
      const mayConsume = rules.traits.unshared && !rules.defaultsForInvalid;
      return {
        tree,
        consumable: mayConsume ? ofStored(decoders({ ...given, consumesTree: true })) : tree,
        value: decoders({ ...given, traits: IN_MEMORY, live: true }),
      };
    };
    this.#schema = schema;
    this.#rules = rules;
    this.#defaults = rules.start?.();
    this.#encoderOf = ofStored(encoders(source));
    this.#decoders = decodersFor(source);
    this.#lenientDecoders = rules.defaultsForInvalid ? decodersFor({ ...source, forgives: true }) : undefined;
  }

  /** Checks the value, and copies it. */
  toTree(value: unknown): Tree {
    return this.#encoderOf(this.#schema)(value, 0, this.#defaults);
  }

  /** Like `toTree`, but a long value is read only as its tree is. One that is `sharing` must be written with no pause. */
  toLongTree(value: unknown, how: "copying" | "sharing"): Tree | LongTree {
    const schema = this.#rules.stored?.(this.#schema) ?? this.#schema;
    this.#longEncoders[how] ??= longEncoders(this.#rules, this.#encoderOf, how === "sharing")(schema);
    return this.#longEncoders[how](value, 0, this.#defaults);
  }

  /** Like `toTree`, for a tree that is only compared. It may hold a default such as `Infinity` that the format cannot. */
  toLenientTree(value: unknown): Tree {
    const { traits, stored } = this.#rules;
    this.#lenientEncoderOf ??= encoders({ ...this.#rules, traits: { ...traits, nonFinite: true } });
    return this.#lenientEncoderOf(stored?.(this.#schema) ?? this.#schema)(value, 0, this.#defaults);
  }

  /** No tree is an empty document. */
  toValue(tree: unknown, input: Input = "tree"): unknown {
    if (tree === undefined) return this.startingValue();
    const start = this.#rules.start?.();
    const isOneScalar = typeof tree !== "object" && typeof start !== "object" && start !== undefined;
    if (isOneScalar && this.isPassedOver(this.#schema, tree as Tree)) return start;
    return (this.#lenientDecoders ?? this.#decoders)[input](this.#schema)(tree, 0, start);
  }

  /** `toValue` for a load, which warns of what looks like a mistake if it is given the file's path. */
  toValueWithWarnings(tree: unknown, input: Input, path: (() => string) | undefined): unknown {
    if (tree === undefined) return this.startingValue();
    const doubts = new Map(input === "value" ? [] : this.#strayKeys(tree));
    this.#doubts = doubts;
    this.#forgiven = undefined;
    try {
      return this.decodeAs(this.#schema, tree, 0, this.#rules.start?.(), input);
    } catch (error) {
      if (!this.#lenientDecoders || !isWrongValue(error)) throw error;
      const values = unlessFaulty(() => [this.toValue(tree, input)]);
      if (!values) throw error;
      this.#forgiven = error;
      return values[0];
    } finally {
      this.#doubts = undefined;
      if (path) for (const [message, code] of doubts) warn(code, `${path()} ${message}`);
    }
  }

  /** The wrong values that the load just now passed over, for a caller who can find their lines. */
  takeForgiven(): Fault | undefined {
    const fault = this.#forgiven;
    this.#forgiven = undefined;
    return fault;
  }

  /** An item of a stream, in which a default stands in for a wrong value as it would in a load. */
  decodeItem(schema: Schema, tree: Tree): unknown {
    try {
      return this.decodeAs(schema, tree, 1);
    } catch (error) {
      const values =
        isWrongValue(error) &&
        this.#lenientDecoders &&
        unlessFaulty(() => [this.#lenientDecoders?.tree(schema)(tree, 1)]);
      if (!values) throw error;
      this.#forgiven = error;
      return values[0];
    }
  }

  /** True if a load takes the default in place of this whole part of a tree. */
  isPassedOver(schema: Schema, tree: Tree): boolean {
    const decode = this.#lenientDecoders?.tree(schema);
    return decode !== undefined && !unlessFaulty(() => [decode(tree, 0)]);
  }

  #strayKeys(tree: unknown): [message: string, code: string][] {
    const fits = (type: Schema, item: unknown): boolean =>
      unlessFaulty(() => [this.decodeAs(type, item)]) !== undefined;
    return strayKeys(this.#rules.stored?.(this.#schema) ?? this.#schema, tree, fits);
  }

  /** Decoders for stored schemas. They may consume their trees, and throw where a load would warn. */
  quietDecoders(intercept?: Source["intercept"]): DecoderOf {
    const onDoubt = (): never => {
      throw needsFullParse();
    };
    return decoders({ ...this.#rules, consumesTree: true, onDoubt, intercept });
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
