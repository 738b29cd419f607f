import { invalidOptions } from "../errors.js";
import { Definition } from "./definition.js";
import { Handle, handleOf } from "./handle.js";
import type { FileOptions } from "./options.js";
import { originOf } from "./origin.js";

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** A base class whose statics and saves go to a handle for whichever subclass they are called on. */
export function fileClass(options: FileOptions): object {
  class DiskFileBase {}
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

  for (const name of Object.getOwnPropertyNames(Handle.prototype)) {
    if (name === "constructor") continue;
    const method = (Handle.prototype as unknown as Methods)[name] as Methods[string];
    addMethod(DiskFileBase, name, function (...args) {
      return method.apply(handleOf(definitionOf(this)), args);
    });
    if (!name.startsWith("save") || name === "saveEach") continue;
    addMethod(DiskFileBase.prototype, name, function () {
      return method.call(handleOf(originOf(this) ?? definitionOf(this?.constructor)), this);
    });
  }
  return DiskFileBase;
}

function addMethod(target: object, name: string, value: (this: object, ...args: unknown[]) => unknown): void {
  Object.defineProperty(target, name, { value, writable: true, configurable: true });
}
