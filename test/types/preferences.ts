/** Compiled against the packed package. Each marked line is a mistake that must not compile. */
import { t } from "disk-file";
import { json } from "disk-file/json";
import { openPreferences } from "disk-file/preferences";
import { exactly } from "./exactly.js";

export const prefs = openPreferences({
  project: "MyApp",
  format: json(),
  defaults: { theme: "dark", on: true, recent: [], window: { width: 800 }, aliases: {}, "example.com": 1 },
  types: { theme: t.enum("dark", "light"), recent: t.array(t.string), "window.x": t.i32, ports: t.record(t.u16) },
});

exactly<number>()(prefs.get("window.width"));
exactly<"dark" | "light">()(prefs.get("theme"));
exactly<boolean>()(prefs.get("on"));
exactly<string[]>()(prefs.get("recent"));
exactly<number | undefined>()(prefs.get("window.x"));
exactly<number>()(prefs.get("window.x", 5));
exactly<number | undefined>()(prefs.get("ports.http"));
exactly<number>()(prefs.get(["example.com"]));
exactly<unknown>()(prefs.get("aliases.anything.at.all"));
exactly<number>()(prefs.group("window").get("width"));
exactly<number>()(prefs.toObject().window.width);
export const windowGroup = prefs.group("window");

await prefs.set("window", { width: 1 });
await prefs.set(["ports", "a.b"], 22);
await prefs.batch((draft) => draft.set("on", false));
prefs.onChange("window.width", (width, old) => exactly<number>()(width + old));
prefs.bind("window", { width: 1 }, ["width"]);

// @ts-expect-error
prefs.get("window.depth");
// @ts-expect-error
prefs.get("recent.length");
// @ts-expect-error
prefs.get("example.com");
// @ts-expect-error
prefs.setSync("window.width", "wide");
// @ts-expect-error
prefs.setSync("theme", "blue");
// @ts-expect-error
prefs.group("window").setSync("theme", "dark");
// @ts-expect-error
prefs.bind("window", { width: 1 }, ["height"]);

export function untyped(): number {
  using store = openPreferences({ project: "MyApp", format: json(), exclusive: true });
  store.setSync("any.key", new Date().toISOString());
  store.group("any").setSync(["a.b"], 1);
  exactly<unknown>()(store.get("any.key"));
  return store.get("count", 0) + 1;
}

export const frozen = openPreferences({ project: "MyApp", format: json(), defaults: { width: 800 } as const });
await frozen.set("width", 1024);
export const isLight = openPreferences({ project: "MyApp", format: json() }).get("theme", "dark") === "light";

export function storeFor<Defaults extends object>(defaults: Defaults) {
  return openPreferences({ project: "MyApp", format: json(), defaults });
}

export const projectOf = (options: Parameters<typeof openPreferences>[0]): string => options.project;

const extra: Record<string, unknown> = {};
openPreferences({ project: "MyApp", format: json(), defaults: { extra } }).setSync("extra.count", 1);
openPreferences({ project: "MyApp", format: json(), defaults: extra }).setSync("count", 1);
