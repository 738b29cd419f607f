import { childOf, type Schema, type Tree } from "../../src/plugin/index.js";
import type { TemplateStyle } from "../template/write.js";
import { spellField } from "./spell.js";
import { INDENT, Writer } from "./write.js";

const pair = (key: string, value: Tree, holder: Schema, newline: string): string =>
  `${spellField(key)}: ${new Writer({}).value(value, childOf(holder, key), newline)},`;

export const TEMPLATE: TemplateStyle = {
  mark: "//",
  comment: (line) => `// ${line}`,
  indentAt: (depth) => INDENT.repeat(depth + 1),
  key: (key) => `${spellField(key)}:`,
  line: (key, value, holder) => pair(key, value, holder, ""),
  pair: (key, value, holder, indent) => pair(key, value, holder, `\n${indent}`),
  group(trail, lines) {
    const [key, indent] = [trail.at(-1), INDENT.repeat(trail.length)];
    return key === undefined ? `(\n${lines})\n` : `${indent}${spellField(key)}: (\n${lines}${indent}),\n`;
  },
};
