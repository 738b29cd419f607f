/** No file may end the process, or hold it for long. Each of these did one or the other. */
import { describe, expect, it } from "vitest";
import { joined, loadHostile, repeated } from "../support/hostile.js";

const limit = (words) => ({ code: "LIMIT", message: expect.stringContaining(words) });
const OUT_OF_MEMORY = limit("needs more memory");
const TOO_DEEP = limit("nested more than 256 levels");
const TOO_MANY_DIGITS = limit("more than 16777216 digits");
const LOADED = { code: "loaded" };

/** Each format is tried with the usual 512 MB. Its other ways to fill a heap are quicker to show with less. */
const SMALL = { heap: 128 };

function u32(value, order = "LE") {
  const bytes = Buffer.alloc(4);
  bytes[`writeUInt32${order}`](value);
  return bytes;
}

const keysUpTo = (count, spell) => Buffer.from(Array.from({ length: count }, (_, index) => spell(index)).join(""));

describe.each([
  ["json", "[", ",", "]"],
  ["jsonl", "", "\n", ""],
])("%s", (format, open, separator, close) => {
  it("refuses depth before it builds anything", async () => {
    const content = joined(repeated("[", 2e7), repeated("]", 2e7));
    expect(await loadHostile(format, content)).toMatchObject({ ...TOO_DEEP, line: 1 });
  });

  it("refuses a number of twenty million digits", async () => {
    expect(await loadHostile(format, joined(open, repeated("7", 2e7), close))).toMatchObject(TOO_MANY_DIGITS);
  });

  it("refuses more small items than the heap holds", async () => {
    const content = joined(open, repeated(`{}${separator}`, 12e6), "{}", close);
    expect(await loadHostile(format, content)).toMatchObject(OUT_OF_MEMORY);
  });

  it("refuses them inside one item too", async () => {
    const content = joined(open, '{"a":[', repeated("{},", 4e6), "{}]}", close);
    expect(await loadHostile(format, content, SMALL)).toMatchObject(OUT_OF_MEMORY);
  });
});

describe("json", () => {
  it("refuses more small items than the heap holds, after a comment", async () => {
    const content = joined("// A comment\n[", repeated("{},", 4e6), "{}]");
    expect(await loadHostile("json", content, SMALL)).toMatchObject(OUT_OF_MEMORY);
  });

  it("refuses more keys than the heap holds", async () => {
    const content = joined(
      "{",
      keysUpTo(2e6, (index) => `"k${index}":{},`),
      '"":0}',
    );
    expect(await loadHostile("json", content, SMALL)).toMatchObject(OUT_OF_MEMORY);
  });
});

describe("messagepack", () => {
  it("refuses depth before it builds anything", async () => {
    expect(await loadHostile("messagepack", repeated("\x91", 2e7))).toMatchObject(TOO_DEEP);
  });

  it("makes no room for lengths that the file does not fill", async () => {
    const content = joined(repeated("\xdd\xff\xff\xff\xff", 250), repeated("\0", 1e6));
    expect(await loadHostile("messagepack", content)).toMatchObject({ code: "PARSE" });
  });

  it.each([
    ["maps", "\x80"],
    ["byte strings", "\xc4\0"],
  ])("refuses more empty %s than the heap holds", async (_, item) => {
    const content = joined("\xdd", u32(2e7, "BE"), repeated(item, 2e7));
    expect(await loadHostile("messagepack", content)).toMatchObject(OUT_OF_MEMORY);
  });
});

describe("bson", () => {
  const document = (body) => joined(u32(body.length + 5), body, "\0");

  it("refuses depth before it builds anything", async () => {
    const levels = Array.from({ length: 1e5 }, (_, level) => joined(u32((1e5 - level) * 7), "\x03\0"));
    const content = joined(Buffer.concat(levels), repeated("\0", 2e5));
    expect(await loadHostile("bson", content)).toMatchObject(TOO_DEEP);
  });

  it("refuses more small items than the heap holds", async () => {
    const content = document(joined("\x04a\0", document(repeated("\x03\0\x05\0\0\0\0", 12e6))));
    expect(await loadHostile("bson", content)).toMatchObject(OUT_OF_MEMORY);
  });
});

describe("pickle", () => {
  const pickled = (...parts) => joined("\x80\x04", ...parts, ".");

  it.each([
    ["marks", () => repeated("](", 1e7)],
    ["tuples", () => joined("N", repeated("\x85", 2e7))],
    ["lists", () => joined(repeated("]", 1e6), repeated("a", 1e6 - 1))],
  ])("refuses the depth of nested %s while it reads them", async (_, body) => {
    expect(await loadHostile("pickle", pickled(body()))).toMatchObject(TOO_DEEP);
  });

  it("refuses more small items than the heap holds", async () => {
    expect(await loadHostile("pickle", pickled("](", repeated("}", 2e7), "e"))).toMatchObject(OUT_OF_MEMORY);
  });

  it("refuses more copies of a shared item than the heap holds", async () => {
    const content = pickled("](", "C\0\x94", repeated("h\0", 2e6), "e");
    expect(await loadHostile("pickle", content, SMALL)).toMatchObject(OUT_OF_MEMORY);
  });

  it("refuses a number of twenty million digits", async () => {
    expect(await loadHostile("pickle", joined("L", repeated("7", 2e7), "L\n."))).toMatchObject(TOO_MANY_DIGITS);
  });

  it("reads millions of half surrogates", async () => {
    expect(await loadHostile("pickle", pickled("](", repeated("\x8c\x03\xed\xa0\x80", 4e6), "e"))).toEqual(LOADED);
  });

  it("refuses a string of more escapes than the heap holds", async () => {
    const content = joined("S'", repeated("\\n", 2e7), "'\n.");
    expect(await loadHostile("pickle", content, SMALL)).toMatchObject(OUT_OF_MEMORY);
  });
});

describe.each([
  ["postcard", "", "", "\x80\xda\xc4\x09"],
  ["bincode", '{ header: "h".repeat(24), version: 1 }', `${"h".repeat(24)}\x01`, joined("\xfc", u32(2e7))],
])("%s", (format, options, header, twentyMillion) => {
  const nested = "(() => { const list = t.array(t.lazy(() => list)); return list; })()";
  const load = (type, ...parts) => loadHostile(format, joined(header, ...parts), { type, options });

  it("refuses depth before it builds anything", async () => {
    expect(await load(nested, repeated("\x01", 2e7))).toMatchObject(TOO_DEEP);
  });

  it("refuses nested lengths that the heap cannot hold", async () => {
    expect(await load(nested, ...Array(200).fill(twentyMillion), repeated("\0", 3e7))).toMatchObject(OUT_OF_MEMORY);
  });

  it("refuses more small items than the heap holds", async () => {
    const content = joined(header, twentyMillion, repeated("\0", 2e7));
    const outcome = await loadHostile(format, content, { type: "t.array(t.map(t.u8, t.u8))", options, ...SMALL });
    expect(outcome).toMatchObject(OUT_OF_MEMORY);
  });
});

describe("any format", () => {
  it("refuses items whose defaults the heap cannot hold", async () => {
    const type = "t.array(class { cells = new Array(200).fill(0); })";
    expect(await loadHostile("json", joined("[", repeated("{},", 1e6), "{}]"), { type, ...SMALL })).toMatchObject(
      OUT_OF_MEMORY,
    );
  });

  it("names a wrong value among millions, with no room to find its line", async () => {
    const content = joined("[", repeated("[],", 12e5), "0]");
    const outcome = await loadHostile("json", content, { type: "t.array(t.array(t.u8))", ...SMALL });
    expect(outcome).toMatchObject({ code: "TYPE", message: expect.stringContaining("[1200000] is a number") });
  });

  it("refuses a hostile line of a stream", async () => {
    const afterwards = `const line = "[" + "{},".repeat(4e6) + "{}]";
      process.getBuiltinModule("node:fs").writeFileSync(file.path(), line);
      for await (const item of file.loadEach());`;
    const outcome = await loadHostile("jsonl", "", { type: "t.array(t.any)", afterwards, ...SMALL });
    expect(outcome).toMatchObject(OUT_OF_MEMORY);
  });

  it("refuses bytes that are to be a longer list than the heap holds", async () => {
    const content = joined("\xc6", u32(1e8, "BE"), repeated("\0", 1e8));
    expect(await loadHostile("messagepack", content, { type: "t.array(t.u8)" })).toMatchObject(OUT_OF_MEMORY);
  });

  it("refuses a string that the heap cannot hold", async () => {
    const content = joined("\xdb", u32(1e8 + 3, "BE"), "\xe6\x97\xa5", repeated("a", 1e8));
    expect(await loadHostile("messagepack", content, SMALL)).toMatchObject(OUT_OF_MEMORY);
  });

  it("loads a file that takes most of the heap, and again once that value is garbage", async () => {
    const options = { ...SMALL, afterwards: "value.length = 0; await file.load()" };
    const content = joined("[", repeated('{"a":0.5,"b":0.5},', 8e5), "{}]");
    expect(await loadHostile("json", content, options)).toEqual(LOADED);
  });

  it("refuses a large file again and again while the program keeps its heap full", async () => {
    const afterwards = `const kept = [];
      const text = JSON.stringify(Array(1e6).fill({}));
      while (process.memoryUsage().heapUsed < 110 * 2 ** 20) kept.push(Array.from({ length: 1000 }, () => ({})));
      for (let round = 0; round < 20; round++) try { file.fromText(text); } catch {}
      file.fromText(text + " ".repeat(kept.length))`;
    expect(await loadHostile("json", "[]", { ...SMALL, afterwards })).toMatchObject(OUT_OF_MEMORY);
  });

  it("refuses to save over a text file that it has no room to check", async () => {
    const afterwards = `process.getBuiltinModule("node:fs").writeFileSync(file.path(), "/**/[" + "{},".repeat(4e6) + "{}]");
      await file.save([1])`;
    expect(await loadHostile("json", "[]", { afterwards, ...SMALL })).toMatchObject(OUT_OF_MEMORY);
  });

  it("loads a small file however full the program keeps its heap", async () => {
    const fill = `const kept = [];
      while (process.memoryUsage().heapUsed < 118 * 2 ** 20) kept.push(new Array(1e5).fill(0));
      for (let round = 0; round < 1000; round++) file.fromText(JSON.stringify(Array(100).fill(kept.length)))`;
    expect(await loadHostile("json", "[]", { ...SMALL, afterwards: fill })).toEqual(LOADED);
  });
});

describe("the heap guard", () => {
  const tinyItems = () => joined("[", repeated("{},", 6e6), "{}]");

  it.each([
    ["a large young generation", { heap: 256, flags: ["--max-semi-space-size=64"] }],
    ["frozen flags", { ...SMALL, flags: ["--freeze-flags-after-init"] }],
    ["a worker's limits", { heap: 48, inWorker: true }],
  ])("refuses what does not fit under %s", async (_, settings) => {
    expect(await loadHostile("json", tinyItems(), settings)).toMatchObject(OUT_OF_MEMORY);
  });

  it("lets a small worker load what fits", async () => {
    const content = joined("[", repeated('{"id":1,"name":"n"},', 3e5), "{}]");
    expect(await loadHostile("json", content, { heap: 48, inWorker: true })).toEqual(LOADED);
  });

  it("lets a list of numbers take half of the heap", async () => {
    const content = joined("\x80\xa4\xe8\x03", repeated("\x01", 8e6));
    expect(await loadHostile("postcard", content, { type: "t.array(t.u32)", ...SMALL })).toEqual(LOADED);
  });

  it("does not count the program's own heap against a load, a save or a stream", async () => {
    const afterwards = `const kept = [];
      while (process.memoryUsage().heapUsed < 430 * 2 ** 20) kept.push(new Array(1e6).fill(1.5));
      await file.save((await file.load()).reverse());
      for await (const item of file.loadEach()) kept[0][0] = item.id`;
    const content = keysUpTo(6e4, (id) => `{"id":${id}}\n`);
    expect(await loadHostile("jsonl", content, { type: "t.array(t.any)", afterwards })).toEqual(LOADED);
  });
});

it("loads a commented list whose items leave no room to note their identities", async () => {
  const content = joined("// mine\n[", repeated("{},", 7e5), "{}]");
  expect(await loadHostile("json", content, SMALL)).toMatchObject(LOADED);
});
