/** The formats that the command knows, by name and by extension. */

import { bson } from "../../formats/bson/index.js";
import { fltk } from "../../formats/fltk/index.js";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { pickle } from "../../formats/pickle/index.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { Fault } from "../errors.js";
import { Definition } from "../file/definition.js";
import { FORMAT_BY_EXTENSION } from "../location/extensions.js";
import type { Format, Plugin } from "../plugin/contract.js";
import { t } from "../schema/types.js";

const { basename } = process.getBuiltinModule("node:path");

const SELF_DESCRIBING = new Map<string, () => Format>(
  Object.entries({ json, jsonl, toml, yaml, ron, xml, fltk, messagepack, bson, pickle }),
);
export const FORMAT_NAMES = [...SELF_DESCRIBING.keys(), "bincode", "postcard"];

/** Beside our own extensions, those that other programs give. */
const NAME_BY_EXTENSION = new Map([
  ...FORMAT_BY_EXTENSION,
  ...Object.entries({ jsonc: "json", ndjson: "jsonl", msgpack: "messagepack", pkl: "pickle" }),
  // Postcard has this extension too, but no header to show.
  ["bin", "bincode"],
]);

/** The command has no option to raise it. */
export const MAX_BYTES = 2 ** 30;

/** For a format's name or one of its extensions. */
export function formatNamed(name: string): string | undefined {
  return FORMAT_NAMES.includes(name) ? name : NAME_BY_EXTENSION.get(name);
}

/** The last extension that names a format, since `.gz`, an envelope or a backup's stamp may follow it. */
export function formatOfPath(path: string, option: string): string {
  const names = endingsOf(path).map((ending) => NAME_BY_EXTENSION.get(ending));
  const name = path === "-" ? "json" : names.findLast(Boolean);
  if (name) return name;
  throw new Fault("INVALID_OPTIONS", `its name does not show its format. Give that with ${option}`);
}

export function endingsOf(path: string): string[] {
  return basename(path).toLowerCase().split(".").slice(1);
}

export function needsType(format: string): boolean {
  return !SELF_DESCRIBING.has(format);
}

/** Any data in this format, at no place. The key of a version is data too, as the command has no migrations. */
export function untypedFile(format: string): Definition {
  const plugin = SELF_DESCRIBING.get(format)?.();
  if (!plugin) {
    const advice = "Use a program that declares it";
    throw new Fault(
      "UNSUPPORTED",
      `bincode and postcard store no names or kinds of values, so the type is needed. ${advice}`,
    );
  }
  const unversioned = { ...plugin, unversioned: true } as Plugin;
  return new Definition(t.any, {
    project: "unused",
    name: "unused",
    format: unversioned,
    limits: { maxBytes: MAX_BYTES },
  });
}
