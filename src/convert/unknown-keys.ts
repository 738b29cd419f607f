import { type Fault, isWrongValue, under, valueFault } from "../errors.js";
import { type Fields, namesOf, type StructSchema } from "../schema/schema.js";
import type { Target } from "./encode-any.js";
import { hiddenStateCheck } from "./hidden-state.js";

/**
 * Unknown keys that cannot sit on their object, as they would shadow a method or a skipped field. They are under a
 * hidden property, which a proxy of the object has too, or else in the map, for an object that takes no property.
 */
const SHADOWING = Symbol("unknown keys");
const shadowing = new WeakMap<object, Map<string, unknown>>();
let anyShadowing = false;

const NONE: readonly [string, unknown][] = [];

export function keepUnknownKey(schema: StructSchema, target: Fields, key: string, value: unknown): void {
  const isPlaced = Object.hasOwn(target, key) && typeof target[key] !== "function";
  if (schema.skipped.has(key) || (!isPlaced && (key in target || !Object.isExtensible(target)))) {
    const keys = (shadowingKeysOf(target) ?? new Map()).set(key, value);
    if (!Reflect.defineProperty(target, SHADOWING, { value: keys, configurable: true })) shadowing.set(target, keys);
    anyShadowing = true;
  } else {
    target[key] = value;
  }
}

/** Gives `target` what `source` has under a key that cannot sit on them. False if it is no such key. */
export function copyShadowingKey(schema: StructSchema, target: Fields, source: Fields, key: string): boolean {
  const given = shadowingKeysOf(source);
  if (!given?.has(key)) return shadowingKeysOf(target)?.delete(key) ?? false;
  keepUnknownKey(schema, target, key, given.get(key));
  return true;
}

export function hasShadowingKeys(value: object): boolean {
  return shadowingKeysOf(value) !== undefined;
}

function shadowingKeysOf(value: object): Map<string, unknown> | undefined {
  if (!anyShadowing) return undefined;
  return Object.getOwnPropertyDescriptor(value, SHADOWING)?.value ?? shadowing.get(value);
}

/** Returns a function that lists what a value holds beyond its type's fields, and warns of what it cannot list. */
export function unknownEntries(schema: StructSchema): (value: Fields) => readonly [string, unknown][] {
  const names = namesOf(schema).slice(schema.hasImpliedTag ? 1 : 0);
  const known = new Set([...namesOf(schema), ...schema.skipped]);
  const checkHiddenState = hiddenStateCheck(schema);
  return (value) => {
    checkHiddenState?.(value);
    let entries: [string, unknown][] | undefined;
    let expected = 0;
    for (const key in value) {
      // Fields nearly always come in their declared order, which spares the lookups.
      if (key === names[expected]) expected++;
      else if (!known.has(key)) {
        const { value: plain, get, set } = Object.getOwnPropertyDescriptor(value, key) ?? {};
        // MobX makes a get/set pair of each key that is added to an object.
        const data: unknown = get && set ? value[key] : plain;
        if (data !== undefined && typeof data !== "function" && schema.prototype && key in schema.prototype)
          throw shadowsMember(key);
        entries ??= [];
        if (data !== undefined) entries.push([key, data]);
      }
    }
    const hidden = shadowingKeysOf(value);
    return hidden ? [...hidden, ...(entries ?? NONE)] : (entries ?? NONE);
  };
}

function shadowsMember(key: string): unknown {
  const loss = "is not a declared field, and would not come back, as the object inherits that name";
  return under(key, valueFault("TYPE", `${loss}. For keys that come and go, declare t.record(...)`));
}

/** `depth` is that of the key's value. Editors put `$schema` at the top of a file. */
export function isRejected({ rejectUnknownKeys }: Target, key: string, depth: number): boolean {
  return Boolean(rejectUnknownKeys) && (key !== "$schema" || depth > 1);
}

export function rejectedKey(meant?: string): Fault {
  const hint = meant ? `. It may be a misspelling of ${meant}` : "";
  return Object.assign(valueFault("TYPE", `is not a known field, and unknownKeys is "reject"${hint}`), { isKey: true });
}

/** True if the key whose value gave this error is to be passed over. */
export function isForgivable({ forgives }: { readonly forgives?: boolean }, error: unknown): boolean {
  return Boolean(forgives) && isWrongValue(error) && !error.isKey;
}

/** For a format that stores no field names, and so has no place for an unknown key. */
export function namelessKey(key: string, formatName: string): Fault {
  const loss = `is not a declared field, and ${formatName} stores no field names. Declare it or delete it`;
  return under(key, valueFault("UNSUPPORTED", loss)) as Fault;
}
