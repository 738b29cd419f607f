import { invalidOptions, publicError } from "../errors.js";
import { layeredBaselineOf } from "../file/tracking/base.js";
import { fileOf } from "../file/tracking/origin.js";
import { findField, topOf, treesOf, unknownKey } from "../layers/fields.js";
import { type Layer, layersAt, type Source } from "../layers/layer.js";
import type { LayeredBaseline } from "./choices.js";
import { lineIn } from "./files.js";

/**
 * Tells which layer gave a value when `loadConfig` read it. For an object, it is the strongest that gave any part.
 *
 * @example
 * sourceOf(settings, "window.width"); // { layer: "project", name: "/srv/app/.acme.toml", line: 2 }
 */
export function sourceOf(config: object, key: string): Source {
  const file = fileOf(config);
  const baseline = file && (layeredBaselineOf(file, file.location.path(), config) as LayeredBaseline | undefined);
  if (!baseline || typeof key !== "string")
    throw invalidOptions("sourceOf needs a value that loadConfig gave, and a key");
  const top = topOf(file);
  const { layers } = baseline.configuration;
  const { field, rest } = findField(top, key.replace(/\[(\d+)\]/g, ".$1"), treesOf(file, layers));
  // A list is one thing, so its items share its source.
  if (rest.length > 0 && !/^\d+$/.test(rest[0] as string))
    throw publicError(unknownKey(top, key), "find a source in", file.location.path());
  return sourceAt(layers, field.names);
}

export function sourceAt(layers: readonly Layer[], names: readonly string[]): Source {
  const found = layersAt(layers, names).at(-1);
  if (!found) return { layer: "default" };
  const [{ layer, name }, line] = [found, lineIn(found, names)];
  return { layer, ...(name !== undefined && { name }), ...(line !== undefined && { line }) };
}
