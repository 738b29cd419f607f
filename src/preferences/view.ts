import { deepCopy } from "../schema/copy.js";
import { applyAll, type Change } from "./change.js";
import { type Entry, type Path, readAt, type TypedValue } from "./entry.js";

/** A private copy of the choices, with changes applied that may not be in the file yet. */
export class View {
  readonly root: Entry;
  /** Values by their dotted key, which makes a repeated `get` one lookup. */
  readonly known = new Map<string, TypedValue>();

  constructor(root: Entry) {
    this.root = { ...root, chosen: deepCopy(root.chosen, root.schema) };
  }

  /** It may share objects with the view, so a caller gets a copy. */
  read(path: Path): TypedValue {
    return readAt(this.root, path);
  }

  apply(change: Change): void {
    // An emptied group goes when the change is stored.
    applyAll(this.root, [change], false);
    if (this.known.size > 0) this.known.clear();
  }
}

/** What a `batch` has done so far, which nobody else sees. */
export class Draft extends View {
  readonly changes: Change[] = [];
  /** Every key that it looked at. */
  readonly reads: Path[] = [];
  /** What those keys were before the batch began. */
  readonly before: View;

  constructor(root: Entry) {
    super(root);
    this.before = new View(root);
  }

  override read(path: Path): TypedValue {
    this.reads.push(path);
    return super.read(path);
  }

  override apply(change: Change): void {
    super.apply(change);
    this.changes.push(change);
  }
}
