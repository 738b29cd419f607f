/** Writes down values and files so that two runs can be compared: with nothing random in them. */
import { createDecipheriv, hkdfSync } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { gunzipSync } from "node:zlib";

export const KEYS = [1, 2].map((fill) => Buffer.alloc(32, fill));

const SEAL = { id: 37, payload: 53, trailer: 48 };

export function describeValue(value, root) {
  const text = inspect(isMetadata(value) ? describeMetadata(value) : value, {
    depth: null,
    breakLength: Number.POSITIVE_INFINITY,
    compact: true,
  });
  return text.replaceAll("\\\\", "/").replaceAll(root.replaceAll("\\", "/"), "");
}

const isMetadata = (value) =>
  Object.keys(value ?? {})
    .sort()
    .join() === "path,size";

/** The size of what has random bytes in it, once compressed, is random too. So a size is checked against the file. */
function describeMetadata({ path, size }) {
  const actual = statSync(path, { throwIfNoEntry: false })?.size;
  if (actual === undefined) return { path, size: size > 0 ? "some" : size };
  return { path, size: size === actual ? "right" : size };
}

/** By name, with a number for the hash of a copy and for the time of a backup. */
export function describeFiles(root) {
  const names = existsSync(root) ? readdirSync(root, { recursive: true }) : [];
  const files = names
    .filter((name) => !/\.git[\\/]/.test(name) && statSync(join(root, name)).isFile())
    .sort()
    .map((name) => {
      const mode = (statSync(join(root, name)).mode & 0o777).toString(8);
      const stem = name.replaceAll("\\", "/").replace(/-[0-9a-f]{12}$/, "-#");
      return {
        stem: stem.replace(/\.\d{4}[^/.]*(\.\d+Z[^/.]*)?\.bak$/, ".#.bak"),
        text: `${mode} ${contentOf(readFileSync(join(root, name)))}`,
      };
    });
  const copies = files.filter(({ stem }) => stem.endsWith("#")).sort((a, b) => (a.text < b.text ? -1 : 1));
  const described = {};
  // A history in Git shows by how many objects it has.
  for (const name of names) {
    const [, repository] = /^(.*\.git)\/objects\/\w\w\/\w+$/.exec(name.replaceAll("\\", "/")) ?? [];
    if (repository) described[`${repository}.bak`] = `${described[`${repository}.bak`] ?? "objects "}|`;
  }
  for (const { stem, text } of [...files.filter((file) => !copies.includes(file)), ...copies]) {
    let number = 1;
    while (stem.includes("#") && stem.replace("#", number) in described) number++;
    described[stem.replace("#", number)] = text;
  }
  return described;
}

export function contentOf(input) {
  const bytes = Buffer.from(input);
  const packed = bytes[0] === 0x1f && bytes[1] === 0x8b;
  if (packed) return `gzip(${attempt(() => contentOf(gunzipSync(bytes))) ?? "damaged"})`;
  const magic = bytes.toString("latin1", 0, 8);
  if (magic === "DISKSEAL") return sealedContentOf(bytes);
  if (magic !== "DISKCRYP") {
    const text = bytes.toString();
    return /[^\P{Cc}\n]|\ufffd/u.test(text) ? `hex ${bytes.toString("hex")}` : text;
  }
  const opened = KEYS.map((key, index) => attempt(() => `key ${index}(${contentOf(decrypt(bytes, key))})`));
  return opened.find(Boolean) ?? "encrypted(damaged)";
}

/** By the layout in docs/formats/sealed.md, less the write's random ID and the checksums that cover it. */
function sealedContentOf(bytes) {
  const isWhole =
    bytes.length >= SEAL.payload + SEAL.trailer &&
    bytes.subarray(SEAL.id, SEAL.payload).equals(bytes.subarray(-SEAL.trailer, 16 - SEAL.trailer));
  if (!isWhole) return "sealed(damaged)";
  return `sealed ${bytes.toString("hex", 8, SEAL.id)}(${contentOf(bytes.subarray(SEAL.payload, -SEAL.trailer))})`;
}

/** By the layout in docs/formats/encrypted.md, so that no release has to vouch for its own files. */
function decrypt(bytes, key) {
  const derived = Buffer.from(hkdfSync("sha256", key, bytes.subarray(10, 26), "disk-file", 32));
  const decipher = createDecipheriv("aes-256-gcm", derived, bytes.subarray(42, 54));
  decipher.setAAD(bytes.subarray(0, 54)).setAuthTag(bytes.subarray(-16));
  return Buffer.concat([decipher.update(bytes.subarray(62, -16)), decipher.final()]);
}

export function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}
