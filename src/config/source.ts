import { invalidOptions, publicError } from "../errors.js";
import { layeredBaselineOf } from "../file/tracking/base.js";
import { fileOf } from "../file/tracking/origin.js";
import type { LayeredBaseline } from "./choices.js";
import { lineIn } from "./files.js";
import { follow, topOf, treesOf, unknownKey } from "./keys.js";
import { type Layer, layerAt, type Source } from "./layer.js";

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
  const { field, rest } = follow(top, key.replace(/\[(\d+)\]/g, ".$1").split("."), treesOf(file, layers));
  // A list is one thing, so its items share its source.
  if (rest.length > 0 && !/^\d+$/.test(rest[0] as string))
    throw publicError(unknownKey(top, key), "find a source in", file.location.path());
  return sourceAt(layers, field.names);
}

export function sourceAt(layers: readonly Layer[], names: readonly string[]): Source {
  const found = layerAt(layers, names);
  if (!found) return { layer: "default" };
  const [{ layer, name }, line] = [found, lineIn(found, names)];
  return { layer, ...(name !== undefined && { name }), ...(line !== undefined && { line }) };
}
