import type { TextPlugin } from "../../src/plugin/index.js";
import { withDocs } from "../template/docs.js";

export function withComments<Syntax>(plugin: TextPlugin<Syntax>): TextPlugin {
  // Two hyphens would end the comment.
  return withDocs(plugin, { comment: (line) => `<!-- ${line.replace(/-(?=-)/g, "- ")} -->`, lineStart: /^ *</ });
}
