/** Compiled against the packed package. Each marked line is a mistake that must not compile. */
import { t } from "disk-file";
import { openFolder } from "disk-file/folder";
import { json } from "disk-file/json";
import { exactly } from "./exactly.js";

class User {
  age = 0;
}
export const users = openFolder(User, { project: "MyApp", subdirs: "users", format: json() });
export const counts = openFolder(t.u32, { path: "counts", format: json(), default: () => 0 });

exactly<User | undefined>()(await users.get("ada"));
exactly<User>()(await users.update("ada", (user) => user.age++));
exactly<number>()(counts.updateSync("visits", (count) => count + 1));
for await (const entry of users.entries()) exactly<[string, User]>()(entry);

// @ts-expect-error: a primitive cannot be changed in place
await counts.update("visits", () => {});
// @ts-expect-error: not a user
await users.set("ada", 7);
// @ts-expect-error: each key gives the name
openFolder(User, { project: "MyApp", name: "users", format: json() });
