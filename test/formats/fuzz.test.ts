import { it } from "vitest";
import { bincode } from "../../formats/bincode.js";
import { bson } from "../../formats/bson/index.js";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { pickle } from "../../formats/pickle/index.js";
import { postcard } from "../../formats/postcard.js";
import { t } from "../../src/index.js";
import { fileOf } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";
import { Album, album, Track, tracks } from "../support/samples.js";

const NAMED = [json(), messagepack(), messagepack({ compact: true }), bson(), pickle()];

it.each([...NAMED, postcard(), bincode({ header: "h".repeat(24), version: 1 })])(
  "damaged $name gives a value or a DiskError",
  (format) => {
    const file = fileOf(Album, format);
    fuzz(file, [file.toBytes(album())]);
  },
);

it.each(NAMED)("damaged $name gives a value or a DiskError with no type too", (format) => {
  fuzz(fileOf(t.any, format), [fileOf(Album, format).toBytes(album())]);
});

it("damaged JSON Lines gives a value or a DiskError", () => {
  const file = fileOf(t.array(Track), jsonl());
  fuzz(file, [file.toBytes(tracks(3))]);
});

it("damaged JSON with comments gives a value or a DiskError", () => {
  const sample = '// One\n{ "a": [1, -2.5e3, 12345678901234567890, null,], /* Two */ "é\\u0041": { "b": true } }';
  fuzz(fileOf(t.any, json()), [sample]);
});

it("a damaged pickle of an older or newer protocol gives a value or a DiskError", () => {
  const samples = [
    "(dp0\nS'a\\x41\\n'\np1\n(lp2\nI01\naL12345678901234567890L\naF-1.5e3\naV\\u00e9\nag1\nasVs\nc__builtin__\nset\n((lI1\natRs.",
    "\x80\x02}q\0(U\x01aq\x01c_codecs\nencode\nX\x02\0\0\0\xc3\xbfX\x06\0\0\0latin1\x86RU\x01bh\x01\x85u.",
    "\x80\x05\x95\x10\0\0\0\0\0\0\0]\x94(\x8f\x94(K\x01\x90(M\x01\x02\x91\x8c\x03\xed\xa0\x80\x94h\x02\x8a\x02\xff\x7fC\x01\0e.",
  ];
  fuzz(
    fileOf(t.any, pickle()),
    samples.map((sample) => Buffer.from(sample, "latin1")),
  );
});
