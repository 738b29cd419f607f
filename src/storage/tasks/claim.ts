import { spellingsOf } from "../spellings.js";
import { runNow } from "./task.js";

const { sep } = process.getBuiltinModule("node:path");

/** What an operation touches, and how. */
export interface Claim {
  readonly paths: readonly string[];
  /** A folder, with everything in it. */
  readonly folder?: string | undefined;
  /** What `replace` leaves does not depend on what was there. */
  readonly intent: "read" | "replace" | "modify";
  /** How long to wait behind the user's own code, in milliseconds. */
  readonly lockTimeout: number;
}

/** A claim's files and its folder, in all their spellings. */
interface Reach {
  readonly paths: readonly string[];
  readonly folders: readonly string[];
}

/** Whether two claims meet, with the links as they are now. */
export function overlap(first: Claim, second: Claim): boolean {
  if (first.paths.some((path) => second.paths.includes(path))) return true;
  return meet(lookUp(first), lookUp(second));
}

/** Knows the last holder of a claim on each file and folder. */
export class Claims<Holder extends { readonly claim: Claim }> {
  readonly #reaches = new Map<Holder, Reach>();
  readonly #lastByPath = new Map<string, Holder>();
  readonly #onFolders = new Set<Holder>();
  /** The last holder, while all have named the very same paths. Until another path comes, nothing is looked up. */
  #alone: Holder | undefined;

  lastAt(path: string): Holder | undefined {
    return this.#lastByPath.get(path);
  }

  /** The holders that `claim` must wait for. They wait for any others. */
  before(claim: Claim): Holder[] {
    if (this.#reaches.size === 0) return [];
    return this.#lastMeeting(this.#needsLookUp(claim) ? this.#compare(claim) : asSpelt(claim));
  }

  /** Makes this the last holder, and returns those that were. */
  add(holder: Holder): Holder[] {
    const looksUp = this.#needsLookUp(holder.claim);
    const reach = looksUp ? this.#compare(holder.claim) : asSpelt(holder.claim);
    const earlier = this.#lastMeeting(reach);
    this.#hold(holder, reach);
    if (!looksUp) this.#alone = holder;
    return earlier;
  }

  delete(holder: Holder): void {
    for (const path of this.#reaches.get(holder)?.paths ?? []) {
      if (this.#lastByPath.get(path) === holder) this.#lastByPath.delete(path);
    }
    this.#reaches.delete(holder);
    this.#onFolders.delete(holder);
    if (this.#alone === holder) this.#alone = undefined;
  }

  #needsLookUp({ paths, folder }: Claim): boolean {
    if (folder !== undefined) return true;
    if (this.#reaches.size === 0) return false;
    const others = this.#alone?.claim.paths;
    return others?.length !== paths.length || paths.some((path, index) => path !== others[index]);
  }

  /** Looks `claim` up, and the holder that has been spared that so far. */
  #compare(claim: Claim): Reach {
    if (this.#alone) this.#hold(this.#alone, lookUp(this.#alone.claim));
    this.#alone = undefined;
    return lookUp(claim);
  }

  #hold(holder: Holder, reach: Reach): void {
    this.#reaches.set(holder, reach);
    for (const path of reach.paths) this.#lastByPath.set(path, holder);
    if (reach.folders.length > 0) this.#onFolders.add(holder);
  }

  #lastMeeting(reach: Reach): Holder[] {
    const byPath = reach.folders.length > 0 ? this.#lastByPath.values() : reach.paths.map((path) => this.lastAt(path));
    return [...new Set([...byPath, ...this.#onFolders])].filter(
      (holder): holder is Holder => holder !== undefined && meet(reach, this.#reaches.get(holder) as Reach),
    );
  }
}

function asSpelt({ paths }: Claim): Reach {
  return { paths, folders: [] };
}

function lookUp({ paths, folder }: Claim): Reach {
  return {
    paths: paths.flatMap((path) => runNow(spellingsOf(path))),
    folders: folder === undefined ? [] : runNow(spellingsOf(folder)),
  };
}

function meet(first: Reach, second: Reach): boolean {
  const covers = ({ paths, folders }: Reach, path: string): boolean =>
    paths.includes(path) || folders.some((folder) => (path + sep).startsWith(folder + sep));
  const coversAny = (one: Reach, { paths, folders }: Reach): boolean =>
    [...paths, ...folders].some((path) => covers(one, path));
  return coversAny(first, second) || coversAny(second, first);
}
