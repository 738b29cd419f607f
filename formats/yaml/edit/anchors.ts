/** Follows what an edit does to the anchors, in the order of the new text, so that each alias can be judged. */
import type { Tree } from "../../../src/plugin/index.js";
import { type Alias, type Entry, type Node, nodesIn } from "../nodes.js";

export class Anchors {
  /** Those that the edit alters, with their new values, or with `undefined` if they are gone. */
  readonly altered = new Map<Node, Tree | undefined>();
  /** The nodes that some alias refers to. */
  private readonly targets: ReadonlySet<Node>;

  constructor(aliases: readonly Alias[]) {
    this.targets = new Set(aliases.map(({ target }) => target));
  }

  alter(node: Node, value: Tree): void {
    if (this.targets.has(node)) this.altered.set(node, value);
  }

  /** Notes that the anchors within an entry are gone, or have yet to come. */
  forget(entry: Entry): void {
    for (const node of this.within(entry)) this.altered.set(node, undefined);
  }

  restore(entry: Entry): void {
    if (this.altered.size > 0) for (const node of this.within(entry)) this.altered.delete(node);
  }

  private within(entry: Entry): Node[] {
    return this.targets.size === 0 ? [] : nodesIn(entry).filter((node) => this.targets.has(node));
  }
}
