// A command-line tool. Try: cli.ts --port 80, ACME_FONT_SIZE=20 cli.ts, cli.ts config set window.width 640
import { parseArgs } from "node:util";
import { Dir, defineFile, type Types, t } from "disk-file";
import { loadConfig, runConfigCommand } from "disk-file/config";
import { toml } from "disk-file/toml";

const place = { dir: Dir.Config, project: "acme", name: "config", schemaUrl: "https://example.com/acme.json" };
class Settings extends defineFile({ ...place, format: toml(), keys: "kebab-case", writes: "changes" }) {
  static types = { port: t.field(t.u16, { doc: "The port to listen on." }) } satisfies Types<Settings>;
  port = 8080;
  fontSize = 14;
  window = { width: 800, height: 600 };
}

const options = { config: { type: "string" }, port: { type: "string" }, zoom: { type: "boolean" } } as const;
const args = process.argv.slice(2);
const { tokens } = parseArgs({ options, args, strict: false, tokens: true });
const at = tokens.find((token) => token.kind === "positional" && token.value === "config")?.index;
const { values: flags } = parseArgs({ options, args: args.slice(0, at) });
const file = Settings.with({ path: flags.config });
const layers = { system: true, findUp: ".acme.toml", env: "ACME_", overrides: { port: flags.port } };

if (at !== undefined) process.exitCode = await runConfigCommand(file, args.slice(at + 1), layers);
else {
  await file.loadOrCreate(); // The first run leaves a commented file.
  const settings = await loadConfig(file, layers);
  if (flags.zoom) settings.fontSize += 2;
  await settings.save(); // Only what the program changed.
  console.log(`Port ${settings.port}, ${settings.fontSize} points, ${settings.window.width} wide`);
}
