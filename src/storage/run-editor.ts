/** Runs a person's editor on a file, in their terminal. */
import { Fault } from "../errors.js";

/** `open -t` is the Mac's text editor, whatever the extension. */
const OPENERS: Readonly<Record<string, string>> = { darwin: "open -W -t", win32: 'start "" /wait' };

/** The variable is shell text, as it is for Git. The path never is: it goes as an argument. */
export function runEditor(path: string): Promise<void> {
  const { spawn } = process.getBuiltinModule("node:child_process");
  const { env, platform } = process;
  const editor = env.VISUAL?.trim() || env.EDITOR?.trim() || (OPENERS[platform] ?? "xdg-open");
  // cmd has no arguments. It expands a variable once, and no path has a quote that could end these.
  const child =
    platform === "win32"
      ? spawn(`${editor} "%DISK_FILE_EDITED%"`, {
          stdio: "inherit",
          shell: true,
          env: { ...env, DISK_FILE_EDITED: path },
        })
      : spawn("/bin/sh", ["-c", `${editor} "$@"`, "sh", path], { stdio: "inherit" });
  return new Promise((resolve, reject) => {
    const fail = (how: string, cause?: unknown): void =>
      reject(new Fault("IO", `the editor (${editor}) ${how}. Set VISUAL or EDITOR to choose another`, { cause }));
    child.on("error", (cause) => fail("could not be run", cause));
    child.on("exit", (status, signal) => {
      if (status === 0) resolve();
      else fail(status === 127 ? "was not found" : `ended with ${signal ?? `status ${status}`}`);
    });
  });
}
