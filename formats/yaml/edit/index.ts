/** Walks a change and the document together, in the order of the text, and gathers the splices. */

import {
  applySplices,
  type Change,
  type Context,
  childOf,
  type Edit,
  getKey,
  isSameTree,
  isTable,
  type ListChange,
  type ParsedText,
  type Schema,
  type Splice,
  shapeOf,
  type TableChange,
  type Tree,
} from "../../../src/plugin/index.js";
import { parseDocument } from "../document.js";
import { arePairs } from "../example.js";
import { hasCompoundKeys, keyOf } from "../keys.js";
import {
  type Collection,
  type Document,
  type Entry,
  isBlockScalar,
  isCollection,
  isEmpty,
  isMerge,
  lastWithin,
  type Scalar,
} from "../nodes.js";
import { read, readContentOf, readEmpty, variantOf } from "../read.js";
import { ROOT, stringify, writeKey } from "../write.js";
import { Anchors } from "./anchors.js";
import { copyAnchor } from "./copy.js";
import { planMerge } from "./merges.js";
import { type Addition, canRearrange, type MovedEntry, type Rearrangement, rearrange } from "./rearrange.js";
import { replace } from "./replace.js";
import { type EntrySite, Source } from "./source.js";

export function edit(source: ParsedText<Document>, request: Edit, context: Context): string {
  return editText(source.text, request, context, source.text.endsWith("\n") ? source.syntax : undefined);
}

/** `document` is the syntax of the text with a final line break, if that is known. */
function editText(original: string, request: Edit, context: Context, document?: Document): string {
  const { after, change } = request;
  const isEnded = original.endsWith("\n");
  const text = isEnded ? original : `${original}\n`;
  const { root, aliases, escaped } = document ?? parseDocument(text, context.maxDepth);
  if (escaped !== undefined) return editText(escaped, request, context);
  if (!root || (isEmpty(root.value) && text.slice(root.start, root.lead) === "---")) {
    const marker = /^(?:\.\.\.|---)\s/gm;
    marker.lastIndex = root?.lead ?? 0;
    const end = marker.exec(text)?.index ?? text.length;
    return text.slice(0, end) + stringify(after, context) + text.slice(end);
  }
  const source = new Source(text, root.value, isEnded, context);
  const editor = new YamlEditor(source, new Anchors(aliases), spareTablesIn(after, request.wanted), context);
  // A document that has a marker and no value is read as null, unless its type has an empty value.
  const isMarked = /^(?:---|\.\.\.)/m.test(text);
  const hasProperties = !/^(?:---)?$/.test(text.slice(root.start, root.lead));
  const mayBeBlank = request.mayBeBlank && !hasProperties && (!isMarked || readEmpty(context.schema) !== null);
  editor.visit({ entry: root, schema: context.schema, column: ROOT, inFlow: false, mayBeBlank }, change);
  // An alias that must go first becomes a copy of its anchor's text, which is then edited like any other.
  if (editor.copies.length > 0) return editText(applySplices(original, editor.copies), request, context);
  const edited = applySplices(text, source.splices);
  if (isEnded || edited.endsWith("\n\n")) return edited;
  // After a block scalar, the last line break is part of the text.
  const [was, is] = [text, edited].map((each) => finalBlockScalar(each, context));
  return is !== undefined && is !== was ? edited : edited.replace(/\n$/, "");
}

/** The tables that the value lacks, and that stay in the text only for their comments. */
function spareTablesIn(after: Tree, wanted: Tree | undefined, found = new Set<Tree>()): Set<Tree> {
  if (after === wanted || !isTable(after)) return found;
  if (wanted === undefined) found.add(after);
  for (const [key, item] of Object.entries(after))
    spareTablesIn(item, isTable(wanted) ? getKey(wanted, key) : undefined, found);
  return found;
}

function finalBlockScalar(text: string, { maxDepth }: Context): string | undefined {
  const root = /[|>]/.test(text) ? parseDocument(text, maxDepth).root : undefined;
  const last = root && lastWithin(root.value);
  return last && isBlockScalar(last) && last.end === text.length - 1 && last.text.endsWith("\n")
    ? last.text
    : undefined;
}

class YamlEditor {
  readonly copies: Splice[] = [];
  private readonly source: Source;
  private readonly context: Context;
  private readonly spare: ReadonlySet<Tree>;
  private readonly anchors: Anchors;

  constructor(source: Source, anchors: Anchors, spare: ReadonlySet<Tree>, context: Context) {
    this.source = source;
    this.anchors = anchors;
    this.spare = spare;
    this.context = context;
  }

  /** With no change to make, it still has to find the aliases of anchors that were altered above. */
  visit(site: EntrySite, change: Change | undefined): void {
    const node = site.entry.value;
    if (!change && this.anchors.altered.size === 0) return;
    if (node.kind === "alias") {
      this.visitAlias(site, node.target, change);
      return;
    }
    if (change) this.anchors.alter(node, change.value);
    const variant = variantOf(node, site.schema, this.context);
    if (variant === undefined) this.visitContent(site, change);
    else if (change && (change.kind !== "table" || !change.changed.has(variant))) this.replace(site, change.value);
    else {
      const payload = { ...site, schema: childOf(site.schema, variant), isPayload: true };
      this.visitContent(payload, change?.changed.get(variant));
    }
  }

  /** An alias stays only if its anchor will hold the value that it must have. */
  private visitAlias(site: EntrySite, target: Scalar | Collection, change: Change | undefined): void {
    if (!change && !this.anchors.altered.has(target)) return;
    const wanted = change ? change.value : read(target, site.schema, this.context);
    if (isSameTree(this.anchors.altered.get(target), wanted)) return;
    const copy = change?.kind === "replace" ? undefined : copyAnchor(this.source, site, target);
    if (copy) this.copies.push(...copy);
    else replace(this.source, site, wanted);
  }

  private visitContent(site: EntrySite, change: Change | undefined): void {
    const node = site.entry.value;
    const { splices } = this.source;
    const earlier = splices.length;
    let rearrangement: Rearrangement | undefined;
    if (node.kind === "map" && hasCompoundKeys(node, site.schema)) {
      const isDeclared = shapeOf(site.schema).kind === "map";
      const fits = !change || (change.kind === "list" && arePairs(change.value, isDeclared));
      if (fits) rearrangement = this.visitList(node, site.schema, change as ListChange | undefined);
    } else if (node.kind === "list" && (!change || change.kind === "list")) {
      rearrangement = this.visitList(node, site.schema, change);
    } else if (node.kind === "map" && (!change || change.kind === "table")) {
      rearrangement = this.visitMap(node, site.schema, change);
    } else if (!change) return;

    if (rearrangement && canRearrange(this.source, site, rearrangement)) {
      if (rearrangement.removed.size + rearrangement.inserted.size === 0) return;
      const isSpare = change !== undefined && this.spare.has(change.value);
      const mayBeBlank = site.column === ROOT ? site.mayBeBlank : isSpare || readEmpty(site.schema) !== null;
      const inner = splices.splice(earlier);
      for (const splice of rearrange(this.source, { ...site, mayBeBlank }, rearrangement, inner)) splices.push(splice);
    } else {
      // The splices within the old value go with it.
      splices.length = earlier;
      this.replace(site, change ? change.value : readContentOf(node, site.schema, this.context));
    }
  }

  /** The entries are visited in their new order, since an alias must still come after its anchor. */
  private visitList(list: Collection, schema: Schema, change: ListChange | undefined): Rearrangement {
    const { entries } = list;
    const visitItem = (index: number, inner: Change | undefined): void => {
      const entry = entries[index] as Entry;
      this.anchors.restore(entry);
      const site = this.source.siteIn(list, entry, childOf(schema, index));
      if (list.kind === "list") this.visit(site, inner);
      else this.visitPair(site, inner);
    };
    if (change?.removed.size) for (const entry of entries) this.anchors.forget(entry);
    const inserted = new Map<number, Addition[]>();
    for (let index = 0; index <= entries.length; index++) {
      const additions = change?.inserted
        .get(index)
        ?.map(({ value, from, change: inner }, step) =>
          from === undefined ? { key: index + step, value } : this.move(from, () => visitItem(from, inner)),
        );
      if (additions) inserted.set(index, additions);
      if (index < entries.length && !change?.removed.has(index)) visitItem(index, change?.changed.get(index));
    }
    return { removed: change?.removed ?? new Set(), inserted };
  }

  private move(from: number, visit: () => void): MovedEntry {
    const earlier = this.source.splices.length;
    visit();
    return { from, splices: this.source.splices.splice(earlier) };
  }

  /** An entry of a map with compound keys, which the tree holds as a list of two. */
  private visitPair(site: EntrySite, change: Change | undefined): void {
    const changeAt = (index: number): Change | undefined => {
      if (change?.kind === "list" && change.removed.size === 0) return change.changed.get(index);
      return change && { kind: "replace", value: (change.value as Tree[])[index] as Tree };
    };
    this.visit({ ...this.source.siteOfKey(site), schema: childOf(site.schema, 0) }, changeAt(0));
    this.visit({ ...site, schema: childOf(site.schema, 1) }, changeAt(1));
  }

  private visitMap(map: Collection, schema: Schema, change: TableChange | undefined): Rearrangement {
    const removed = new Set<number>();
    const inserted = new Map<number, Addition[]>();
    const added = new Set(change?.added);
    const origins = new Map<string, number>();
    let overriding: Addition[] = [];
    const visitEntry = (entry: Entry, key: string, inner: Change | undefined): void => {
      this.visitKey(entry, schema, map.style !== "block");
      this.visit(this.source.siteIn(map, entry, childOf(schema, key)), inner);
    };
    for (const [index, entry] of map.entries.entries()) {
      if (isMerge(entry)) {
        const { keepsMerge, overrides } = planMerge(map, entry, schema, change, this.anchors, this.context);
        if (keepsMerge) {
          this.visitMerge(this.source.siteIn(map, entry, schema));
          overriding = overrides;
        } else {
          removed.add(index);
          if (overrides.length > 0) inserted.set(index, overrides);
        }
      } else {
        const key = keyOf(entry, schema);
        if (change?.moved.has(key)) origins.set(key, index);
        if (change?.removed.has(key)) removed.add(index);
        // A key that the tree lacked may be there with no value.
        else if (added.delete(key)) visitEntry(entry, key, { kind: "replace", value: change?.value[key] as Tree });
        else visitEntry(entry, key, change?.changed.get(key));
      }
      if (removed.has(index)) this.anchors.forget(entry);
    }
    const appended = Array.from(added, (key): Addition => {
      const from = origins.get(key);
      if (from === undefined) return { key, value: change?.value[key] as Tree };
      const entry = map.entries[from] as Entry;
      this.anchors.restore(entry);
      return this.move(from, () => visitEntry(entry, key, change?.moved.get(key)));
    });
    if (overriding.length + appended.length > 0) inserted.set(map.entries.length, [...overriding, ...appended]);
    return { removed, inserted };
  }

  private visitKey(entry: Entry, holder: Schema, inFlow: boolean): void {
    const { key } = entry;
    if (key?.kind !== "alias" || !this.anchors.altered.has(key.target)) return;
    this.source.splice(key.start, key.end, writeKey(keyOf(entry, holder), holder, inFlow));
  }

  /** The aliases that a `<<` names are settled by `planMerge`. A map written in their place may hold others. */
  private visitMerge(site: EntrySite): void {
    const node = site.entry.value;
    if (node.kind === "map") this.visit(site, undefined);
    if (node.kind !== "list") return;
    for (const entry of node.entries) this.visitMerge(this.source.siteIn(node, entry, site.schema));
  }

  private replace(site: EntrySite, value: Tree): void {
    const node = site.entry.value;
    if (isCollection(node)) for (const entry of node.entries) this.anchors.forget(entry);
    replace(this.source, site, value);
  }
}
