/** What a class must be like to serve as a type, and how a load makes its instances. */
import { Fault, under } from "../errors.js";
import { deepCopy, fieldsToCopy, isOpaque } from "./copy.js";
import { isType, misdeclared } from "./declarations.js";
import type { Fields, StructSchema } from "./schema.js";
import { isTable } from "./tree.js";
import { t } from "./types.js";

export type Class = (new () => Fields) & { types?: Fields };

/** A new instance, which shows the fields and their defaults. */
export function sampleOf(type: Class): Fields {
  const sample = construct(type);
  const isFile = Object.hasOwn(type, "prototype") && "loadOrDefault" in type;
  if (!isFile && !type.types && isOpaque(sample)) {
    throw misdeclared(`${type.name}, whose state is not in its own fields. Use a t.* type, such as t.custom`);
  }
  if (!type.types && isTable(sample.types) && Object.values(sample.types).some(isBuiltType)) {
    throw under("types", misdeclared("an ordinary field, which would be saved. Write static types"));
  }
  return sample;
}

/** Makes instances that share no default with each other, and whose every field can be assigned. */
export function creatorOf(type: Class, struct: StructSchema): () => Fields {
  const fixed = [...struct.fields.keys()].find((name) => !isAssignable(struct.sample, name));
  if (fixed !== undefined)
    throw under(
      fixed,
      misdeclared(`a field, but a load could not assign it. Use t.skip, or t.custom for ${type.name}`),
    );

  const twin = construct(type);
  // Not yet: the schemas of a recursive type are still being built.
  let copied: string[] | undefined;
  return () => {
    const instance = new type();
    copied ??= fieldsToCopy(struct, twin);
    for (let index = 0; index < copied.length; index++) {
      const name = copied[index] as string;
      instance[name] = deepCopy(instance[name], struct.fields.get(name));
    }
    return instance;
  };
}

/** True if an own get/set pair only reads and assigns the object's data fields. They are tried on a stand-in. */
export function isDerivedPair(sample: Fields, get: () => unknown, set: (value: unknown) => void): boolean {
  const data = Object.entries(Object.getOwnPropertyDescriptors(sample)).filter(([, own]) => own.enumerable && !own.get);
  const used = { toRead: false, toAssign: false, otherwise: false };
  const note = (how: "toRead" | "toAssign", key: string | symbol): true =>
    (used[data.some(([name]) => name === key) ? how : "otherwise"] = true);
  const standIn = new Proxy(Object.create(null), {
    get: (_, key) => note("toRead", key) && (used.otherwise ? undefined : deepCopy(sample[key as string])),
    set: (_, key) => note("toAssign", key),
  });
  try {
    const value = data.length > 0 && get.call(standIn);
    if (used.toRead && !used.otherwise) set.call(standIn, value);
  } catch {
    // It needs the object itself, as for a #private member.
    return false;
  }
  return used.toAssign && !used.otherwise;
}

function construct(type: Class): Fields {
  try {
    return new type();
  } catch (cause) {
    const reason = `class ${type.name} cannot be constructed with no arguments. Give its parameters defaults, or use t.custom`;
    throw new Fault("INVALID_OPTIONS", reason, { cause });
  }
}

/** Stricter than `isType`, as data may have a key called `kind` too. */
function isBuiltType(value: unknown): boolean {
  const parts = isTable(value) && isType(value) ? Object.values(value) : [];
  if (parts.length > 0 && Object.hasOwn(value as object, "isInferred")) return true;
  const isOurs = (part: unknown): boolean => Object.values(t).includes(part as never);
  return isOurs(value) || parts.some((part) => typeof part === "function" || isOurs(part));
}

function isAssignable(instance: object, name: string): boolean {
  for (let holder: object | null = instance; holder; holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return descriptor.writable === true || descriptor.set !== undefined;
  }
  return Object.isExtensible(instance);
}
