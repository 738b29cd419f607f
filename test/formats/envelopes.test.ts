import crypto from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { encrypted } from "../../formats/encrypted.js";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { postcard } from "../../formats/postcard.js";
import { sealed } from "../../formats/sealed/index.js";
import { t } from "../../src/index.js";
import { describeConformance } from "../support/conformance.js";
import { errorOf, fileOf, plant } from "../support/files.js";

const key = Buffer.alloc(32, 7);

describeConformance("sealed and encrypted", sealed(encrypted(messagepack(), { key })));

describe.each([
  ["data.json.sealed", sealed(json(), { id: "test" })],
  ["data.json.enc", encrypted(json(), { key })],
  ["data.bin.enc", encrypted(postcard(), { key: "a passphrase" })],
])("%s", (name, format) => {
  it("is CORRUPT after any flipped bit, any cut and any addition", () => {
    const file = fileOf(t.string, format);
    expect(basename(file.saveSync("s3cret").path)).toBe(name);
    const whole = readFileSync(file.path());
    const cuts = Array.from(whole, (_, length) => whole.subarray(0, length));
    const flips = [1, 0x80].flatMap((bit) => Array.from(whole, (byte, index) => whole.with(index, byte ^ bit)));
    for (const bytes of [...cuts, ...flips, Buffer.concat([whole, Buffer.of(0)])]) {
      expect(errorOf(() => plant(file, bytes).loadSync()).code).toBe("CORRUPT");
    }
  });
});

describe("sealed", () => {
  it("says which kind of damage it found", () => {
    const file = fileOf(t.string, sealed(json()));
    const [first, second] = [file.toBytes("one"), file.toBytes("two")];
    const reasonFor = (...parts) => errorOf(() => file.fromBytes(Buffer.concat(parts))).message;
    expect(reasonFor(Buffer.from('"one"'))).toContain("magic");
    expect(reasonFor(first.subarray(0, -1))).toContain("cut short");
    expect(reasonFor(first, second)).toContain("runs on");
    expect(reasonFor(first.subarray(0, 55), second.subarray(55))).toContain("torn");
    expect(reasonFor(first.with(55, 0))).toContain("checksum");
  });

  it("refuses another id, and an envelope from a newer release", () => {
    const bytes = fileOf(t.string, sealed(json(), { id: "save" })).toBytes("");
    const other = fileOf(t.string, sealed(json(), { id: "cache" }));
    expect(errorOf(() => other.fromBytes(bytes)).code).toBe("TYPE");
    const newer = bytes.subarray(0, -32).with(8, 2);
    expect(errorOf(() => other.fromBytes(Buffer.concat([newer, crypto.hash("sha256", newer, "buffer")]))).code).toBe(
      "VERSION",
    );
  });

  it.each([postcard(), messagepack({ compact: true })])(
    "notices a changed order or type of fields in $name, but not a renamed class",
    (inner) => {
      const format = sealed(inner);
      class Before {
        width = 1;
        height = 2;
      }
      const bytes = fileOf(Before, format).toBytes(new Before());
      const read = (fields, options) => fileOf(t.object(fields), format, options).fromBytes(bytes);
      expect(read({ width: t.number, height: t.number })).toEqual({ width: 1, height: 2 });
      for (const fields of [
        { height: t.number, width: t.number },
        { width: t.number, height: t.i32 },
      ]) {
        expect(errorOf(() => read(fields)).code).toBe("TYPE");
        expect(read(fields, { migrations: { 2: { from: Before, up: (old) => old } } })).toEqual({
          width: 1,
          height: 2,
        });
      }
    },
  );
});

describe("encrypted", () => {
  it("tells a wrong key from damage, and wants a proper one", () => {
    const bytes = fileOf(t.string, encrypted(json(), { key })).toBytes("");
    for (const wrong of [Buffer.alloc(32), "a passphrase"]) {
      expect(errorOf(() => fileOf(t.string, encrypted(json(), { key: wrong })).fromBytes(bytes)).code).toBe(
        "WRONG_KEY",
      );
    }
    for (const bad of [Buffer.alloc(16), "", undefined])
      expect(errorOf(() => encrypted(json(), { key: bad })).code).toBe("INVALID_OPTIONS");
  });

  it("stretches a passphrase once, takes a fresh nonce each time, and leaves no plain text", () => {
    const scrypt = vi.spyOn(crypto, "scryptSync");
    const open = (passphrase) => ({
      format: encrypted(json(), { key: passphrase }),
      default: () => "s3cret",
      backups: 9,
    });
    const first = fileOf(t.string, json(), open("caf\u00e9"));
    const restarted = first.with(open("cafe\u0301"));
    for (const file of [first, first, restarted, restarted]) file.updateSync((value) => `${value}!`);
    expect(scrypt).toHaveBeenCalledTimes(2);
    const paths = readdirSync(first.basePath(), { recursive: true }).map((name) => join(first.basePath(), name));
    const contents = paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, "latin1"));
    const nonces = new Set(contents.map((content) => content.slice(42, 54)));
    expect([nonces.size, contents.join().includes("s3cret")]).toEqual([4, false]);
  });
});
