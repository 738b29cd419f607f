/** A whole application's configuration from one type: layers, a JSON Schema, an editor and a `config` command. */
export { runConfigCommand } from "./command.js";
export { openInEditor } from "./editor.js";
export { jsonSchemaOf } from "./json-schema.js";
export { loadConfig, loadConfigSync } from "./load.js";
export { sourceOf } from "./source.js";
