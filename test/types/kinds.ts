/** Compiled against the packed package. Each marked line is a mistake that must not compile. */
import { DiskError, type DiskFile, defineFile, type Infer, type Types, t } from "disk-file";
import { json } from "disk-file/json";
import { openPreferences } from "disk-file/preferences";
import * as v from "valibot";
import { z } from "zod";
import { exactly } from "./exactly.js";

const options = { project: "MyApp", name: "data", format: json() };

export class Circle {
  radius = 1;
}

export class Square {
  side = 1;
}

export enum Level {
  Low,
  High,
}

export enum Colour {
  Red = "red",
}

export class Settings extends defineFile({ ...options, keys: "kebab-case", invalidValues: "default" }) {
  static types = {
    port: t.field(t.u16, { doc: "The port to listen on.", env: "PORT" }),
    fontSize: t.field({ aliases: ["size"] }),
    width: t.union(t.number, t.literal("auto")),
    shapes: t.array(t.tagged("kind", { circle: Circle, square: Square })),
    level: t.enum(Level),
    colour: t.enum(Colour),
    seen: t.isoDate,
    token: t.field(t.string, { secret: true }),
  } satisfies Types<Settings> & Types<{ token: string }>;
  port = 80;
  fontSize = 14;
  width: number | "auto" = "auto";
  shapes: (Circle | Square)[] = [];
  level = Level.Low;
  colour = Colour.Red;
  seen = new Date(0);
  private token = "";

  hasToken(): boolean {
    return this.token !== "";
  }
}

export class Mistyped {
  static types = {
    // @ts-expect-error
    port: t.field(t.string, { key: "p" }),
    // @ts-expect-error
    width: t.union(t.number, t.literal("auto")),
    // @ts-expect-error
    shape: t.tagged("kind", { circle: Circle, square: Square }),
  } satisfies Types<Mistyped>;
  port = 80;
  width = 80;
  shape = new Circle();
}

// @ts-expect-error
t.field({ alias: "size" });
// @ts-expect-error
t.field(t.u8);
// @ts-expect-error
t.tagged("kind", { count: t.u8 });
// @ts-expect-error
t.union();
// @ts-expect-error
t.literal({});
// @ts-expect-error
defineFile({ ...options, keys: "camelCase" });

export const Source = t.tagged("type", { file: t.object({ path: t.string }), circle: Circle });
export const Sized = t.object({
  size: t.field(t.enum({ Small: "s", Large: 2 }), { key: "Size" }),
  on: t.literal(true),
});
exactly<{ type: "file"; path: string } | Circle>()(defineFile(Source, options).loadSync());
exactly<{ size: "s" | 2; on: true }>()(defineFile(Sized, options).loadSync());
exactly<Level>()(defineFile(t.enum(Level), { ...options, default: () => Level.High }).loadSync());
export const first: Infer<typeof Source> = { type: "file", path: "" };

export const zod = defineFile(z.object({ port: z.number().default(80), at: z.coerce.date() }), options);
export const valibot = defineFile(v.object({ port: v.optional(v.number(), 80) }), options);
exactly<DiskFile<{ port: number; at: Date }>>()(zod);
exactly<{ port: number }>()(await valibot.load());
// @ts-expect-error
await zod.save({ at: new Date() });
// @ts-expect-error
defineFile(z.number(), { ...options, default: () => "" });

export const prefs = openPreferences({
  ...options,
  keys: "snake_case",
  defaults: { fontSize: 14, items: [{ on: true }] },
  types: {
    fontSize: t.field({ aliases: ["size"] }),
    pair: t.tuple(t.u8, t.string),
    port: t.field(t.u16, { key: "p" }),
  },
});
exactly<number>()(prefs.get("fontSize"));
exactly<number | undefined>()(prefs.get("port"));
exactly<boolean | undefined>()(prefs.get("items.0.on"));
exactly<{ on: boolean } | undefined>()(prefs.get(["items", "1"]));
exactly<string | undefined>()(prefs.get("pair.1"));
await prefs.set("items.0.on", false);
// @ts-expect-error
prefs.setSync("items.0.on", 1);
// @ts-expect-error
prefs.get("items.0.off");
// @ts-expect-error
prefs.get("pair.2");

export const linesOf = (error: unknown) => (error instanceof DiskError ? error.issues.map(({ line }) => line) : []);

export class Embedding {
  static types = { vector: t.typedArray(Float32Array) } satisfies Types<Embedding>;
  vector = new Float32Array(3);
}
