/** Walks a change and the document together, in the order of the text, and gathers the splices. */

import {
  applySplices,
  type Change,
  type Context,
  childOf,
  type Edit,
  fingerprint,
  getKey,
  isTable,
  type ListChange,
  type Schema,
  type Splice,
  type Table,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { copyAnchor } from "./copy.js";
import { parseDocument } from "./document.js";
import { keyOf } from "./keys.js";
import {
  type Collection,
  type Entry,
  isCollection,
  isEmpty,
  isMerge,
  type Node,
  resolved,
  type Scalar,
} from "./nodes.js";
import { mergeSources, read, variantOf } from "./read.js";
import { type Addition, canRearrange, type Rearrangement, rearrange } from "./rearrange.js";
import { replace } from "./replace.js";
import { type Place, Source } from "./source.js";
import { ROOT, stringify, writeKey } from "./write.js";

export function edit(original: string, request: Edit, context: Context): string {
  const { after, change } = request;
  const isEnded = original.endsWith("\n");
  const text = isEnded ? original : `${original}\n`;
  const { root, aliases, escaped } = parseDocument(text, context.maxDepth);
  if (escaped !== undefined) return edit(escaped, request, context);
  if (!root || (isEmpty(root.value) && text.slice(root.start, root.lead) === "---")) {
    const marker = /^(?:\.\.\.|---)\s/gm;
    marker.lastIndex = root?.lead ?? 0;
    const end = marker.exec(text)?.index ?? text.length;
    return text.slice(0, end) + stringify(after, context) + text.slice(end);
  }
  const source = new Source(text, root.value, isEnded);
  const editor = new Editor(source, new Set(aliases.map(({ target }) => target)), context);
  editor.visit({ entry: root, schema: context.schema, column: ROOT, inFlow: false }, change);
  // An alias that must go first becomes a copy of its anchor's text, which is then edited like any other.
  if (editor.copies.length > 0) return edit(applySplices(original, editor.copies), request, context);
  const edited = applySplices(text, source.splices);
  return isEnded || edited.endsWith("\n\n") ? edited : edited.replace(/\n$/, "");
}

class Editor {
  readonly copies: Splice[] = [];
  private readonly source: Source;
  private readonly context: Context;
  /** The nodes that some alias refers to. */
  private readonly anchored: ReadonlySet<Node>;
  /** Those of them that this edit alters, with their new values, or with `undefined` if they are gone. */
  private readonly altered = new Map<Node, Tree | undefined>();

  constructor(source: Source, anchored: ReadonlySet<Node>, context: Context) {
    this.source = source;
    this.anchored = anchored;
    this.context = context;
  }

  /** With no change to make, it still has to find the aliases of anchors that were altered above. */
  visit(place: Place, change: Change | undefined): void {
    const node = place.entry.value;
    if (!change && this.altered.size === 0) return;
    if (node.kind === "alias") {
      this.visitAlias(place, node.target, change);
      return;
    }
    if (change && this.anchored.has(node)) this.altered.set(node, change.value);
    const variant = variantOf(node, place.schema, this.context);
    if (variant === undefined) this.visitContent(place, change);
    else if (change && (change.kind !== "table" || !change.changed.has(variant))) this.replace(place, change.value);
    else {
      const payload = { ...place, schema: childOf(place.schema, variant), isPayload: true };
      this.visitContent(payload, change?.changed.get(variant));
    }
  }

  /** An alias stays only if its anchor will hold the value that it must have. */
  private visitAlias(place: Place, target: Scalar | Collection, change: Change | undefined): void {
    if (!change && !this.altered.has(target)) return;
    const wanted = change ? change.value : read(target, place.schema, this.context);
    if (isSame(this.altered.get(target), wanted)) return;
    const copy = change?.kind === "replace" ? undefined : copyAnchor(this.source, place, target);
    if (copy) this.copies.push(...copy);
    else replace(this.source, place, wanted);
  }

  private visitContent(place: Place, change: Change | undefined): void {
    const node = place.entry.value;
    const { splices } = this.source;
    const earlier = splices.length;
    let rearrangement: Rearrangement | undefined;
    if (node.kind === "list" && (!change || change.kind === "list")) {
      rearrangement = this.visitList(node, place.schema, change);
    } else if (node.kind === "map" && (!change || change.kind === "table")) {
      rearrangement = this.visitMap(node, place.schema, change);
    } else if (!change) return;

    if (rearrangement && canRearrange(this.source, place, rearrangement)) {
      rearrange(this.source, place, rearrangement);
    } else {
      // The splices within the old value go with it.
      splices.length = earlier;
      this.replace(place, change ? change.value : this.contentOf(node, place.schema));
    }
  }

  private visitList(list: Collection, schema: Schema, change: ListChange | undefined): Rearrangement {
    for (const [index, entry] of list.entries.entries()) {
      if (change?.removed.has(index)) this.forget(entry);
      else this.visit(this.source.placeIn(list, entry, childOf(schema, index)), change?.changed.get(index));
    }
    const inserted = new Map<number, Addition[]>();
    for (const [index, items] of change?.inserted ?? []) {
      const additions = items.map(({ value }, step): Addition => [index + step, value]);
      inserted.set(index, additions);
    }
    return { removed: change?.removed ?? new Set(), inserted };
  }

  private visitMap(map: Collection, schema: Schema, change: TableChange | undefined): Rearrangement {
    const removed = new Set<number>();
    const inserted = new Map<number, Addition[]>();
    let appended: Addition[] = change?.added.map((key) => [key, change.value[key] as Tree]) ?? [];
    for (const [index, entry] of map.entries.entries()) {
      if (isMerge(entry)) {
        const { keepsMerge, overrides } = this.planMerge(map, entry, schema, change);
        if (keepsMerge) {
          this.visitMerge(this.source.placeIn(map, entry, schema));
          appended = [...overrides, ...appended];
        } else {
          removed.add(index);
          if (overrides.length > 0) inserted.set(index, overrides);
        }
      } else {
        const key = keyOf(entry, schema);
        if (change?.removed.has(key)) removed.add(index);
        else {
          this.visitKey(entry, schema, map.style !== "block");
          this.visit(this.source.placeIn(map, entry, childOf(schema, key)), change?.changed.get(key));
        }
      }
      if (removed.has(index)) this.forget(entry);
    }
    if (appended.length > 0) inserted.set(map.entries.length, appended);
    return { removed, inserted };
  }

  private visitKey(entry: Entry, holder: Schema, inFlow: boolean): void {
    const { key } = entry;
    if (key?.kind !== "alias" || !this.altered.has(key.target)) return;
    this.source.splice(key.start, key.end, writeKey(keyOf(entry, holder), holder, inFlow));
  }

  /** The aliases that a `<<` names are settled by `planMerge`. A map written in their place may hold others. */
  private visitMerge(place: Place): void {
    const node = place.entry.value;
    if (node.kind === "map") this.visit(place, undefined);
    if (node.kind !== "list") return;
    for (const entry of node.entries) this.visitMerge(this.source.placeIn(node, entry, place.schema));
  }

  /**
   * A merged key whose value must differ from its source's gets an entry of its own. No entry can take a key
   * away, so if the sources have one too many, the merge gives way to the entries that it stood for.
   */
  private planMerge(
    map: Collection,
    merge: Entry,
    schema: Schema,
    change: TableChange | undefined,
  ): { keepsMerge: boolean; overrides: Addition[] } {
    const wanted = new Map(Object.entries(this.contentOf(map, schema) as Table));
    for (const key of change?.removed ?? []) wanted.delete(key);
    for (const [key, inner] of change?.changed ?? []) wanted.set(key, inner.value);
    const own = new Set(map.entries.filter((entry) => entry !== merge).map((entry) => keyOf(entry, schema)));
    const inherited = [...wanted].filter(([key]) => !own.has(key));

    const named = merge.value.kind === "list" ? merge.value.entries.map(({ value }) => value) : [merge.value];
    const isAltered = (node: Node): boolean => this.altered.has(resolved(node));
    const sources = (named.some(isAltered) ? named : mergeSources(merge)).map((node) =>
      isAltered(node) ? this.altered.get(resolved(node)) : this.contentOf(node, schema),
    );
    const added = new Set(change?.added.filter((key) => !change.removed.has(key)));
    const givesOnlyWanted = (source: Tree | undefined): source is Table =>
      isTable(source) && Object.keys(source).every((key) => wanted.has(key) || added.has(key));
    if (!sources.every(givesOnlyWanted)) return { keepsMerge: false, overrides: inherited };

    const given = (key: string): Tree | undefined => getKey(sources.find((it) => Object.hasOwn(it, key)) ?? {}, key);
    return { keepsMerge: true, overrides: inherited.filter(([key, value]) => !isSame(given(key), value)) };
  }

  private contentOf(node: Node, schema: Schema): Tree {
    return read({ ...resolved(node), tag: undefined }, schema, this.context);
  }

  private replace(place: Place, value: Tree): void {
    const node = place.entry.value;
    if (isCollection(node)) for (const entry of node.entries) this.forget(entry);
    replace(this.source, place, value);
  }

  /** Notes that the anchors within an entry are gone. */
  private forget({ key, value }: Entry): void {
    if (this.anchored.size === 0) return;
    for (const node of [key, value]) if (node && this.anchored.has(node)) this.altered.set(node, undefined);
    if (isCollection(value)) for (const entry of value.entries) this.forget(entry);
  }
}

function isSame(found: Tree | undefined, wanted: Tree): boolean {
  return found !== undefined && fingerprint(found) === fingerprint(wanted);
}
