/** Removes, adds and moves the elements of a list. */
import { XmlElement } from "@rgrove/parse-xml";
import {
  type Block,
  type Change,
  type Insertion,
  type ListChange,
  removalTops,
  spliceBlocks,
  survivorsOf,
} from "../../src/plugin/index.js";
import type { Splicer } from "./splicer.js";
import type { Field } from "./structure.js";

export interface ItemList {
  readonly items: readonly XmlElement[];
  readonly change: ListChange;
  /** An item's element. `lead` is what would start a line beside it, and is no part of the result. */
  render(item: Insertion, lead: string): string;
  editInPlace(index: number, change: Change): void;
}

/** Edits lists that lie in one element. `fields` are all that it holds. */
export function rearrange(splicer: Splicer, lists: readonly ItemList[], fields: ReadonlyMap<string, Field>): void {
  let interleaving: InterleavedFields | undefined;
  const pending: PendingInsertion[] = [];
  for (const list of lists) {
    const { items, change } = list;
    const isRearranged = change.removed.size + change.inserted.size > 0;
    if (isRearranged) interleaving ??= interleavingOf(fields);
    const isInterleaved = isRearranged && interleaving?.has(items[0] as XmlElement);
    const lines = isRearranged && !isInterleaved ? wholeLinesOf(splicer, items) : undefined;
    if (isRearranged && !lines && change.value.length === items.length) {
      fillSlots(splicer, list);
      continue;
    }
    for (const [index, inner] of change.changed) list.editInPlace(index, inner);
    if (lines) rearrangeLines(splicer, list, lines);
    else {
      if (change.removed.size > 0)
        removeItems(
          splicer,
          items,
          change,
          items.map((item) => splicer.blockOf(item)),
        );
      for (const insertion of pendingInsertionsOf(splicer, list, isInterleaved ? interleaving : undefined))
        pending.push(insertion);
    }
  }
  // Lists that take turns go on doing so.
  for (const { add } of pending.sort((first, second) => first.step - second.step)) add();
}

/** `blocks` are the items with their comments, and with whatever else goes with them. */
export function removeItems(splicer: Splicer, items: readonly XmlElement[], change: ListChange, blocks: Block[]): void {
  const tops = removalTops(splicer.text, blocks, change);
  for (const index of change.removed) {
    const block = blocks[index] as Block;
    splicer.removeItem(items[index] as XmlElement, { ...block, top: tops.get(index) ?? block.top });
  }
}

function wholeLinesOf(splicer: Splicer, items: readonly XmlElement[]): Block[] | undefined {
  const blocks = items.map((item) => splicer.linesOf(item));
  return blocks.every((block) => block !== undefined) ? blocks : undefined;
}

function rearrangeLines(splicer: Splicer, { items, change, render }: ItemList, blocks: Block[]): void {
  const lead = splicer.leadOf(items.at(-1) as XmlElement);
  const lineOf = (item: Insertion): string => {
    const [origin, block] = [items[item.from ?? -1], blocks[item.from ?? -1]];
    if (!origin || !block) return `${lead.slice(1)}${render(item, lead)}\n`;
    return (
      splicer.text.slice(block.start, origin.start) + render(item, lead) + splicer.text.slice(origin.end, block.end)
    );
  };
  splicer.add(spliceBlocks(splicer.text, blocks, { ...change, render: lineOf }));
}

/** Each place keeps the text and the other elements around it, and gets the item that now has its index. */
function fillSlots(splicer: Splicer, list: ItemList): void {
  const { items, change } = list;
  const sequence = survivorsOf(change);
  for (const [index, slot] of items.entries()) {
    const { top, end } = splicer.blockOf(slot);
    splicer.add([
      { start: top, end, text: withComments(splicer, list, sequence[index] as Insertion, splicer.leadOf(slot)) },
    ]);
  }
}

interface PendingInsertion {
  /** Its index among those that one list adds at one place. */
  readonly step: number;
  add(): void;
}

function pendingInsertionsOf(
  splicer: Splicer,
  list: ItemList,
  interleaving: InterleavedFields | undefined,
): PendingInsertion[] {
  const { items } = list;
  return [...list.change.inserted].flatMap(([index, insertions]) => {
    const [previous, next] = [items[index - 1], items[index]];
    // A new turn begins before the element that opens the next one, or after all that there are.
    const opener = interleaving?.opening[index];
    const opens = opener && next && opener.start <= next.start && opener.start > (previous?.start ?? -1);
    const before = opens ? opener : previous ? undefined : next;
    const after = interleaving && !next ? interleaving.last : previous;
    return insertions.map((item, step): PendingInsertion => {
      const markup = (lead: string): string => lead + withComments(splicer, list, item, lead);
      return {
        step,
        add: () => (before ? splicer.insertAbove(before, markup) : splicer.insertAfter(after as XmlElement, markup)),
      };
    });
  });
}

function withComments(splicer: Splicer, { items, render }: ItemList, item: Insertion, lead: string): string {
  const origin = items[item.from ?? -1];
  return origin ? splicer.withComments(origin, render(item, lead)) : render(item, lead);
}

/** Elements of several names that take turns, as the keys and values of a property list do. */
interface InterleavedFields {
  /** Takes the first element of a field. */
  has(first: XmlElement): boolean;
  /** The elements of the field that comes first. */
  readonly opening: readonly XmlElement[];
  readonly last: XmlElement | undefined;
}

function interleavingOf(fields: ReadonlyMap<string, Field>): InterleavedFields {
  const runs = Array.from(fields.values(), ({ parts }) => parts.filter((part) => part instanceof XmlElement));
  const elements = runs.flat().sort((first, second) => first.start - second.start);
  const indexes = new Map(elements.map((element, index) => [element, index]));
  const indexOf = (element: XmlElement | undefined): number => indexes.get(element as XmlElement) ?? 0;
  const parted = runs.filter((run) => run.length > 1 && indexOf(run.at(-1)) - indexOf(run[0]) >= run.length);
  const partedElements = new Set(parted.flat());
  // A name that occurs once takes its turn too, if it comes right after such an element.
  const single = runs.filter(
    (run) => run.length === 1 && partedElements.has(elements[indexOf(run[0]) - 1] as XmlElement),
  );
  const interleaved = new Set([...partedElements, ...single.flat()]);
  return {
    has: (first) => interleaved.has(first),
    opening: parted[0] ?? [],
    last: elements.findLast((each) => interleaved.has(each)),
  };
}
