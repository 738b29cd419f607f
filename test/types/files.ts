/** Compiled against the packed package. Each marked line is a mistake that must not compile. */
import {
  Dir,
  DiskError,
  type DiskFile,
  defineFile,
  type Infer,
  type Metadata,
  type TypeLike,
  type Types,
  t,
} from "disk-file";
import { gitBackups } from "disk-file/git";
import { json } from "disk-file/json";
import { pako } from "disk-file/pako";
import * as v from "valibot";
import { z } from "zod";
import { exactly } from "./exactly.js";

const options = { project: "MyApp", name: "data", format: json() };

export class Track {
  title = "";
}

export class Settings extends defineFile({ ...options, dir: Dir.Config }) {
  static types = { tracks: t.array(Track), cover: t.bytes, token: t.nullable(t.string) } satisfies Types<Settings>;
  tracks: Track[] = [];
  cover = new Uint8Array();
  token: string | null = null;
  path = "";
  size = 0;
  name = "";
}

export class Extended extends Settings {
  static override types = { ...Settings.types, plays: t.u64 } satisfies Types<Extended>;
  plays = 0n;
}

export const settings = await Settings.loadOrCreate();
export const twin = Settings.gzip();
exactly<Settings>()(settings);
exactly<Extended>()(Extended.loadSync());
exactly<DiskFile<Settings>>()(Settings.with({ name: "other" }));
exactly<Metadata>()(await settings.saveAtomic());
exactly<Settings>()(await Settings.update(async (value) => value.size++));
Settings.watch((value) => exactly<Settings>()(value));

// @ts-expect-error
await Settings.save(new Track());
// @ts-expect-error
settings.load();
// @ts-expect-error
defineFile({ ...options, format: json });
// @ts-expect-error
defineFile({ project: "MyApp", format: json() });
// @ts-expect-error
defineFile({ ...options, dir: "home" });

export class Mistyped {
  // @ts-expect-error
  static types = { plays: t.u64 } satisfies Types<Mistyped>;
  plays = 0;
}

export class Misnamed {
  // @ts-expect-error
  static types = { play: t.u32 } satisfies Types<Misnamed>;
  plays = 0;
}

export class NeedsArguments {
  constructor(readonly size: number) {}
}
// @ts-expect-error
defineFile(NeedsArguments, options);

export const Shape = t.variants({ Dot: t.unit, Box: t.object({ side: t.u32, label: t.optional(t.string) }) });
export const shapes = defineFile(t.map(t.enum("a", "b"), t.tuple(Shape, t.i64)), options);
exactly<Map<"a" | "b", [Infer<typeof Shape>, bigint]>>()(await shapes.load());
await shapes.save(new Map([["a", [{ type: "Box", value: { side: 1 } }, 1n]]]));
// @ts-expect-error
await shapes.save(new Map([["a", [{ type: "Box", value: 1 }, 1n]]]));

export const recent = defineFile(t.array(t.string), { ...options, default: () => [] });
await recent.update((list) => list.splice(10));
for await (const item of recent.loadEach()) exactly<string>()(item);
// @ts-expect-error
await recent.saveEach([1]);
// @ts-expect-error
defineFile(t.array(t.string), { ...options, default: () => [1] });

export const count = defineFile(t.u32, { ...options, default: () => 0 });
await count.update(async (value) => value + 1);
// @ts-expect-error
await count.update((value) => void value);

export const evolving = defineFile(Track, {
  ...options,
  gzip: { level: 6, engine: pako() },
  backups: gitBackups(),
  onRecover: ({ error, backup }) => console.log(error.code, backup.time),
  formerly: [{ name: "older" }],
  validate: z.object({ title: z.string() }),
  migrations: { 2: (old) => ({ ...old, title: old.name }), 3: { from: Track, up: async (old: Track) => old } },
}).with({ validate: v.object({ title: v.string() }), backups: { keep: 2 } });

export const mode = defineFile(t.enum("a", "b"), { ...options, default: () => "a" });
export const pair = defineFile(t.tuple(t.u8, Shape), { ...options, default: () => [1, { type: "Dot" }] });
exactly<"a" | "b">()(await mode.update(async () => "b" as const));

export const shared = { engine: pako(), backups: gitBackups(), optional: t.optional };

export function fileFor<T>(type: TypeLike<T>, start: () => T) {
  return defineFile(type, { ...options, default: start });
}

export function stamp<T extends object>(file: DiskFile<T>) {
  return file.update((value) => void Object.assign(value, { stamped: true }));
}

// Types that a program derives from ours.
type HandleOptions = Parameters<typeof defineFile>[1];
export const titleOf = ({ project, name }: HandleOptions): string[] => [project, name];
export const byPath: HandleOptions = { path: "data.json", format: json() };
export const grow: Parameters<typeof Settings.update<Settings>>[0] = (settings) => void settings.size++;
export const growNow: Parameters<typeof Settings.updateSync<Settings>>[0] = (settings) => void settings.size++;

export class ImportError extends DiskError {
  override issues: string[] = [];
}
