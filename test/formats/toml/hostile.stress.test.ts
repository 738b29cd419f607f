import { gzipSync } from "node:zlib";
import { parse } from "smol-toml";
import { describe, expect, it } from "vitest";
import { toml } from "../../../formats/toml/index.js";
import { t } from "../../../src/index.js";
import { decodeText } from "../../../src/text/text.js";
import { errorOf, fileOf, plant } from "../../support/files.js";
import { fuzz } from "../../support/fuzz.js";
import { joined, loadHostile, repeated } from "../../support/hostile.js";

const OUT_OF_MEMORY = { code: "LIMIT", message: expect.stringContaining("needs more memory") };
const numbered = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("");

describe("TOML's limits", () => {
  it("refuse 8 kB of gzipped dotted keys before any table is made", () => {
    const file = plant(fileOf(t.any, toml(), { gzip: true }), gzipSync(joined("a", repeated(".a", 4e6), " = 1")));
    expect(errorOf(() => file.loadSync())).toMatchObject({ code: "LIMIT", line: 1 });
  });

  it.each([
    "a.b.c.d = 1",
    "[a.b.c]",
    "[a]\nb.c = [1]",
    "a = [{ b.c = 1 }]",
    "a = [\n[\n[1]]]",
    "[[a]]\n[a.b]",
    "[[a]]\nb = {}",
  ])("count the four levels of %j exactly", (text) => {
    const read = (maxDepth) => fileOf(t.any, toml(), { limits: { maxDepth } }).fromText(text);
    expect(read(4)).toHaveProperty("a");
    expect(errorOf(() => read(3)).code).toBe("LIMIT");
  });

  it("count nothing in strings and comments", () => {
    const text = `"a.b.c" = '[[[' # {{{\n'd.e.f' = """\n[a.b.c]\n\\"""[[["""\ng = 1.5`;
    expect(Object.keys(fileOf(t.any, toml(), { limits: { maxDepth: 1 } }).fromText(text))).toHaveLength(3);
  });

  it.each(["", "-", "0x"])("refuse a number %j of 20 million digits, with its line", (prefix) => {
    const error = errorOf(() => fileOf(t.any, toml()).fromText(`\na = [${prefix}${"1".repeat(2e7)}]`));
    expect(error).toMatchObject({ code: "LIMIT", line: 2 });
  });
});

describe("TOML that a heap of 128 MB cannot hold", () => {
  it.each([
    ["tables", () => repeated("[[a]]\n", 3e6)],
    ["braces", () => joined("a = [", repeated("{},", 6e6), "]")],
    ["dotted keys", () => numbered(20_000, (index) => `k${index}${".a".repeat(100)} = 1\n`)],
    ["escapes", () => joined('a = "', repeated("ab\\n", 5e6), '"')],
  ])("is refused: %s", async (_name, content) => {
    expect(await loadHostile("toml", content(), { heap: 128 })).toMatchObject(OUT_OF_MEMORY);
  });

  it("is told from 20 million line ends before a mistake", async () => {
    const content = joined(repeated("\r", 2e7), "=");
    expect(await loadHostile("toml", content, { heap: 128 })).toMatchObject({ code: "PARSE", line: 2e7 + 1 });
  });
});

it("damaged TOML gives a DiskError, or the value that smol-toml gives", () => {
  const samples = [
    `# c\na.b = [1.5e3, 0xf_f, -0, +inf, { "c\\u0041" = 2031-02-03 04:05:06Z, d.e = true }]\nf = 07:08:09\n`,
    `[[t.'u']]\ns = """\nx\\\n ""y\\t"""""\n[t.'u'.v]\nw = '''\\'''\n[[t.u]]\n[t]\nx.y = 1_000\n[t.x.z]\n`,
  ];
  const plain = (value) => {
    if (value instanceof Date) return "a date";
    if (typeof value !== "object") return value;
    return Array.isArray(value) ? value.map(plain) : Object.entries(value).map(plain);
  };
  const onValue = (value, bytes) => {
    const theirs = parse(decodeText(bytes).text, { integersAsBigInt: "asNeeded" });
    expect(plain(value)).toEqual(plain(theirs));
  };
  fuzz(fileOf(t.any, toml()), samples, { onValue });
});
