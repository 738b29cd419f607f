/** Runs a person's editor on a file, in their terminal. */
import { Fault } from "../errors.js";

/** `open -t` is the Mac's text editor, whatever the extension. Without `-n`, `-W` waits for all its windows. */
const OPENERS: Readonly<Record<string, string>> = { darwin: "open -W -n -t", win32: 'start "" /wait' };

/** The variable is shell text, as it is for Git. The path never is: it goes as an argument. */
export async function runEditor(path: string): Promise<void> {
  // The terminal sends Ctrl-C to the editor and to us alike, and it is meant for the editor alone.
  const restores = KEYBOARD_SIGNALS.map(ignoreSignal);
  try {
    await spawnEditor(path);
  } finally {
    for (const restore of restores) restore();
  }
}

const KEYBOARD_SIGNALS = ["SIGINT", "SIGQUIT"] as const;

/** Keeps the program's own listeners from hearing it too, until the returned function is called. */
function ignoreSignal(signal: NodeJS.Signals): () => void {
  const listeners = process.rawListeners(signal) as (() => void)[];
  const ignore = (): void => {};
  process.on(signal, ignore);
  for (const listener of listeners) process.off(signal, listener);
  return () => {
    for (const listener of listeners) process.on(signal, listener);
    process.off(signal, ignore);
  };
}

function spawnEditor(path: string): Promise<void> {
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
      : spawn("/bin/sh", ["-c", `trap : INT QUIT; ${editor} "$@"`, "sh", path], { stdio: "inherit" });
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
