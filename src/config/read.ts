/** Reads each of a configuration's layers. */

import { isWrongValue } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { unlessUnreadable } from "../file/load/decode.js";
import type { Baseline } from "../file/tracking/origin.js";
import { pathsOf } from "../file/watch.js";
import type { Layer } from "../layers/layer.js";
import { type LayersRead, problemsOf } from "../layers/problems.js";
import { statsOf } from "../storage/read.js";
import { type Task, tolerate } from "../storage/tasks/task.js";
import { readLayer } from "./files.js";
import { fileAt, firstOwnFile, type Locations } from "./locations.js";
import { readOverrides } from "./overrides.js";
import { VariableReader } from "./variables.js";

export interface AllLayers extends LayersRead {
  /** By path. A file that has a problem has none. */
  readonly baselines: ReadonlyMap<string, Baseline>;
  /** Every file that is a layer or holds a secret, or would if it appeared. */
  readonly paths: readonly string[];
}

interface ReadOptions {
  /** The files' wrong values are passed over in silence. */
  readonly isLenient?: boolean;
  /** The baselines of an earlier reading, whose values are still in use. */
  readonly lastGood?: AllLayers["baselines"];
}

/** The variables and the overrides are taken at the call, and the files are read when the task runs. */
export function readLayers(
  { file, path, given, system, project }: Locations,
  options: ReadOptions = {},
): Task<AllLayers> {
  const baselines = new Map<string, Baseline>();
  const variables = given.env === undefined ? undefined : new VariableReader(file, given.env, given.variables);
  const overrides = readOverrides(file, given.overrides);
  const { layers, problems }: LayersRead = { layers: [], problems: [] };

  function* read(from: Definition, layer: Layer["layer"], name: string): Task<void> {
    // No file is two layers.
    if (layer !== "file" && name === path) return;
    try {
      const reading = yield* readLayer(from, layer, name, options.isLenient, options.lastGood?.get(name));
      if (reading.layer) layers.push(reading.layer);
      baselines.set(name, reading.baseline);
    } catch (error) {
      problems.push(...problemsOf(error, { layer, name }));
      // Its other values may be wrong in ways that only the merged value shows.
      const rest = isWrongValue(error) ? yield* unlessUnreadable(readLayer(from, layer, name, true)) : undefined;
      if (rest?.layer) layers.push(rest.layer);
    }
  }

  return (function* (): Task<AllLayers> {
    for (const { from, isOptional } of system) {
      const name = from.location.path();
      if (!isOptional || (yield* tolerate(statsOf(name)))) yield* read(from, "system", name);
    }
    yield* read(file, "file", path);
    const found = yield* firstOwnFile(project);
    if (found) yield* read(fileAt(file, found), "project", found);
    if (variables) problems.push(...(yield* variables.addTo(layers, overrides.layers)));
    return {
      baselines,
      layers: [...layers, ...overrides.layers],
      problems: [...problems, ...overrides.problems],
      paths: [
        ...system.flatMap(({ from }) => pathsOf(from)),
        ...pathsOf(file, path),
        ...project,
        ...(variables?.paths ?? []),
      ],
    };
  })();
}
