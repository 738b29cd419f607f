/** Two copies of the package in one program, as when two dependencies need two versions. It prints "ok". */
import { notStrictEqual, ok, strictEqual } from "node:assert";

const copies = [];
for (const name of ["disk-file", "second-copy"]) {
  const { DiskError, defineFile, t } = await import(name);
  const { json } = await import(`${name}/json`);
  const file = defineFile(t.object({ count: t.u8 }), {
    root: process.argv[2],
    project: "app",
    name: "count",
    format: json(),
  });
  copies.push({ DiskError, file });
}
const [first, second] = copies;
notStrictEqual(first.DiskError, second.DiskError);

const error = await first.file.load().catch((error) => error);
ok(error instanceof first.DiskError && error instanceof second.DiskError);
for (const other of [new Error("other"), { name: "DiskError" }, "text", null]) {
  strictEqual(other instanceof first.DiskError, false);
}
class OwnError extends first.DiskError {}
strictEqual(error instanceof OwnError, false);
ok(new OwnError("IO", "own") instanceof OwnError);

// Neither takes the other's lock for its own.
await first.file.save({ count: 0 });
const increments = Array.from({ length: 10 }, () =>
  copies.map(({ file }) => file.update(async (value) => value.count++)),
);
await Promise.all(increments.flat());
strictEqual(second.file.loadSync().count, 20);
console.log("ok");
