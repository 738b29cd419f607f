import { invalidOptions } from "../errors.js";
import { Definition } from "./definition.js";
import { addMethods } from "./handle.js";
import type { FileOptions } from "./options.js";
import { fileOf, refuseOrigins } from "./tracking/origin.js";

/** A base class whose statics and saves go to the file of whichever subclass they are called on. */
export function fileClass(options: FileOptions): object {
  class DiskFileBase {
    constructor() {
      refuseOrigins(this);
    }
  }
  // Bad options are refused now, though the class that they are for does not exist yet.
  const checked = new Definition(DiskFileBase, options).options;
  const definitions = new WeakMap<object, Definition>();

  function definitionOf(subclass: object): Definition {
    if (typeof subclass !== "function")
      throw invalidOptions("a method was called apart from its class or instance. Write () => Settings.load()");
    const definition = definitions.get(subclass) ?? new Definition(subclass, checked);
    definitions.set(subclass, definition);
    return definition;
  }

  addMethods(
    DiskFileBase,
    (subclass, given) => [definitionOf(subclass), ...given],
    (name) => !name.startsWith("append"),
  );
  addMethods(
    DiskFileBase.prototype,
    (instance, [options]) => [fileOf(instance) ?? definitionOf(instance?.constructor), instance, options],
    (name) => name.startsWith("save") && name !== "saveEach",
  );
  return DiskFileBase;
}
