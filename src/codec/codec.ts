import { differ, isSameTree } from "../changes/patch.js";
import { type Roster, type Rosters, rosterOver } from "../changes/roster.js";
import { chargeTo, HeapAccount } from "../convert/heap.js";
import { isWrongValue, type Trail, unlessFaulty } from "../errors.js";
import { lacksFieldNames, type Plugin, type TextPlugin } from "../plugin/contract.js";
import { explainEncoding } from "../schema/explain-encoding.js";
import { someSchema } from "../schema/parts.js";
import { plainStruct, type Schema } from "../schema/schema.js";
import type { StandardSchema } from "../schema/standard-schema.js";
import { type KeyStyle, storedSchemas } from "../schema/stored-schema.js";
import { IN_MEMORY, type Tree } from "../schema/tree.js";
import type { Task } from "../storage/tasks/task.js";
import { type Coding, resaved } from "./coding.js";
import { Converter } from "./converter.js";
import { type Document, openDocument, openEnvelopes, peekValue, takeValue } from "./document.js";
import { explainByDoubt, warnOfDoubts } from "./doubts.js";
import { type Edited, editText } from "./edit-text.js";
import { type Floats, floatsIn, withFloats } from "./floats.js";
import { inDocument, warnOfForgiven, withLines } from "./issues.js";
import { type Loss, lossesInLoad } from "./losses.js";
import { migrate } from "./migrate.js";
import { readLong } from "./read-long.js";
import { choicesByTrial, choicesIn, fillsIn } from "./reconcile/choices.js";
import { policyFor, type WriteHints } from "./reconcile/policy.js";
import { needsRespelling } from "./reconcile/respell.js";
import { bytesOf, capture, captureInSlices, chunksOf, payloadOf, type Snapshot, treeOf } from "./snapshot.js";
import { withStableCustoms } from "./stable-custom.js";
import { validate } from "./validation.js";
import type { Versions } from "./versions.js";

export interface CodecRules {
  readonly maxBytes: number;
  readonly maxDepth: number;
  readonly rejectUnknownKeys: boolean;
  readonly omitsUndefined: boolean;
  readonly defaultsForInvalid: boolean;
  readonly keys: KeyStyle | undefined;
  readonly schemaUrl: string | undefined;
  readonly versions: Versions;
  readonly validate: StandardSchema | undefined;
  /** Gives a new starting value each time. */
  readonly start: (() => unknown) | undefined;
}

/** Between the values of one type and the bytes of one format. It knows nothing of the disk or of gzip. */
export class Codec {
  /** It describes values, by the program's names. */
  readonly schema: Schema;
  /** It describes the file's trees, by their keys. */
  readonly storedSchema: Schema;
  readonly #coding: Coding;
  readonly #rules: CodecRules;
  #memoryConverter: Converter | undefined;
  #hasDefaults: boolean | undefined;
  #hasMetUnknownKeys = false;
  #needsReconcile: boolean | undefined;

  constructor(plugin: Plugin, schema: Schema, rules: CodecRules) {
    const { maxBytes, maxDepth, keys, schemaUrl, versions, start } = rules;
    const positional = plugin.kind === "direct" ? "bytes" : lacksFieldNames(plugin) ? "tree" : undefined;
    const stored = storedSchemas({ keys, positional, packsArrays: plugin.kind === "binary" && plugin.traits.bytes });
    this.storedSchema = stored(schema);
    const context = {
      schema: this.storedSchema,
      maxBytes,
      maxDepth,
      schemaUrl,
      versionKey: versions.keyFor(this.storedSchema),
      resaved: (tree: Tree | undefined) => resaved(this.#coding, tree),
    };
    const traits = plugin.kind === "direct" ? IN_MEMORY : plugin.traits;
    const onUnknownKey = (): void => {
      this.#hasMetUnknownKeys = true;
    };
    const converter = new Converter(schema, { ...rules, name: plugin.name, traits, stored, onUnknownKey });
    const direct = plugin.kind === "direct" ? plugin.compile(context) : undefined;
    this.schema = schema;
    this.#coding = { plugin, context, versions, converter, direct, start, stored };
    this.#rules = rules;
  }

  /** Checks the value against its type, and fixes it as it is now. */
  capture(value: unknown): Snapshot {
    return this.captureInto(value, (parts) => ({ payload: Buffer.concat([...parts]) }));
  }

  /** Like `capture`, but bytes that are made at once go to `take`, which must use them up. Not for envelopes. */
  captureInto<Taken>(value: unknown, take: (parts: Iterable<Uint8Array>) => Taken): Snapshot | Taken {
    try {
      return capture(this.#coding, value, take);
    } catch (error) {
      // There a union is stored as variants, whose trail has a step that the value lacks. In memory it has none.
      const isIndexed = lacksFieldNames(this.#coding.plugin) && someSchema(this.schema, ({ kind }) => kind === "union");
      if (isIndexed && isWrongValue(error)) this.toTree(value);
      throw error;
    }
  }

  /** Like `captureInto`, for a value that stays as it is while `take` pauses. */
  captureInSlices<Taken>(value: unknown, take: (parts: Iterable<Uint8Array>) => Task<Taken>): Task<Snapshot | Taken> {
    return captureInSlices(this.#coding, value, take);
  }

  validate(value: unknown): Task<void> {
    return validate(this.#rules.validate, value);
  }

  /** The bytes of a new file. */
  write(snapshot: Snapshot): Uint8Array {
    return bytesOf(this.#coding, snapshot);
  }

  /** The same bytes, in parts where the format can make them so. */
  writeInParts(snapshot: Snapshot): Iterable<Uint8Array> {
    return chunksOf(this.#coding, snapshot);
  }

  /** True if a load may leave out part of what the file holds: a wrong value, or a key that a schema strips. */
  get mayPassOver(): boolean {
    return this.#rules.defaultsForInvalid || this.schema.kind === "standard";
  }

  /** True if a text can be in our own layout and still hold what only `edit` would keep. */
  get needsReconcile(): boolean {
    this.#needsReconcile ??=
      this.mayPassOver || needsRespelling(this.storedSchema, (this.#coding.plugin as TextPlugin).traits);
    return this.#needsReconcile;
  }

  /** The bytes of a text that has the snapshot's value, and all else of `old`. */
  edit(old: Document, snapshot: Snapshot, hints?: WriteHints, rosters?: Rosters): Edited {
    chargeTo(new HeapAccount(this.#rules.maxBytes));
    return editText(this.#coding, old, snapshot, policyFor(this.storedSchema, this.needsReconcile, hints, rosters));
  }

  /** What still holds of a roster of the value `base` in a file that now has the value `current`. */
  rosterOver(roster: Roster | undefined, base: unknown, current: unknown, otherwise?: Roster): Roster {
    const [before, now] = [base, current].map((value) =>
      unlessFaulty(() => this.#coding.converter.toLenientTree(value)),
    );
    return rosterOver(roster, before, now, otherwise);
  }

  /** True if a binary file may have floats that only `floatsIn` finds. Until a value has an unknown key, none matter. */
  get mayLoseFloats(): boolean {
    return this.#hasMetUnknownKeys && this.#coding.plugin.kind === "binary";
  }

  /** False if no value that it has encoded had untyped data. */
  get mayHaveUntyped(): boolean {
    return this.#hasMetUnknownKeys || someSchema(this.schema, ({ kind }) => kind === "any" || kind === "standard");
  }

  floatsIn(document: Document, scope: "unknown keys" | "untyped"): Floats {
    return floatsIn(this.#coding, document, scope);
  }

  withFloats(document: Document, floats: Floats): { payload: Uint8Array; lost: Trail[] } {
    return withFloats(this.#coding, document, floats);
  }

  lossesInLoad(document: Document): Loss[] {
    return lossesInLoad(this.#coding, document, this.mayPassOver);
  }

  /** False if the format's writer refuses this unknown key, for its name or for what it holds. */
  writesUnknownKey(key: string, tree: Tree): boolean {
    const coding = { ...this.#coding, context: { ...this.#coding.context, schema: plainStruct() } };
    return unlessFaulty(() => payloadOf(coding, { [key]: tree })) !== undefined;
  }

  open(bytes: Uint8Array): Document {
    return openDocument(this.#coding, bytes);
  }

  versionOf(bytes: Uint8Array): number {
    return openEnvelopes(this.#coding.plugin, bytes).version ?? this.open(bytes).version;
  }

  /** The document's value: migrated, over the defaults, and validated. It may use the document up. `path` is for warnings. */
  *read(document: Document, path: () => string): Task<unknown> {
    const coding = this.#coding;
    const { versions, converter } = coding;
    versions.requireNotNewer(document.version);
    const isCurrent = document.version === versions.current;
    let value: unknown;
    try {
      value = isCurrent ? takeValue(coding, document, path) : yield* migrate(coding, document, path);
    } catch (error) {
      throw isCurrent ? explainByDoubt(withLines(error, document), document) : error;
    }
    if (isCurrent) warnOfDoubts(document, path);
    const forgiven = converter.takeForgiven();
    if (forgiven && isCurrent) withLines(forgiven, document);
    if (forgiven) warnOfForgiven(forgiven, path());
    try {
      yield* this.validate(value);
    } catch (error) {
      throw isCurrent ? inDocument(error, coding, document) : error;
    }
    return value;
  }

  /** What `open` and `read` give, without blocking for long. With `undefined`, the bytes are left to them. */
  *readLong(bytes: Uint8Array): Task<{ value: unknown } | undefined> {
    const read = yield* readLong(this.#coding, bytes, true);
    try {
      if (read) yield* this.validate(read.value);
    } catch (error) {
      throw inDocument(error, this.#coding, this.open(bytes));
    }
    return read;
  }

  /** True if the bytes are long, and load with no error, warning or migration. */
  *loadsInSlices(bytes: Uint8Array): Task<boolean> {
    return this.#rules.validate === undefined && (yield* readLong(this.#coding, bytes, false)) !== undefined;
  }

  /** The value that `read` gives, to compare with. It runs no `validate`, and leaves the document whole. */
  *peek(document: Document): Task<unknown> {
    const coding = this.#coding;
    coding.versions.requireNotNewer(document.version);
    const isCurrent = document.version === coding.versions.current;
    return isCurrent ? peekValue(coding, document) : yield* migrate(coding, document);
  }

  /** The value that a load would give of a new file with the snapshot. */
  decodeSnapshot(snapshot: Snapshot): unknown {
    const { direct, start, converter, versions, context } = this.#coding;
    if (direct && "payload" in snapshot) return direct.decode(snapshot.payload, start?.());
    return converter.toValue(versions.unstamp(treeOf(this.#coding, snapshot), context.versionKey));
  }

  /** True if two files hold the same inside their envelopes, whose own bytes are new at each save. */
  holdSame(first: Uint8Array, second: Uint8Array): boolean {
    const [one, other] = [openEnvelopes(this.#coding.plugin, first), openEnvelopes(this.#coding.plugin, second)];
    return one.version === other.version && Buffer.compare(one.payload, other.payload) === 0;
  }

  /** False if a load adds nothing to what a file says. */
  get hasDefaults(): boolean {
    this.#hasDefaults ??= this.#rules.start !== undefined || someSchema(this.schema, fillsIn);
    return this.#hasDefaults;
  }

  /** Leaves out the defaults that the file does not spell out. Its `value` is given if the document is current. */
  withoutDefaults(snapshot: Snapshot, file: { document?: Document | undefined; value?: unknown } = {}): Snapshot {
    const { plugin, converter, versions, context } = this.#coding;
    if (lacksFieldNames(plugin)) return snapshot;
    const whole = treeOf(this.#coding, snapshot);
    const isCurrent = "value" in file;
    const implied = unlessFaulty(() => converter.toTree(isCurrent ? file.value : this.startingValue()));
    const held = { implied, stored: file.document?.tree, isCurrent };
    const [schema, tree] = [this.storedSchema, versions.unstamp(whole, context.versionKey) as Tree];
    const loadsAlike = (fewer: Tree): boolean => isSameTree(converter.normalise(schema, fewer), tree);
    const choices =
      schema.kind === "standard" ? choicesByTrial(schema, tree, held, loadsAlike) : choicesIn(schema, tree, held);
    return { tree: versions.stamp(choices, context.versionKey) };
  }

  /** The same choices among the defaults, which are comments, if the format can show them so. */
  asTemplate(choices: Snapshot): Snapshot | undefined {
    const { plugin, context } = this.#coding;
    const text = "tree" in choices && (plugin as TextPlugin).template?.(choices.tree, context);
    return text ? { payload: Buffer.from(text) } : undefined;
  }

  startingValue(): unknown {
    return this.#coding.converter.startingValue();
  }

  /** A copy as a save and a load would make it, but without the limits of any format. */
  clone(value: unknown): unknown {
    return this.fromTree(this.toTree(value));
  }

  /** The value as a tree that no format has shaped, which is what the merge works on. */
  toTree(value: unknown): Tree {
    try {
      return this.#inMemory().toTree(value);
    } catch (error) {
      throw explainEncoding(error, value);
    }
  }

  fromTree(tree: Tree): unknown {
    return this.#inMemory().toValue(tree);
  }

  #inMemory(): Converter {
    const rules = { name: "a clone", traits: IN_MEMORY, maxDepth: Number.POSITIVE_INFINITY };
    this.#memoryConverter ??= new Converter(withStableCustoms(this.schema), rules);
    return this.#memoryConverter;
  }

  /** False for values that would be stored alike. */
  differ(first: unknown, second: unknown): boolean {
    const { converter, direct } = this.#coding;
    const storedDiffer = direct
      ? Buffer.compare(direct.encode(first), direct.encode(second)) !== 0
      : differ(this.storedSchema, converter.toTree(first), converter.toTree(second));
    // A `t.custom` may store one value in many ways.
    return storedDiffer && differ(this.schema, this.toTree(first), this.toTree(second));
  }

  /** A part of a value, such as one preference, as the format would be given it. */
  encodePart(schema: Schema, value: unknown, depth: number): Tree {
    return this.#coding.converter.encodeAs(schema, value, depth);
  }

  decodePart(schema: Schema, tree: unknown, depth: number, byDefault?: unknown): unknown {
    return this.#coding.converter.decodeAs(schema, tree, depth, byDefault);
  }

  /** For a format that holds one item a line. */
  encodeLine(item: Schema, value: unknown): string {
    return (this.#coding.plugin as TextPlugin).stringify([this.encodePart(item, value, 1)], this.#coding.context);
  }

  /** A blank line gives no item. */
  decodeLine(item: Schema, line: string, path: () => string): unknown[] {
    chargeTo(new HeapAccount(this.#rules.maxBytes));
    const trees = (this.#coding.plugin as TextPlugin).parse(line, this.#coding.context) as Tree[];
    const { converter } = this.#coding;
    const values = trees.map((tree) => converter.decodeItem(item, tree));
    const forgiven = converter.takeForgiven();
    if (forgiven) warnOfForgiven(forgiven, path());
    return values;
  }
}
