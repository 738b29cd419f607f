import { type LongTree, needsFullParse } from "../binary/slices.js";
import { Fault, invalidOptions, under, valueFault } from "../errors.js";
import { lacksFieldNames, type Plugin } from "../plugin/contract.js";
import { type Schema, shapeOf } from "../schema/schema.js";
import { readNumber } from "../schema/spellings.js";
import { getKey, isTable, type Tree } from "../schema/tree.js";
import type { TypeLike } from "../schema/types.js";

// biome-ignore lint/suspicious/noExplicitAny: an old version's shape has no type in today's program
type OldValue = any;

/**
 * The step up to one version. A function gets the plain tree of the version before. `{ from, up }` gets a
 * value of the type `from`, and is what a format without field names needs. Either may be async.
 */
export type Migration = ((old: OldValue) => unknown) | { from: TypeLike; up(old: OldValue): unknown };

/** The steps, by the version that each leads to. */
export type Migrations = Readonly<Record<number, Migration>>;

const KINDS_WITH_KEYS = new Set(["struct", "object", "record", "any"]);
const WRAPPERS = new Set(["lazy", "newtype", "custom", "standard", "union", "tagged"]);

/** Which version a file has now, and where that is stored: in a header, or under a key at the top. */
export class Versions {
  readonly current: number;
  readonly steps: ReadonlyMap<number, Migration>;
  readonly #plugin: Plugin;
  readonly #key: string;
  readonly #inHeader: boolean;

  constructor(plugin: Plugin, migrations: Migrations = {}, key = "_version") {
    const envelopes = plugin.envelopes ?? [];
    const declared = envelopes.find(({ version }) => version !== undefined)?.version;
    this.#plugin = plugin;
    this.#key = key;
    this.#inHeader = envelopes.some(({ versioned }) => versioned);
    this.steps = checkSteps(migrations, plugin, declared === undefined ? 2 : undefined);
    this.current = [...this.steps.keys()].at(-1) ?? declared ?? 1;
    if (declared !== undefined && declared !== this.current) {
      throw invalidOptions(`the format's version is ${declared}, but the highest key of migrations is ${this.current}`);
    }
  }

  /** Refuses migrations where a version could not be stored. It takes a schema, or a type not yet analysed. */
  requirePlaceIn({ kind }: { kind: string }): void {
    if (this.steps.size === 0 || this.#inHeader) return;
    if (this.#formatHasKeys() && (KINDS_WITH_KEYS.has(kind) || WRAPPERS.has(kind))) return;
    const lacking = this.#formatHasKeys() ? "a value that is not an object" : this.#plugin.name;
    throw invalidOptions(
      `migrations need a place for the version, and ${lacking} has none. Wrap the format in sealed()`,
    );
  }

  /** The key under which this type's version is stored, if it is under one. */
  keyFor(schema: Schema): string | undefined {
    const shape = shapeOf(schema);
    this.requirePlaceIn(schema.kind === "option" ? schema : shape);
    if (this.#inHeader || !this.#formatHasKeys() || !KINDS_WITH_KEYS.has(shape.kind)) return undefined;
    if (shape.kind !== "struct" || !shape.fields.has(this.#key)) return this.#key;
    if (this.steps.size === 0) return undefined;
    throw invalidOptions(
      `the field ${this.#key} is also the versionKey. Remove the field, or choose another versionKey`,
    );
  }

  /** The version under `key`. Without migrations, whatever else stands there is ordinary data. */
  statedIn(tree: Tree | undefined, key: string): number | undefined {
    const stated = isTable(tree) ? getKey(tree, key) : undefined;
    if (stated === undefined) return undefined;
    const mayBeText = this.steps.size > 0 || (this.#plugin.kind === "text" && this.#plugin.traits.untyped);
    const version = typeof stated === "string" && mayBeText ? readNumber(stated) : stated;
    if (Number.isInteger(version) && (version as number) >= (this.steps.size > 0 ? 1 : 2)) return version as number;
    if (this.steps.size === 0) return undefined;
    throw new Fault("VERSION", "is not a version, which is a whole number from 1", { trail: [key] });
  }

  /** Puts the current version first in the tree, if there is a key for it. */
  stamp(tree: Tree, key: string | undefined): Tree {
    if (key === undefined) return tree;
    const isTaken = this.steps.size > 0 ? isTable(tree) && Object.hasOwn(tree, key) : this.statedIn(tree, key);
    if (isTaken) throw under(key, valueFault("TYPE", "is where the file's version is kept. Choose another versionKey"));
    if (this.steps.size === 0) return tree;
    if (!isTable(tree)) throw valueFault("UNSUPPORTED", "is not an object, so it has no place for its version");
    const isText = this.#plugin.kind === "text" && this.#plugin.traits.untyped;
    return { [key]: isText ? String(this.current) : this.current, ...tree };
  }

  stampLong(tree: LongTree, key: string | undefined): LongTree {
    if (key === undefined) return tree;
    if (this.steps.size > 0) return tree.withFirst(key, this.current);
    if (tree.keys?.includes(key)) throw needsFullParse();
    return tree;
  }

  unstamp(tree: Tree | undefined, key: string | undefined): Tree | undefined {
    if (key === undefined || !isTable(tree) || this.statedIn(tree, key) === undefined) return tree;
    const { [key]: _version, ...rest } = tree;
    return rest;
  }

  requireNotNewer(version: number): void {
    if (version <= this.current) return;
    const reason = `it has version ${version}, and this program knows none above ${this.current}`;
    throw new Fault("VERSION", `${reason}. Use the newer program, or remove the file`);
  }

  #formatHasKeys(): boolean {
    return this.#plugin.kind !== "direct" && !this.#plugin.unversioned && !lacksFieldNames(this.#plugin);
  }
}

/** `first` is the version that the first step must lead to, where files start at 1. */
function checkSteps(migrations: Migrations, plugin: Plugin, first: number | undefined): Map<number, Migration> {
  const steps = new Map<number, Migration>();
  let expected = first;
  for (const [key, step] of Object.entries(migrations)) {
    const version = /^[1-9]\d{0,8}$/.test(key) ? Number(key) : 0;
    if (version < (first ?? 1))
      throw invalidOptions(`migrations has the key ${key}. Each key is a version above the first`);
    if (version !== (expected ?? version)) throw invalidOptions(`migrations has no step to version ${expected}`);
    if (typeof step === "function" ? lacksFieldNames(plugin) : !step?.from || typeof step.up !== "function") {
      const forms = lacksFieldNames(plugin) ? `, as ${plugin.name} stores no field names` : " or a function";
      throw invalidOptions(`migrations[${key}] must be { from: OldType, up }${forms}`);
    }
    steps.set(version, step);
    expected = version + 1;
  }
  return steps;
}
