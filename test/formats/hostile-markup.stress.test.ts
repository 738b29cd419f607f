import { describe, expect, it } from "vitest";
import { ron } from "../../formats/ron/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { fileOf } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";
import { joined, loadHostile, repeated } from "../support/hostile.js";

/** 20 MB of `part`. */
const many = (part) => repeated(part, Math.floor(2e7 / part.length));

describe("a hostile YAML, RON or XML file under a 512 MB heap", { timeout: 120_000 }, () => {
  it.each([
    ["yaml", "one number", () => many("7"), "LIMIT", "digits"],
    ["yaml", "tiny items", () => many("-\n"), "LIMIT", "memory"],
    ["yaml", "folded lines", () => joined(">\n", many(" a\n")), "LIMIT", "memory"],
    ["yaml", "quoted text for the package", () => joined('!!str "', many("a"), '"'), "LIMIT", "memory"],
    [
      "yaml",
      "aliases",
      () => joined("a: &a [", repeated("[],", 6000), "]\nb: [", repeated("*a,", 6000), "]"),
      "LIMIT",
      "aliases",
    ],
    ["ron", "one number", () => many("7"), "LIMIT", "digits"],
    ["ron", "tiny items", () => joined("[", many("(),"), "]"), "LIMIT", "memory"],
    ["ron", "brackets", () => many("["), "LIMIT", "maxDepth"],
    ["xml", "tiny items", () => joined("<r>", many("<a/>"), "</r>"), "LIMIT", "memory"],
    ["xml", "open tags", () => many("<a>"), "LIMIT", "maxDepth"],
    ["xml", "line breaks in an attribute", () => joined('<r a="', many("\n"), '"/>'), "LIMIT", "memory"],
    ["xml", "one line that is cut short", () => joined("<r>", many("a")), "PARSE", "end tag"],
  ])("is refused, and ends no process: %s, %s", async (format, _, content, code, reason) => {
    expect(await loadHostile(format, content())).toMatchObject({ code, message: expect.stringContaining(reason) });
  });
});

it("YAML's quick parser loads a file for which the package would need more than the heap", {
  timeout: 120_000,
}, async () => {
  const outcomes = [];
  for (const item of ["- ? 1\n", "- - 1\n"]) {
    outcomes.push((await loadHostile("yaml", repeated(item, 100_000), { heap: 128 })).code);
  }
  expect(outcomes).toEqual(["LIMIT", "loaded"]);
});

describe("a damaged file gives a value or a DiskError", () => {
  const Shape = t.variants({ Dot: t.unit, Pair: t.tuple(t.u8, t.u8) });
  const Type = t.object({
    name: t.optional(t.nullable(t.string)),
    shapes: t.optional(t.array(Shape)),
    grid: t.optional(t.map(t.tuple(t.u8, t.u8), t.f64)),
  });

  it.each([
    [
      "YAML",
      yaml,
      "# c\nname: 'a\u2028  b'\nshapes: [Dot, !Pair [1, 2]]\ngrid:\n  ? - 1\n    - 2\n  : 1.5\n---\n",
      'a: &a\n  b: |\n    c\u2029    d\n  e: {f: "g\\n"}\nh:\n- <<: *a\n  i: >-\n    j\n    k\n',
    ],
    [
      "RON",
      ron,
      "#![enable(implicit_some)]\n(name: Some(None), /* c /* d */ */ shapes: [Dot, Pair((1, 2))], grid: {(1, 0x2): 1e3})",
      `(a: r#"b"#, c: b"\\x00", d: '\\u{e9}', e: Name(f: -1_000i16), g: {"h": [inf, ()]}) // i`,
    ],
    [
      "XML",
      xml,
      '<?xml version="1.0"?><r name="a&#32;"><?list shapes?><shapes><Pair>1</Pair><Pair>2</Pair></shapes></r>',
      '<!DOCTYPE r [<!-- c -->]><r><a b=\'1\'>😀&#32;<![CDATA[c]]></a><_entry key="d e" xsi:nil="true"/></r>',
    ],
  ])("in %s", { timeout: 60_000 }, (_, format, ...samples) => {
    fuzz(fileOf(Type, format()), samples);
  });
});
