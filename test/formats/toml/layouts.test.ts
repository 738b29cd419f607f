/** Random edits of documents in random layouts: dotted keys, braces, and implied and scattered sections. */
import { deepStrictEqual } from "node:assert";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { parse } from "smol-toml";
import { expect, it } from "vitest";
import { toml } from "../../../formats/toml/index.js";
import { t } from "../../../src/index.js";
import { seeded } from "../../support/conformance.js";
import { codesOf, collectWarnings, fileOf, plant, textOf } from "../../support/files.js";

// So few keys and values make two documents share much of their shape.
const { table: tables } = fc.letrec((tie) => ({
  table: fc.dictionary(fc.constantFrom("a", "b", "c.d"), tie("value"), { maxKeys: 3, noNullPrototype: true }),
  value: fc.oneof(
    { maxDepth: 3, depthIdentifier: "value" },
    fc.constantFrom(1, 2, "x\n# y"),
    { arbitrary: tie("table"), weight: 3 },
    fc.array(tie("table"), { maxLength: 3 }),
    fc.array(tie("value"), { maxLength: 2 }),
  ),
}));

const isTable = (value) => typeof value === "object" && !Array.isArray(value);
const join = (path, key) => (path ? `${path}.` : "") + JSON.stringify(key);

/** Writes `root` as a person might. `pick` chooses among its arguments. */
function layOut(root, pick) {
  let [comments, listDepth] = [0, 0];
  const note = () => `# ${listDepth > 0 ? "item's" : "note"} ${comments++};\n`;
  const line = (text) => `${pick("", "\n", note())}${pick("", "  ")}${text}${pick("", " # c")}\n`;
  const isDotted = (value) => isTable(value) && Object.keys(value).length > 0 && pick(true, false);
  const braced = (table, path) =>
    Object.entries(table).flatMap(([key, value]) =>
      isDotted(value) ? braced(value, join(path, key)) : [`${join(path, key)} = ${inline(value)}`],
    );
  const inline = (value) => {
    if (typeof value !== "object") return typeof value === "string" ? `'''${value}'''` : String(value);
    const [open, close, items] = isTable(value) ? ["{", "}", braced(value, "")] : ["[", "]", value.map(inline)];
    const gap = pick("", " ", "\n", " # c\n  ");
    return `${open}${gap}${items.join(`,${gap}`)}${items.length > 0 ? pick("", ",") : ""}${gap}${close}`;
  };

  function body(table, path, dotted) {
    const [pairs, sections] = [[], []];
    for (const [key, value] of Object.entries(table)) {
      const name = join(path, key);
      if (Array.isArray(value) && value.length > 0 && value.every(isTable) && pick(true, true, false)) {
        listDepth++;
        sections.push(value.map((item) => section(`[[${name}]]`, item, name).join("")).join(""));
        listDepth--;
      } else if (isTable(value) && pick(true, false)) {
        const [own, ...inner] = section(`[${name}]`, value, name, true);
        sections.push(...pick([own, ...inner], [...inner, own]));
      } else if (isDotted(value)) {
        const inner = body(value, name, join(dotted, key));
        pairs.push(...inner.pairs);
        sections.push(...inner.sections);
      } else pairs.push(line(`${join(dotted, key)} = ${inline(value)}`));
    }
    return { pairs: pick(pairs, scatter(pairs)), sections: pick(sections, scatter(sections)) };
  }

  function section(header, table, path, mayBeImplied = false) {
    const { pairs, sections } = body(table, path, "");
    const isImplied = mayBeImplied && pairs.length === 0 && sections.length > 0 && pick(true, false);
    return [isImplied ? "" : line(header) + pairs.join(""), ...sections];
  }

  const { pairs, sections } = body(root, "", "");
  return `# top\n${[...pairs, ...sections].join("")}`;
}

const scatter = (parts) => [0, 1].flatMap((parity) => parts.filter((_, index) => index % 2 === parity));

function isValid(text) {
  try {
    return Boolean(parse(text));
  } catch {
    return false;
  }
}

function rearrangesItems(before, after) {
  if (Array.isArray(before) && Array.isArray(after) && after.length > 0 && before.length > 1)
    return !isDeepStrictEqual(before, after);
  return (
    typeof before === "object" &&
    typeof after === "object" &&
    Object.keys(before).some((key) => rearrangesItems(before[key], after[key]))
  );
}

it("turns a document of any layout into any other value, and keeps each comment on a line of its own outside lists", () => {
  const warnings = collectWarnings();
  const property = fc.property(tables, tables, fc.infiniteStream(fc.nat(11)), (before, after, choices) => {
    const text = layOut(before, (...options) => options[choices.next().value % options.length]);
    // Scattering may put a header above the dotted key that it would forbid.
    fc.pre(isValid(text));
    // In a shared file, the text would be someone's edit of the last case, which `after` may happen to undo.
    const file = plant(fileOf(t.any, toml()), text);
    deepStrictEqual(file.loadSync(), before);
    file.saveSync(after);
    // `after` shares no object with the load, so it may not tell which of a list's commented items is gone.
    const allowed = rearrangesItems(before, after) ? "REWRITTEN" : undefined;
    expect(
      codesOf(warnings.splice(0)).filter((code) => code !== allowed),
      text,
    ).toEqual([]);
    deepStrictEqual(file.loadSync(), after);
    expect(textOf(file).match(/note \d+;/g)).toEqual(text.match(/note \d+;/g));
  });
  fc.assert(property, seeded(500));
});
