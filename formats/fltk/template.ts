import type { TextPlugin } from "../../src/plugin/index.js";
import { withDocs } from "../template/docs.js";

export function withComments<Syntax>(plugin: TextPlugin<Syntax>): TextPlugin {
  // FLTK reads 1,023 bytes of a line, and would take the rest for an entry.
  return withDocs(plugin, { comment: (line) => `; ${line.replace(/.{250}(?=.)/gu, "$&\n; ")}` });
}
