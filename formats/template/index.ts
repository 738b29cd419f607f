import type { TextPlugin } from "../../src/plugin/index.js";
import { withDocs } from "./docs.js";
import { editTemplate } from "./edit.js";
import { type TemplateStyle, writeTemplate } from "./write.js";

/** The same format with docs in its new files, a template, and saves that fill the template in. */
export function withTemplate<Syntax>(style: TemplateStyle, plugin: TextPlugin<Syntax>): TextPlugin {
  return {
    ...withDocs(style, plugin),
    template: (choices, context) => writeTemplate(choices, context, style),
    edit: (source, edit, context) => editTemplate(source, edit, context, plugin, style),
  };
}
