/** Large payloads of other shapes than flat records, against what a user would write by hand. All share one process. */
import fs from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { defineFile, t } from "disk-file";
import { json } from "disk-file/json";
import { jsonl } from "disk-file/jsonl";
import { messagepack } from "disk-file/messagepack";
import { Packr } from "msgpackr";
import { Row, row } from "./data.js";
import { blocking, memoryOf, race } from "./measure.js";

const PACE = { rounds: 9, collect: true };
const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const plainRow = (id) => ({ ...row(id) });
const noise = (index) => Math.fround(Math.sin(index * 12.9898));

class Event {
  static types = { id: t.u32, note: t.optional(t.string) };
  id = 0;
  name = "";
  at = new Date(0);
  score = 0;
}

function event(id) {
  const { name, email, score } = row(id);
  return { id, name, at: new Date(1.9e12 + id * 61_001), score, ...(id % 3 === 0 && { note: email }) };
}

const Branch = t.object({ name: t.string, size: t.number, children: t.array(t.lazy(() => Branch)) });

function branch(depth, id = 1) {
  const { name, score } = row(id);
  return { name, size: score, children: depth === 0 ? [] : many(7, (index) => branch(depth - 1, id * 7 + index)) };
}

function cachedModule(id) {
  const { name, email, tags } = row(id);
  const imports = many(4, (index) => ({ from: row(id + index).name, line: index + 1, names: [...tags] }));
  return [`src/${name}.ts`, { hash: email, imports, meta: { size: id * 31, isEntry: id % 50 === 0, map: null } }];
}

/** `plain` is the peers' input. `revive` makes it again of what `JSON.parse` gives, and `flatten` is the reverse. */
const SHAPES = {
  "dated records": () => {
    const plain = many(100_000, event);
    const revive = (events) => {
      for (const item of events) item.at = new Date(item.at);
      return events;
    };
    return { type: t.array(Event), plain, value: plain.map((item) => Object.assign(new Event(), item)), revive };
  },
  "a Map of records": () => ({
    type: t.map(t.string, Row),
    plain: new Map(many(100_000, (id) => [`row${id}`, plainRow(id)])),
    value: new Map(many(100_000, (id) => [`row${id}`, row(id)])),
    flatten: Object.fromEntries,
    revive: (table) => new Map(Object.entries(table)),
  }),
  "a tree": () => ({ type: Branch, plain: branch(6) }),
  "untyped data": () => ({ type: t.any, plain: Object.fromEntries(many(30_000, cachedModule)) }),
  "lists of f32": () => ({
    type: t.array(t.array(t.f32)),
    plain: many(1500, (list) => many(384, (index) => noise(list * 384 + index))),
  }),
};

const same = (value) => value;

function* contests(root) {
  const packr = new Packr({ useRecords: false });
  for (const [name, make] of Object.entries(SHAPES)) {
    const { type, plain, value = plain, flatten = same, revive = same } = make();
    const ofJson = [(data) => JSON.stringify(flatten(data)), (bytes) => revive(JSON.parse(bytes.toString()))];
    for (const [format, peer, encode, decode] of [
      [json({ indent: 0 }), "JSON", ...ofJson],
      [messagepack(), "msgpackr", (data) => packr.pack(data), (bytes) => packr.unpack(bytes)],
    ]) {
      const file = defineFile(type, { root, project: "bench", name: "shape", format, gzip: true });
      yield { work: `${name}, ${format.name}`, file, value, peer, encode: () => encode(plain), decode };
    }
  }
  const vectors = many(10_000, (list) => Float32Array.from(many(384, (index) => noise(list * 384 + index))));
  const options = { root, project: "bench", name: "shape", format: messagepack(), gzip: true };
  yield {
    work: "Float32Arrays, MessagePack",
    file: defineFile(t.array(t.typedArray(Float32Array)), options),
    value: vectors,
    peer: "bare bytes",
    encode: () => Buffer.concat(vectors.map(({ buffer }) => new Uint8Array(buffer))),
    decode: ({ buffer, byteOffset }) =>
      many(10_000, (list) => new Float32Array(buffer.slice(byteOffset + list * 1536, byteOffset + (list + 1) * 1536))),
  };
}

export async function* shapes(root) {
  const path = join(root, "bare");
  for (const { work, file, value, peer, encode, decode } of contests(root)) {
    await file.rm();
    const saves = {
      ours: () => file.save(value, { force: true }),
      theirs: () => fs.writeFileSync(path, gzipSync(encode(), { level: 1 })),
    };
    const loads = { ours: () => file.load(), theirs: () => decode(gunzipSync(fs.readFileSync(path))) };
    for (const [verb, contenders, against, target] of [
      ["save", saves, `${peer}, gzipSync`, 1.1],
      ["load", loads, `gunzipSync, ${peer}`, 1.4],
    ]) {
      const { ours, theirs } = await race(contenders, PACE);
      yield [`${verb} ${work}`, ours, against, theirs, target, await memoryOf(contenders)];
    }
  }
}

export async function* saveBlocks(root) {
  const rows = many(200_000, row);
  for (const format of [json({ indent: 0 }), jsonl(), messagepack()]) {
    const file = defineFile(t.array(Row), { root, project: "bench", name: "shape", format, gzip: true });
    const { longest, whole } = await blocking(() => file.save(rows, { snapshot: false, force: true }), { rounds: 7 });
    yield [`longest block, snapshot: false, ${format.name}`, longest, "the whole save", whole, 0.2];
  }
}
