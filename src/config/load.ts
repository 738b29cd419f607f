import { issueOf, isWrongValue, unlessFaulty, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { twins } from "../file/operation.js";
import { noteLoad } from "../file/tracking/base.js";
import { type Baseline, valueAtBaseline } from "../file/tracking/origin.js";
import { isVariableOrOverride, type Layer } from "../layers/layer.js";
import { hasStandardSchema, partialFile } from "../layers/partial.js";
import { errorOf, type Problem, placeOf } from "../layers/problems.js";
import { advance, type Reloaded } from "../layers/reload.js";
import { resolve } from "../layers/resolve.js";
import { deepCopy } from "../schema/copy.js";
import type { Task } from "../storage/tasks/task.js";
import type { Configuration } from "./choices.js";
import { type Locations, locationsOf } from "./locations.js";
import { type ConfigFile, definitionOf, type Layers } from "./options.js";
import { type AllLayers, readLayers } from "./read.js";
import { layeredBaseline } from "./save.js";
import { noteSecrets } from "./secrets.js";

/**
 * Reads a configuration from its layers: the defaults, the system's file, the user's, a project's, the environment
 * and the overrides. It writes nothing. A save of the result writes only what the program changed, to the user's file.
 *
 * @example
 * const settings = await loadConfig(Settings, { findUp: ".acme.toml", env: "ACME_", overrides: { port: flags.port } });
 */
export async function loadConfig<T>(file: ConfigFile<T>, layers: Layers<NoInfer<T>> = {}): Promise<T> {
  return (await loading.load(definitionOf(file), layers)) as T;
}

/** Reads a configuration from its layers, as `loadConfig` does. */
export function loadConfigSync<T>(file: ConfigFile<T>, layers: Layers<NoInfer<T>> = {}): T {
  return loading.loadSync(definitionOf(file), layers) as T;
}

const loading = twins("load", "load", (file, path, given: Layers) => {
  const locations = locationsOf(file, path, given);
  const reading = readLayers(locations);
  function* task(): Task<unknown> {
    const { value, configuration, own } = yield* loadLayers(locations, reading);
    return noteLoad(file, value, layeredBaseline(file, configuration, own));
  }
  return { intent: "read", task };
});

interface Loaded {
  readonly value: unknown;
  readonly configuration: Configuration;
  readonly own: Baseline;
}

function* loadLayers(locations: Locations, reading: Task<AllLayers>): Task<Loaded> {
  const { file, path } = locations;
  const { layers, problems, baselines, paths } = yield* reading;
  const unforgiven = forgive(file, path, problems);
  const resolved = yield* resolveWithWarnings(file, path, layers);
  const all = [...unforgiven, ...resolved.problems.filter((problem) => isIndependent(problem, unforgiven))];
  const own = baselines.get(path);
  if (all.length > 0 || !own) throw errorOf(all, path);

  const { value } = resolved;
  // A schema whose transform goes one way can load what it cannot save.
  const [loaded] = unlessFaulty(() => [file.codec.clone(value)]) ?? [deepCopy(value, file.codec.schema)];
  noteSecrets(file, layers);
  const reload = (latest: Baseline): Task<Reloaded> => loadAgain(locations, new Map(baselines).set(path, latest));
  return { value, configuration: { layers, loaded, paths, reload }, own };
}

function* loadAgain(locations: Locations, lastGood: ReadonlyMap<string, Baseline>): Task<Reloaded> {
  const { file, path } = locations;
  const { value, configuration, own } = yield* loadLayers(locations, readLayers(locations, { lastGood }));
  const old = lastGood.get(path) as Baseline;
  const [before, now] = [yield* valueAtBaseline(old), yield* valueAtBaseline(own)];
  return {
    value,
    baselineWith: (unsaved) =>
      layeredBaseline(file, configuration, advance(partialFile(file), [old, before], [own, now], unsaved)),
  };
}

/** A wrong value is left out of the merge, which must not make it missing, or the whole invalid, as well. */
function isIndependent({ layer, name, fault }: Problem, earlier: readonly Problem[]): boolean {
  const { field } = issueOf(fault);
  const isRepeated = earlier.some((other) => other.name === name && issueOf(other.fault).field === field);
  return earlier.length === 0 || (layer !== undefined && field !== undefined && !isRepeated);
}

/** A class's files were checked as they were read. A Standard Schema sees its input only now. */
function* resolveWithWarnings(file: Definition, path: string, layers: readonly Layer[]): ReturnType<typeof resolve> {
  if (!hasStandardSchema(file)) return yield* resolve(file, layers);
  const files = layers.flatMap(({ locate, name }) => (locate ? name : [])).join(" or ");
  const onDoubt = (code: string, message: string): void => warn(code, `${files || "The configuration"} ${message}`);
  const strict = yield* resolve(file, layers, { onDoubt });
  if (strict.problems.length === 0 || file.options.invalidValues !== "default") return strict;
  const lenient = yield* resolve(file, layers, { forgives: true });
  if (lenient.problems.length === 0) for (const problem of strict.problems) warnOfForgiven(problem, path);
  return lenient;
}

/** Gives the problems that `invalidValues` does not let pass. A file's have had their chance. */
function forgive({ options }: Definition, path: string, problems: readonly Problem[]): Problem[] {
  return problems.filter((problem) => {
    const isForgiven =
      isVariableOrOverride(problem) && options.invalidValues === "default" && isWrongValue(problem.fault);
    if (isForgiven) warnOfForgiven(problem, path);
    return !isForgiven;
  });
}

function warnOfForgiven(problem: Problem, path: string): void {
  warn("INVALID_VALUE", `In ${placeOf(problem, path)}, ${issueOf(problem.fault).message}. It is not used.`);
}
