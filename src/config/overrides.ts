/** The strongest layers: one for each value that the program gives. */

import { mergesByKey } from "../changes/patch.js";
import { warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { isObject } from "../file/tracking/origin.js";
import { type Field, fieldIn, fieldsIn, findField, nearest, topOf } from "../layers/fields.js";
import { type LayersRead, problemsOf } from "../layers/problems.js";
import { isOpaque } from "../schema/copy.js";
import { readGiven } from "./given.js";

export function readOverrides(file: Definition, overrides: unknown): LayersRead {
  const reading: LayersRead = { layers: [], problems: [] };
  for (const [field, given] of valuesIn(topOf(file), overrides, [])) {
    try {
      reading.layers.push({ layer: "override", ...readGiven(file, field, given) });
    } catch (error) {
      reading.problems.push(...problemsOf(error, { layer: "override" }));
    }
  }
  return reading;
}

/** Parsed flags may be given whole, so a key that is no field, such as `help`, is passed over. */
function* valuesIn(field: Field, given: unknown, above: readonly unknown[]): Iterable<[Field, unknown]> {
  if (given === undefined) return;
  const isGroup = isObject(given) && !Array.isArray(given) && !isOpaque(given);
  if (!isGroup || !mergesByKey(field.type) || above.includes(given)) return yield [field, given];
  for (const [word, item] of Object.entries(given)) {
    const { field: dotted, rest } = findField(field, word);
    const inner = fieldIn(field, word) ?? (rest.length === 0 ? dotted : undefined);
    if (inner) yield* valuesIn(inner, item, [...above, given]);
    else if (item !== undefined) warnIfNear(field, word);
  }
}

function warnIfNear(holder: Field, word: string): void {
  const meant = nearest(
    word,
    fieldsIn(holder).flatMap(({ names }) => names.slice(-1)),
  );
  if (meant) warn("MISSPELT_KEY", `The override ${word} is not used. Did you mean ${meant}?`);
}
