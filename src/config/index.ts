/** A whole application's configuration from one type: layers, a JSON Schema, an editor and a `config` command. */
export { runConfigCommand } from "./command/index.js";
export { openInEditor } from "./editor.js";
export { jsonSchemaOf } from "./json-schema/index.js";
export { loadConfig, loadConfigSync } from "./load.js";
export { sourceOf } from "./source.js";
