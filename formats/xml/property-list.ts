/**
 * In a property list each `<key>` is followed by one value, whose element names its kind. The tree has a list for each
 * name, and does not say which key has which value, so that is worked out from the text.
 */
import { XmlElement } from "@rgrove/parse-xml";
import {
  applySplices,
  arrange,
  changeBetween,
  childOf,
  fingerprint,
  getKey,
  pairEqual,
  RefusedEdit,
  type Table,
  type Tree,
} from "../../src/plugin/index.js";
import type { ElementEditor, Site } from "./editor.js";
import { removeItems } from "./items.js";
import { expectedForm, type Field } from "./structure.js";

const KEY = "key";
const KINDS = new Set(["string", "integer", "real", "true", "false", "date", "data", "array", "dict"]);

interface OldPair {
  readonly key: XmlElement;
  readonly value: XmlElement;
  /** The value's index among those of its kind. */
  readonly index: number;
}

type NewPair = [key: Tree, kind: string, value: Tree];

/** Adds, removes and moves whole pairs. False, with nothing done, if this is no property list or its pairs all stay. */
export function editPairs(
  editor: ElementEditor,
  element: XmlElement,
  fields: ReadonlyMap<string, Field>,
  site: Site,
  after: Table,
): boolean {
  const before = site.before as Table;
  const names = [...new Set([...fields.keys(), ...Object.keys(after)])];
  const pairs = names.every((name) => name === KEY || KINDS.has(name)) ? pairsIn(element) : undefined;
  if (!pairs) return false;
  const [oldKeys, keys] = [itemsOf(before, KEY), itemsOf(after, KEY)];
  const found = new Map(pairEqual(oldKeys.map(fingerprint), keys.map(fingerprint)).map(([from, to]) => [to, from]));
  const origins = keys.map((_, index) => found.get(index));
  const keepsCount = (name: string): boolean => itemsOf(before, name).length === itemsOf(after, name).length;
  if (names.every(keepsCount) && origins.every((from, index) => (from ?? index) === index)) return false;

  const kinds = kindsOf(
    origins.map((from) => pairs[from ?? -1]?.value.name),
    after,
  );
  const values = new Map(names.map((name) => [name, itemsOf(after, name).values()]));
  const wanted = kinds.map(
    (kind, index): NewPair => [keys[index] as Tree, kind, values.get(kind)?.next().value as Tree],
  );
  rearrangePairs(editor, site, pairs, wanted, origins);
  for (const name of names) {
    const [items, marks = []] = [getKey(after, name), fields.get(name)?.marks];
    const needsMark = Array.isArray(items) && site.guide.field(name).needsListMark(items.length);
    if (!needsMark) for (const mark of marks) editor.splicer.remove(mark);
    else if (marks.length === 0) editor.splicer.append(element, (lead) => editor.writer.listMark(name, lead));
  }
  return true;
}

/** One pair alone may as well be two fields of an object, unless it lies in a `<dict>`. */
function pairsIn(element: XmlElement): OldPair[] | undefined {
  const children = element.children.filter((child) => child instanceof XmlElement);
  const takesTurns =
    children.length % 2 === 0 && children.every(({ name }, index) => (name === KEY) === (index % 2 === 0));
  const hasAttributeField = Object.keys(element.attributes).some((name) => name === KEY || KINDS.has(name));
  if (!takesTurns || hasAttributeField || children.length < (element.name === "dict" ? 2 : 4)) return undefined;
  const counts = new Map<string, number>();
  return Array.from({ length: children.length / 2 }, (_, pair) => {
    const [key, value] = children.slice(2 * pair, 2 * pair + 2) as [XmlElement, XmlElement];
    const index = counts.get(value.name) ?? 0;
    counts.set(value.name, index + 1);
    return { key, value, index };
  });
}

/** Each key keeps the kind that it had, if that has any values left. The other keys take the one kind that is left over. */
function kindsOf(oldKinds: readonly (string | undefined)[], after: Table): string[] {
  const kept = oldKinds.map((kind) => (kind && itemsOf(after, kind).length > 0 ? kind : undefined));
  const countOf = (kind: string | undefined): number => kept.filter((each) => each === kind).length;
  const surpluses = Array.from(KINDS, (kind) => ({ kind, count: itemsOf(after, kind).length - countOf(kind) }));
  const [surplus, another] = surpluses.filter(({ count }) => count !== 0);
  if (!another && (surplus?.count ?? 0) === countOf(undefined))
    return kept.map((kind) => kind ?? (surplus?.kind as string));
  const advice = "Add or remove each key with its value, and add the pairs of one kind in each save";
  throw new RefusedEdit(
    "UNSUPPORTED",
    `it is a property list, and the value does not tell which key has which value. ${advice}`,
  );
}

function itemsOf(table: Table, name: string): Tree[] {
  const items = getKey(table, name);
  return Array.isArray(items) ? items : items === undefined ? [] : [items];
}

function rearrangePairs(
  editor: ElementEditor,
  site: Site,
  pairs: readonly OldPair[],
  wanted: NewPair[],
  origins: (number | undefined)[],
): void {
  const { splicer } = editor;
  const first = pairs[0] as OldPair;
  const lead = splicer.leadOf(first.key);
  const change = arrange(itemsOf(site.before as Table, KEY), wanted, origins, (_, value) => ({
    kind: "replace",
    value,
  }));
  for (const [index, { value }] of change.changed) {
    const old = pairs[index] as OldPair;
    splicer.add([{ start: old.value.start, end: old.value.end, text: valueText(value as NewPair, old) }]);
  }
  const blocks = pairs.map(({ key, value }) => ({ ...splicer.blockOf(key), end: splicer.blockOf(value).end }));
  removeItems(
    splicer,
    pairs.map(({ key }) => key),
    change,
    blocks,
  );
  for (const [index, insertions] of change.inserted) {
    const markup = (): string =>
      insertions.map(({ value, from }) => pairText(value as NewPair, pairs[from ?? -1])).join("");
    const previous = pairs[index - 1];
    if (previous) splicer.insertAfter(previous.value, markup);
    else splicer.insertAbove(first.key, markup);
  }

  function pairText(pair: NewPair, old: OldPair | undefined): string {
    const value = valueText(pair, old);
    if (!old) return lead + newElement(KEY, pair[0]) + splicer.leadOf(first.value) + value;
    const [{ top }, { end }] = [splicer.blockOf(old.key), splicer.blockOf(old.value)];
    return (
      lead +
      applySplices(splicer.text, [{ start: old.value.start, end: old.value.end, text: value }], { start: top, end })
    );
  }

  function valueText([, kind, value]: NewPair, old: OldPair | undefined): string {
    if (old?.value.name !== kind) return newElement(kind, value);
    const own = siteOf(kind, old.index);
    return editor.copy(old.value, own, changeBetween(own.schema, own.before, value));
  }

  function newElement(name: string, value: Tree): string {
    return editor.writer.element({ name }, value, lead, siteOf(name, 0).guide).slice(lead.length);
  }

  function siteOf(name: string, index: number): Site {
    const [schema, guide] = [childOf(site.schema, name), site.guide.field(name)];
    const before = itemsOf(site.before as Table, name)[index] as Tree;
    return expectedForm(schema) === "list"
      ? { schema: childOf(schema, index), guide: guide.repeated(index), before }
      : { schema, guide, before };
  }
}
