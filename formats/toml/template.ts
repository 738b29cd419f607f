import { childOf } from "../../src/plugin/index.js";
import type { TemplateStyle } from "../template/write.js";
import { writeKey } from "./scalars.js";
import { writeInline, writePair } from "./write.js";

export const TEMPLATE: TemplateStyle = {
  mark: "#",
  groupsLast: true,
  comment: (line) => `# ${line}`,
  schemaLine: (url) => `#:schema ${url}`,
  indentAt: () => "",
  key: (key) => `${writeKey(key)} =`,
  line: (key, value, holder) => `${writeKey(key)} = ${writeInline(value, childOf(holder, key))}`,
  pair: (key, value, holder, indent) => writePair(writeKey(key), value, childOf(holder, key), indent).trim(),
  group: (trail, lines) => (trail.length === 0 ? lines : `[${trail.map(writeKey).join(".")}]\n${lines}`),
};
