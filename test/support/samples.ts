/** A type that has every kind of collection and scalar, for tests that damage its files. */
import { t } from "../../src/index.js";

export class Track {
  static types = { id: t.u32, tags: t.set(t.string), gain: t.f32, note: t.optional(t.string) };
  id = 0;
  title = "";
  tags = new Set();
  gain = 0;
}

export class Album {
  static types = {
    tracks: t.array(Track),
    plays: t.map(t.u16, t.array(t.i64)),
    credits: t.record(t.nullable(t.char)),
    shapes: t.array(t.variants({ Dot: t.unit, Line: t.tuple(t.i8, t.number), Kind: t.enum("a", "b") })),
  };
  tracks = [];
  plays = new Map();
  credits = {};
  shapes = [];
  cover = new Uint8Array();
  added = new Date(0);
  isLive = false;
}

export function tracks(count) {
  const fieldsOf = (id) => ({ id: id * 300, title: `É "${id}", [{`, tags: new Set(["a", `b${id}`]), gain: id / 2 });
  return Array.from({ length: count }, (_, id) => Object.assign(new Track(), fieldsOf(id), id % 2 && { note: "\\" }));
}

export function album(count = 3) {
  return Object.assign(new Album(), {
    tracks: tracks(count),
    plays: new Map([1, 7, 300].map((key) => [key, [2n ** 62n, -1n, BigInt(key)]])),
    credits: { bass: "é", drums: null, 10: "x" },
    shapes: [{ type: "Dot" }, { type: "Line", value: [-3, 1e300] }, { type: "Kind", value: "b" }],
    cover: Uint8Array.of(0, 255, 10),
    isLive: true,
  });
}
