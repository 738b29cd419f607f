/** Recognises items that have changed a little, by what told them apart from the rest of their list. */
import { claimHeap, claimItem } from "../convert/heap.js";
import { isTable, type Tree } from "../schema/tree.js";
import { addTo, type IndexPair } from "./align.js";
import { fingerprint } from "./fingerprint.js";

/** What an item has, and how much each of those says about it. */
type Features = Map<string, number>;

/** A feature of more items than this points to none of them, which also keeps the search linear. */
const MAX_SHARERS = 8;
/** How many of the other items are enough to show what is common in a list. */
const SAMPLE = 32;
const MAX_TEXT = 500;
/** The least that the features of one item take. */
const FEATURES_BYTES = 1500;

/** Pairs old items with the new ones that resemble them. `others` are the old items that are paired already. */
export function pairSimilar(olds: Tree[], news: Tree[], others: Tree[]): IndexPair[] {
  claimHeap(olds.length * FEATURES_BYTES);
  const pairs: IndexPair[] = [];
  const [freeOlds, freeNews] = [new Map(olds.entries()), new Map(news.entries())];
  // Whole values are better evidence than parts of their spelling, so a smaller share of them will do.
  for (const [featuresOf, enough] of [[valuesIn, 0.25] as const, [trigramsIn, 0.45] as const]) {
    if (freeOlds.size === 0 || freeNews.size === 0) break;
    const sample = [...others.slice(0, SAMPLE), ...pairs.slice(0, SAMPLE).map(([old]) => olds[old] as Tree)];
    const candidates = scored(freeOlds, freeNews, sample, featuresOf).filter(({ share }) => share >= enough);
    for (const { old, next } of candidates) {
      if (freeOlds.has(old) && freeNews.delete(next) && freeOlds.delete(old)) pairs.push([old, next]);
    }
  }
  return pairs;
}

/**
 * Gives a test of whether a changed item is surely the old one at `from`: they share a name that no other old item has,
 * and it has taken no such name from another. A scalar is only ever paired with one that it resembles or has replaced.
 */
export function sureMatchTest(olds: readonly Tree[]): (item: Tree, from: number) => boolean {
  const owners = new Map<string, number[]>();
  for (const [index, old] of olds.entries()) for (const name of namesIn(old)) addTo(owners, name, index);
  return (item, from) => {
    if (!isTable(item) && !Array.isArray(item)) return true;
    const sole = Array.from(namesIn(item), (name) => owners.get(name) ?? []).filter((indexes) => indexes.length === 1);
    return sole.length > 0 && sole.every(([index]) => index === from);
  };
}

/** The texts that may name an item. Numbers, which are text in XML and FLTK, are left out since items get renumbered. */
function namesIn(item: Tree): Set<string> {
  const names = new Set<string>();
  visitScalars(item, "", (key, value) => {
    if (typeof value === "string" && Number.isNaN(Number(value))) names.add(featureOf(key, value));
  });
  return names;
}

function featureOf(key: string, value: Tree): string {
  return `${key}=${fingerprint(value)}`;
}

interface Candidate {
  readonly old: number;
  readonly next: number;
  /** How much of what marked the old item the new one has, from 0 to 1. */
  readonly share: number;
}

/** The likeliest first, and of those the nearest. */
function scored(
  olds: Map<number, Tree>,
  news: Map<number, Tree>,
  sample: Tree[],
  featuresOf: (item: Tree) => Features,
): Candidate[] {
  const sharers = new Map<string, number[]>();
  for (const item of sample) for (const feature of featuresOf(item).keys()) addTo(sharers, feature, -1);
  const shares = new Map(Array.from(olds, ([old, item]) => [old, featuresOf(item)]));
  for (const [old, features] of shares) for (const feature of features.keys()) addTo(sharers, feature, old);
  for (const features of shares.values()) {
    const weigh = (feature: string, weight: number): number => weight / (sharers.get(feature) as number[]).length ** 2;
    let total = 0;
    for (const [feature, weight] of features) total += weigh(feature, weight);
    for (const [feature, weight] of features) features.set(feature, weigh(feature, weight) / total);
  }

  const candidates: Candidate[] = [];
  for (const [next, item] of news) {
    const sums = new Map<number, number>();
    for (const feature of featuresOf(item).keys()) {
      const found = sharers.get(feature) ?? [];
      if (found.length > MAX_SHARERS) continue;
      for (const old of found) sums.set(old, (sums.get(old) ?? 0) + (shares.get(old)?.get(feature) ?? 0));
    }
    for (const [old, share] of sums) {
      candidates.push({ old, next, share });
    }
  }
  const distance = ({ old, next }: Candidate): number => Math.abs(old - next);
  return candidates.sort((first, second) => second.share - first.share || distance(first) - distance(second));
}

/** Each scalar under its key. Text is likelier to be a name than a number is, and so is what comes first. */
function valuesIn(item: Tree): Features {
  const features: Features = new Map();
  visitScalars(item, "", (key, value) => {
    const weight = typeof value === "string" ? 1.5 : typeof value === "boolean" || value === null ? 0.2 : 1;
    features.set(featureOf(key, value), features.size === 0 ? weight * 1.5 : weight);
  });
  return features;
}

function trigramsIn(item: Tree): Features {
  const features: Features = new Map();
  visitScalars(item, "", (key, value) => {
    const text = `\n${(typeof value === "string" ? value : fingerprint(value)).slice(0, MAX_TEXT)}\n`;
    for (let end = 3; end <= text.length && features.size < MAX_TEXT; end++) {
      claimItem();
      features.set(key + text.slice(end - 3, end), 1);
    }
  });
  return features;
}

function visitScalars(tree: Tree, key: string, visit: (key: string, value: Tree) => void): void {
  if (Array.isArray(tree) || tree instanceof Map) for (const item of tree) visitScalars(item, key, visit);
  else if (isTable(tree)) for (const [name, item] of Object.entries(tree)) visitScalars(item, name, visit);
  else visit(key, tree);
}
