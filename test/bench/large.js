import fs from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { decode as decodeMessagePack } from "@msgpack/msgpack";
import avro from "avsc";
import { deserialize } from "bson";
import { defineFile, t } from "disk-file";
import { bincode } from "disk-file/bincode";
import { bson } from "disk-file/bson";
import { json } from "disk-file/json";
import { jsonl } from "disk-file/jsonl";
import { messagepack as messagepackFormat } from "disk-file/messagepack";
import { postcard } from "disk-file/postcard";
import { Packr } from "msgpackr";
import { gzip as pakoGzip } from "pako";
import { changed, Large, large, Row } from "./data.js";
import { blocking, race } from "./measure.js";

const PACE = { rounds: 11, collect: true };

const JSON_FORMAT = json({ indent: 0 });
const POSITIONAL = [postcard(), bincode({ header: "disk-file benchmark data", version: 1 })];

/** The peers are quickest with plain objects. */
const asPlain = ({ rows }) => ({ rows: rows.map((row) => ({ ...row })) });

const fileIn = (root, format, type = Large) => defineFile(type, { root, project: "bench", name: "large", format });

export async function* gzip(root) {
  const file = fileIn(root, JSON_FORMAT);
  const value = large();
  const plain = asPlain(value);
  const write = (bytes) => fs.writeFileSync(join(root, "bare"), bytes, { flush: true });
  const saves = await race(
    {
      ours: () => file.saveAtomicGzip(changed(value)),
      pako: () => write(pakoGzip(JSON.stringify(changed(plain)), { level: 1 })),
      zlib: () => write(gzipSync(JSON.stringify(changed(plain)), { level: 1 })),
      plain: () => file.saveAtomic(changed(value)),
      bare: () => write(JSON.stringify(changed(plain))),
    },
    PACE,
  );
  yield ["large saveAtomicGzip", saves.ours, "JSON.stringify, pako", saves.pako, 0.55];
  yield ["large saveAtomicGzip", saves.ours, "JSON.stringify, gzipSync", saves.zlib, 0.87];
  yield ["large saveAtomic", saves.plain, "JSON.stringify, write, sync", saves.bare];

  const path = file.gzip().path();
  const theirs = () => JSON.parse(gunzipSync(fs.readFileSync(path)).toString());
  const loads = await race({ ours: () => file.loadGzip(), theirs }, PACE);
  yield ["large loadGzip", loads.ours, "gunzipSync, JSON.parse", loads.theirs, 1.2];
}

export async function* load(root) {
  for (const [format, codec, read] of [
    [JSON_FORMAT, "JSON.parse", (path) => JSON.parse(fs.readFileSync(path, "utf8"))],
    [messagepackFormat(), "@msgpack/msgpack", (path) => decodeMessagePack(fs.readFileSync(path))],
    [bson(), "bson", (path) => deserialize(fs.readFileSync(path))],
  ]) {
    const file = fileIn(root, format);
    const { path } = await file.save(large());
    const loads = await race({ ours: () => file.load(), theirs: () => read(path) }, PACE);
    yield [`large typed load, ${format.name}`, loads.ours, codec, loads.theirs, 1.3];
  }
}

export async function* blocks(root) {
  for (const format of [JSON_FORMAT, jsonl(), messagepackFormat(), ...POSITIONAL]) {
    const isList = format.extension === "jsonl";
    const file = fileIn(root, format, isList ? t.array(Row) : Large);
    await file.rm();
    await file.save(isList ? large().rows : large());
    const { longest, whole } = await blocking(() => file.load(), { rounds: 7 });
    yield [`longest block, ${format.name}`, longest, "the whole load", whole, 0.2];
  }
}

/** Each round has a new handle, and bytes that disk-file has never seen. */
export async function* resave(root) {
  const value = large();
  const { path } = await fileIn(root, JSON_FORMAT).save(value);
  const before = () => fs.writeFileSync(path, `${JSON.stringify(changed(value))}\n`);
  const rename = (loaded) => {
    loaded.rows[1].name = "changed";
    return loaded;
  };
  const ours = async () => {
    const file = fileIn(root, JSON_FORMAT);
    await file.save(rename(await file.load()));
  };
  const theirs = () => fs.writeFileSync(path, JSON.stringify(rename(JSON.parse(fs.readFileSync(path, "utf8")))));
  const times = await race({ ours, theirs }, { ...PACE, before });
  yield ["large load, change, first save", times.ours, "parse, stringify, write", times.theirs, 1.4];
}

/** The edit is not timed. The save undoes it, and so keeps a copy and warns. */
export async function* outsideEdit(root) {
  process.removeAllListeners("warning");
  const file = fileIn(root, JSON_FORMAT);
  const { path } = await file.save(large(80_000));
  const text = fs.readFileSync(path, "utf8");
  const [usual, edited] = [Buffer.from(text), Buffer.from(text.replace(/"\w+ \w+ 40000"/, '"edited"'))];
  const loadAndSave = (bytes) => async () => {
    const value = await file.load();
    const start = performance.now();
    fs.writeFileSync(path, bytes);
    const untimed = performance.now() - start;
    await file.save(changed(value));
    return { untimed };
  };
  const before = () => fs.writeFileSync(path, usual);
  const times = await race({ edited: loadAndSave(edited), usual: loadAndSave(usual) }, { ...PACE, before });
  yield ["load, outside edit, save 10 MB", times.edited, "the same with no edit", times.usual, 2];
}

export async function* messagepack(root) {
  const [file, value] = [fileIn(root, messagepackFormat()), large()];
  const packr = new Packr({ useRecords: false });
  const plain = asPlain(value);
  const encodes = await race({ ours: () => file.toBytes(value), theirs: () => packr.pack(plain) }, PACE);
  yield ["large encode, MessagePack", encodes.ours, "msgpackr", encodes.theirs, 1.5];
  const bytes = file.toBytes(value);
  const decodes = await race({ ours: () => file.fromBytes(bytes), theirs: () => packr.unpack(bytes) }, PACE);
  yield ["large decode, MessagePack", decodes.ours, "msgpackr", decodes.theirs, 1.3];
}

const AVRO_ROW = {
  type: "record",
  name: "Row",
  fields: Object.entries({
    id: "int",
    name: "string",
    email: "string",
    score: "double",
    active: "boolean",
    tags: { type: "array", items: "string" },
  }).map(([name, type]) => ({ name, type })),
};

export async function* positional(root) {
  const value = large();
  const packr = new Packr({ useRecords: true });
  const rows = avro.Type.forSchema({ type: "array", items: AVRO_ROW });
  const [packed, inAvro] = [Buffer.from(packr.pack(value)), rows.toBuffer(value.rows)];
  const plain = asPlain(value);
  const encoders = { msgpackr: () => packr.pack(plain), avsc: () => rows.toBuffer(plain.rows) };
  const decoders = { msgpackr: () => packr.unpack(packed), avsc: () => rows.fromBuffer(inAvro) };
  for (const format of POSITIONAL) {
    const file = fileIn(root, format);
    const bytes = file.toBytes(value);
    encoders[format.name] = () => file.toBytes(value);
    decoders[format.name] = () => file.fromBytes(bytes);
  }
  for (const [work, contenders, collect] of [
    ["large encode", encoders, true],
    ["large decode", decoders, true],
    // Decoding is mostly garbage collection, so it matters who pays for that.
    ["large decode back to back", decoders, false],
  ]) {
    const times = await race(contenders, { ...PACE, collect });
    for (const { name } of POSITIONAL)
      yield [`${work}, ${name}`, times[name], "msgpackr with records", times.msgpackr, 1];
    yield [`${work}, postcard`, times.postcard, "avsc", times.avsc];
  }
}
