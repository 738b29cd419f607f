import { childOf, type Schema } from "../../src/plugin/index.js";
import type { TemplateStyle } from "../template/write.js";
import { SERDE_STYLE, writeFlow, writeKey, writePair } from "./write.js";

const indentAt = (depth: number): string => " ".repeat(depth * SERDE_STYLE.mapIndent);
const key = (name: string, holder: Schema): string => `${writeKey(name, holder, false)}:`;

export const TEMPLATE: TemplateStyle = {
  mark: "#",
  comment: (line) => `# ${line}`,
  schemaLine: (url) => `# yaml-language-server: $schema=${url}`,
  indentAt,
  key,
  line: (name, value, holder) => `${key(name, holder)} ${writeFlow(value, childOf(holder, name))}`,
  pair: (name, value, holder, indent) => writePair(name, value, holder, indent.length, SERDE_STYLE),
  group: (trail, lines, holder) =>
    trail.length === 0 ? lines : `${indentAt(trail.length - 1)}${key(trail.at(-1) as string, holder)}\n${lines}`,
};
