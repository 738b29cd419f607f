import { asBuffer, writeNumber } from "../schema/spellings.js";
import { narrowInteger, RealDate, type Tree } from "../schema/tree.js";

/** Text that is equal for equal trees, whatever the order of a table's keys. */
export function fingerprint(tree: Tree): string {
  if (typeof tree === "string") return `${tree.length}"${tree}`;
  if (typeof tree === "number") return writeNumber(tree);
  if (typeof tree === "bigint") return `${tree}${narrowInteger(tree) === tree ? "n" : ""}`;
  if (typeof tree !== "object" || tree === null) return String(tree);
  if (Array.isArray(tree)) return `[${tree.map(fingerprint).join()}]`;
  // A format's own subclass says more than its time: a TOML date may be local, or have an offset.
  if (tree instanceof Date) return `@${tree.constructor === RealDate ? tree.getTime() : tree.toJSON()}`;
  if (tree instanceof Uint8Array) return `#${asBuffer(tree).toString("base64")}`;
  if (tree instanceof Map) return `M${fingerprint([...tree])}`;
  const keys = Object.keys(tree).sort();
  return `{${keys.map((key) => `${fingerprint(key)}:${fingerprint(tree[key] as Tree)}`).join()}}`;
}
