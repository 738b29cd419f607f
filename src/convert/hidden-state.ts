/** Get/set pairs, such as those that `accessor` makes, are not fields. This notices when that loses something. */
import { warn } from "../errors.js";
import { isSameValue } from "../schema/copy.js";
import { ANY, type Fields, namesOf, type StructSchema } from "../schema/schema.js";

const watched = new WeakMap<object, Set<string>>();

/** For a class that has undeclared pairs: a function that warns, once for each, if a load would not restore it. */
export function hiddenStateCheck(struct: StructSchema): ((value: Fields) => void) | undefined {
  const pairs = watched.get(struct.sample) ?? pairsOf(struct);
  watched.set(struct.sample, pairs);
  if (pairs.size === 0) return undefined;
  const names = [...namesOf(struct).slice(struct.hasImpliedTag ? 1 : 0), ...struct.skipped];
  return (value) => {
    for (const pair of pairs.size > 0 ? lostPairs(struct, names, pairs, value) : []) {
      pairs.delete(pair);
      const loss = `${struct.className ?? "A class"}'s ${pair} is not saved, as it is a get/set pair or an accessor`;
      const advice = `Declare it: static types = { ${pair}: t.field({}) }. To leave it out, declare t.skip`;
      warn("UNSAVED_FIELD", `${loss}, and a load would not bring its value back. ${advice}.`);
    }
  };
}

function pairsOf(struct: StructSchema): Set<string> {
  const pairs = new Set<string>();
  const fields = new Set([...namesOf(struct), ...struct.skipped]);
  let holder: object | null = struct.sample;
  for (; holder && Object.getPrototypeOf(holder); holder = Object.getPrototypeOf(holder)) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      const { get, set } = Object.getOwnPropertyDescriptor(holder, name) as PropertyDescriptor;
      if (get && set && !fields.has(name)) pairs.add(name);
    }
  }
  return pairs;
}

/** A pair that is derived from the fields reads the same on a new instance that is given them. */
function lostPairs(struct: StructSchema, names: readonly string[], pairs: Set<string>, value: Fields): string[] {
  const twin = struct.create();
  for (const name of names) {
    // What is skipped is lost knowingly, and so is a pair over it.
    const isData = !struct.skipped.has(name) || Object.getOwnPropertyDescriptor(twin, name)?.writable;
    if (isData && typeof value[name] !== "function") Reflect.set(twin, name, value[name]);
  }
  return [...pairs].filter((pair) => {
    try {
      const [own, restored] = [value[pair], twin[pair]];
      return !Object.is(own, restored) && typeof own !== "function" && !isSameValue(own, restored, ANY);
    } catch {
      // A getter that throws has no value to lose.
      return false;
    }
  });
}
