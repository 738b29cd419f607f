import { underAll } from "../errors.js";
import { inferFrom } from "../schema/analyse.js";
import { deepCopy, isSameValue } from "../schema/copy.js";
import { type Fields, type Schema, shapeOf } from "../schema/schema.js";
import type { Change } from "./change.js";
import type { Path } from "./entry.js";
import type { Store, Write } from "./store.js";

interface BoundField {
  readonly name: string;
  readonly schema: Schema;
  /** The store knows no type for it, so the object's own value gave one. */
  readonly isInferred: boolean;
  readonly startsNull: boolean;
  /** Its value when it was last read or written, and whether the store is sure to have that. */
  known: { readonly value: unknown; isStored: boolean };
}

/** Ties some fields of an object to the keys of a group. It does not keep the object alive. */
export class Binding {
  readonly #store: Store;
  readonly #group: Path;
  readonly #object: WeakRef<Fields>;
  readonly #fields: BoundField[];

  constructor(store: Store, group: Path, object: Fields, names: readonly string[]) {
    this.#store = store;
    this.#group = group;
    this.#object = new WeakRef(object);
    this.#fields = names.map((name) => this.#read(name, object[name]));
    for (const { name, schema, known } of this.#fields) {
      if (!isSameValue(object[name], known.value, schema)) object[name] = deepCopy(known.value, schema);
    }
  }

  get isAlive(): boolean {
    return this.#object.deref() !== undefined;
  }

  /** Only fields that changed, as the rest may be defaults, or may have been set by another process since. */
  write(): Write {
    const object = this.#object.deref();
    const hasChanged = ({ name, schema, known }: BoundField): boolean =>
      !known.isStored || !isSameValue(object?.[name], known.value, schema);
    const changed = object ? this.#fields.filter(hasChanged) : [];
    for (const field of changed) field.known = { value: deepCopy(object?.[field.name], field.schema), isStored: false };
    const written = changed.map(({ known }) => known);
    const onStored = (): void => {
      for (const known of written) known.isStored = true;
    };
    return { changes: changed.map((field) => this.#changeOf(field)), onStored };
  }

  #changeOf({ name, schema, isInferred, startsNull, known: { value } }: BoundField): Change {
    const { codec, holdsNull } = this.#store.file;
    // As in the store itself, a format with no null leaves the key out where that reads the same.
    const isAbsent = value === null && startsNull && !holdsNull;
    const stored = !isInferred
      ? value
      : isAbsent
        ? undefined
        : this.#converted(name, () => codec.encodePart(schema, value, 0));
    return this.#store.changeTo([...this.#group, name], stored);
  }

  #read(name: string, held: unknown): BoundField {
    const { schema: declared, value: stored } = this.#store.view().read([...this.#group, name]);
    const isInferred = shapeOf(declared).kind === "any";
    const schema = isInferred ? inferFrom(held) : declared;
    const decode = (): unknown => this.#store.file.codec.decodePart(schema, stored, 0, deepCopy(held, schema));
    const value =
      stored !== undefined && isInferred
        ? this.#converted(name, decode)
        : deepCopy(stored === undefined ? held : stored, schema);
    return { name, schema, isInferred, startsNull: held === null, known: { value, isStored: true } };
  }

  #converted(name: string, convert: () => unknown): unknown {
    try {
      return convert();
    } catch (error) {
      throw underAll([...this.#group, name], error);
    }
  }
}
