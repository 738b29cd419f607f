import { expect, it } from "vitest";
import { loadHostile } from "../support/hostile.js";

const numbers = (count) => Array.from({ length: count }, (_, index) => index).join();

it.each([
  ["json", "gains an item", `// mine\n[${numbers(1e6)}]`, "value.push(1)"],
  ["toml", "gains an item", `# mine\na = [${numbers(1e6)}]`, "value.a.push(1)"],
  [
    "json",
    "changes all over",
    `// mine\n[${numbers(15e4)}]`,
    "value.forEach((item, index) => (value[index] = item + 0.5))",
  ],
])("a list in %s that %s, and is too long to edit in the heap, is still saved", async (format, _, text, change) => {
  const { code } = await loadHostile(format, text, { heap: 256, afterwards: `${change}; await file.save(value)` });
  expect(code).toBe("loaded");
});
