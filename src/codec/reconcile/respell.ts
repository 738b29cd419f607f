/**
 * Makes a new tree like the text that it will be saved over, wherever a load gives the same either way: the keys'
 * spellings, and what the load passed over. The diff then finds only what the program changed.
 */
import { fingerprint } from "../../changes/fingerprint.js";
import { fitsReversal, mayBeUnrecognised, mayBeWrongTwin } from "../../changes/guesses.js";
import { originsOf } from "../../changes/origins.js";
import { isSameTree } from "../../changes/patch.js";
import { knownOrigins, type Rosters, rostersAt, rostersOfEntry } from "../../changes/roster.js";
import type { TextPlugin } from "../../plugin/contract.js";
import { someSchema } from "../../schema/parts.js";
import { childOf, type Schema, type StructSchema, shapeOf, spellingIn, unionIn } from "../../schema/schema.js";
import { ABSENT, childrenOf, getKey, isTable, setKey, type Table, type Traits, type Tree } from "../../schema/tree.js";
import { type Coding, resaved } from "../coding.js";
import { type Document, loadedTreeOf } from "../document.js";
import type { Policy } from "./policy.js";

export interface Respelt {
  readonly tree: Tree;
  /** The text held something that no load gave the program, and that is now gone. */
  readonly isLossy: boolean;
}

/** False where the diff alone keeps all that a text of this type can hold. */
export function needsRespelling(schema: Schema, traits: Traits): boolean {
  return someSchema(schema, (part) => {
    if (part.kind === "option") return !traits.null;
    return part.kind === "union" || "aliases" in part || part.kind === "standard";
  });
}

/** A place in three trees: the text's, what that becomes by a load and a save, and the new one. */
interface Sides<Part = Tree> {
  readonly stored: Part;
  readonly loaded: Part;
  readonly wanted: Part;
  readonly rosters?: Rosters | undefined;
}

export function respell(coding: Coding, document: Document, wanted: Tree, { isWrittenTo, rosters }: Policy): Respelt {
  const { converter, context } = coding;
  const { traits } = coding.plugin as TextPlugin;
  const [stored, loaded] = [document.tree as Tree, loadedTreeOf(coding, document)];
  // A text that does not load gets its copy elsewhere. Of one that does, nothing tells which keys the program saw.
  if (loaded === undefined)
    return { tree: wanted, isLossy: document.decoded !== undefined && !hasKeysOf(stored, wanted) };
  const trail: (string | number)[] = [];
  let isLossy = false;
  // An item that has moved out of its list is new where it arrives, and lacks there what the load passed over.
  const departed = new Set<string>();
  const arrived: Tree[] = [];
  const tree = part(context.schema, { stored, loaded, wanted, rosters });
  isLossy ||= departed.size > 0 && arrived.some((whole) => holdsOneOf(departed, whole));
  // A schema's transform can make one key depend on another, and a key can decide a union's member.
  const mayInterfere = someSchema(
    context.schema,
    (type) => type.kind === "standard" || (type.kind === "union" && !type.tag),
  );
  const isRight =
    !mayInterfere || isSameTree(tree, wanted) || isSameTree(resaved(coding, tree), resaved(coding, wanted));
  return isRight ? { tree, isLossy } : { tree: wanted, isLossy: true };

  function part(schema: Schema, sides: Sides): Tree {
    const { stored, loaded, wanted } = sides;
    if (areAll(sides, isTable) && isOneCase(schema, sides)) return table(schema, sides);
    if (areAll(sides, (side) => side instanceof Map)) return map(schema, sides);
    if (
      areAll(sides, Array.isArray) &&
      sides.stored.length === sides.loaded.length &&
      !converter.isPassedOver(schema, stored)
    )
      return list(schema, sides);
    if (isSameTree(loaded, wanted)) return stored;
    // One wrong item hides a whole list from the program.
    isLossy ||= Array.isArray(stored) && stored.length > 0 && converter.isPassedOver(schema, stored);
    // An editor spells a declared date as the text did. In a union or under a schema, it cannot know that text is one.
    const isHiddenDate = typeof stored === "string" && loaded instanceof Date && shapeOf(schema).kind !== "date";
    return isHiddenDate && wanted instanceof Date ? wanted.toISOString() : asNew(wanted);
  }

  function asNew(wanted: Tree): Tree {
    if (typeof wanted === "object") arrived.push(wanted);
    return wanted;
  }

  function table(schema: Schema, { stored, loaded, wanted, rosters }: Sides<Table>): Table {
    const shape = shapeOf(schema);
    const struct = shape.kind === "struct" ? shape : undefined;
    const made: Table = {};
    for (const [key, item] of Object.entries(wanted)) {
      const spelling = (struct && spellingIn(stored, struct, key)) ?? key;
      const [old, read] = [getKey(stored, spelling), getKey(loaded, key)];
      if (old === undefined && struct && meansNone(struct, key) && isSameTree(read, item)) continue;
      setKey(made, spelling, below(shape, key, old, read, item, rostersAt(rosters, key)));
    }
    for (const [key, old] of Object.entries(stored)) {
      if (Object.hasOwn(made, key)) continue;
      const main = struct?.aliases?.get(key) ?? key;
      const read = getKey(loaded, main);
      if (Object.hasOwn(wanted, main)) {
        // A second spelling, which is not read.
        setKey(made, key, old);
      } else if (read === undefined) {
        if (isKept(shape, key, old) && !isWrittenTo?.([...trail, key])) setKey(made, key, old);
      } else if (isTable(read) && isWrittenTo?.([...trail, key]) === false) {
        // A store drops a group with its last value, but the group may still hold the text of a wrong one.
        const rest = below(shape, key, old, read, {});
        if (Object.keys(rest as Table).length > 0) setKey(made, key, rest);
      }
    }
    return made;
  }

  function below(
    holder: Schema,
    key: string | number,
    stored: Tree | undefined,
    loaded: Tree | undefined,
    wanted: Tree,
    rosters?: Rosters,
  ): Tree {
    if (stored === undefined || loaded === undefined) return asNew(wanted);
    trail.push(key);
    const made = part(childOf(holder, key), { stored, loaded, wanted, rosters });
    trail.pop();
    return made;
  }

  /** Where there is no null, another program says `None` by leaving the key out, and a default must not fill it. */
  function meansNone(struct: StructSchema, key: string): boolean {
    return !traits.null && struct.fields.get(key)?.kind === "option";
  }

  /** For a key that the load did not give. A map's may only have been given in another spelling. */
  function isKept(holder: Schema, key: string, item: Tree): boolean {
    return holder.kind !== "map" || converter.isPassedOver(childOf(holder, key), item);
  }

  function map(schema: Schema, { stored, loaded, wanted, rosters }: Sides<Map<Tree, Tree>>): Tree {
    const byContent = (of: Map<Tree, Tree>): Map<string, Tree> =>
      new Map(Array.from(of, ([key, item]) => [fingerprint(key), item]));
    const [olds, reads] = [byContent(stored), byContent(loaded)];
    const made = new Map<Tree, Tree>();
    for (const [key, item] of wanted) {
      const id = fingerprint(key);
      made.set(key, below(schema, id, olds.get(id), reads.get(id), item, rostersOfEntry(rosters, key)));
      olds.delete(id);
    }
    for (const [key, old] of stored) {
      if (
        olds.has(fingerprint(key)) &&
        isKept(shapeOf(schema), "", old) &&
        !reads.has(fingerprint(key)) &&
        !isWrittenTo?.(trail)
      )
        made.set(key, old);
    }
    return made;
  }

  function list(schema: Schema, { stored, loaded, wanted, rosters }: Sides<Tree[]>): Tree[] {
    const known = knownOrigins(rosters, loaded.length, wanted.length);
    const origins =
      shapeOf(schema).kind === "tuple" ? [...stored.keys()] : originsOf(loaded, wanted, (item) => item, known);
    const unreadAt = (index: number): string =>
      unread(childOf(schema, index), stored[index] as Tree, loaded[index] as Tree);
    const survivors = new Set(origins);
    for (const [index, item] of loaded.entries()) {
      if (!survivors.has(index) && unreadAt(index)) departed.add(fingerprint(item));
    }
    isLossy ||=
      mayBeWrongTwin(loaded, origins, unreadAt, new Set(known.values())) ||
      mayBeUnrecognised(loaded.length, origins, unreadAt, fitsReversal(loaded.length, origins));
    return wanted.map((item, index) => {
      const from = origins[index];
      return from === undefined
        ? asNew(item)
        : below(schema, from, stored[from], loaded[from], item, rostersAt(rosters, from, index));
    });
  }

  /** What the load passed over in a part of the text, as text to compare. It is empty if there is nothing. */
  function unread(schema: Schema, stored: Tree, loaded: Tree): string {
    if (converter.isPassedOver(schema, stored)) return fingerprint(stored);
    const areLists = Array.isArray(stored) && Array.isArray(loaded) && stored.length === loaded.length;
    if (!areLists && !(isTable(stored) && isTable(loaded))) return "";
    const shape = shapeOf(schema);
    const parts = Array.from(childrenOf(stored), ([key, old]) => {
      const main = (shape.kind === "struct" && shape.aliases?.get(key as string)) || String(key);
      const read = getKey(loaded as Table, main);
      const isSkipped = read === undefined && old !== null && old !== ABSENT && isKept(shape, main, old);
      const inner = read === undefined ? "" : unread(childOf(shape, areLists ? key : main), old, read);
      return isSkipped ? `${main}=${fingerprint(old)};` : inner && `${main}(${inner})`;
    });
    return parts.sort().join("");
  }

  /** False if a variant or a union is not of the same case on all sides, so that its keys have nothing in common. */
  function isOneCase(schema: Schema, { stored, loaded, wanted }: Sides<Table>): boolean {
    const [shape, union] = [shapeOf(schema), unionIn(schema)];
    if (shape.kind === "variants") return Object.keys(stored).every((key) => key in loaded && key in wanted);
    if (union?.tag === undefined) return !union || !converter.isPassedOver(schema, stored);
    const found = stored[spellingIn(stored, shape as StructSchema, union.tag) ?? union.tag];
    return String(found) === loaded[union.tag] && loaded[union.tag] === wanted[union.tag];
  }
}

function hasKeysOf(stored: Tree, wanted: Tree | undefined): boolean {
  if (wanted === undefined) return false;
  const items = new Map(childrenOf(wanted));
  return [...childrenOf(stored)].every(([key, item]) => hasKeysOf(item, items.get(key)));
}

function holdsOneOf(contents: ReadonlySet<string>, tree: Tree): boolean {
  return contents.has(fingerprint(tree)) || [...childrenOf(tree)].some(([, item]) => holdsOneOf(contents, item));
}

function areAll<Part extends Tree>(sides: Sides, is: (part: Tree) => part is Part): sides is Sides<Part> {
  return is(sides.stored) && is(sides.loaded) && is(sides.wanted);
}
