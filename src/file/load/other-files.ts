/** What to say when a file is missing, but a name shows that the program may have meant something else. */

import { Fault, warn } from "../../errors.js";
import { FORMAT_BY_EXTENSION, OTHER_COMPRESSION } from "../../location/extensions.js";
import { requireReachable } from "../../storage/links.js";
import { statsOf } from "../../storage/read.js";
import { runNow, type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";

export function* throwNotFound(file: Definition, path: string): Task<never> {
  yield* requireReachable(path);
  const twin = yield* twinOf(file, path);
  const gzip = `gzip: ${twin === `${path}.gz`}`;
  const hint = twin
    ? `${twin} does. Load that with ${gzip}, or take it over with formerly: [{ ${gzip} }]`
    : describeOtherFormat(file, path);
  const usual = "it does not exist. Save it first, or use loadOrDefault or loadOrCreate";
  throw new Fault("NOT_FOUND", hint ? `it does not exist, but ${hint}` : usual);
}

/** The path with or without `.gz`, if that file exists. */
export function* twinOf(file: Definition, path: string): Task<string | undefined> {
  const twin = file.twinPathOf(path);
  return (yield* tolerate(statsOf(twin), "ENAMETOOLONG"))?.isFile() ? twin : undefined;
}

/** For a program that has changed its format and forgotten `formerly`. */
export function warnOfOtherFormat(file: Definition, path: string): void {
  const hint = describeOtherFormat(file, path);
  if (hint) warn("OTHER_FORMAT", `${path} does not exist, but ${hint}.`);
}

function describeOtherFormat({ location, options, plugin }: Definition, path: string): string | undefined {
  const [extension] = plugin.extension.split(".");
  // Under an extension of the program's own, a change of format leaves the name as it was.
  if (options.formerly?.length === 0 || !extension || !location.suffix.startsWith(`.${extension}`)) return undefined;
  const [stem, envelopes] = [path.slice(0, -location.suffix.length), location.suffix.slice(extension.length + 1)];
  for (const [other, format] of FORMAT_BY_EXTENSION) {
    for (const ending of new Set([envelopes, "", ".gz"])) {
      const found = `${stem}.${other}${ending}`;
      // The thread pool would take longer to answer than the system does.
      if (found === path || !runNow(tolerate(statsOf(found)))?.isFile()) continue;
      const gzip = found.endsWith(".gz") === Boolean(options.gzip) ? "" : `, gzip: ${!options.gzip}`;
      const call = /\.(?:sealed|enc)/.test(ending) || other === "bin" ? "theOldFormat" : `${format}()`;
      const entry = `{ format: ${call}${other === "yaml" ? ', extension: "yaml"' : ""}${gzip} }`;
      return `${found} does. To take that over, add formerly: [${entry}]. If it is unrelated, add formerly: []`;
    }
  }
  return undefined;
}

/** For a file that is about to be created. A format of plain bytes may well be given compressed ones. */
export function warnOfCompressedName({ plugin }: Definition, path: string): void {
  const [ending] = OTHER_COMPRESSION.exec(path) ?? [];
  if (!ending || plugin.streams === "chunks") return;
  warn("NOT_COMPRESSED", `${path} is not compressed as ${ending} says. Only gzip is built in: end the name in .gz.`);
}
