// What nearly every program does first. The build watches it run, in a scratch folder.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { defineFile } from "../dist/index.js";
import { json } from "../dist/json.js";

class Settings extends defineFile({ project: "app", name: "settings", format: json() }) {
  theme = "dark";
  fontSize = 14;
}

mkdirSync(dirname(Settings.path()), { recursive: true });
writeFileSync(Settings.path(), '{ "theme": "light", "fontSize": 16 }');
await Settings.load();
