import { DiskError, Fault } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { handleOf } from "../file/handle.js";
import { later } from "../file/operation.js";
import { partialFile } from "../layers/partial.js";
import { runEditor } from "../storage/run-editor.js";
import { type ConfigFile, definitionOf, type Store } from "./options.js";

/**
 * Opens the file in `$VISUAL` or `$EDITOR`, or else the system's opener, and waits. It creates the file if need be.
 * If the result does not load, it rejects with that error, and the person's text stays as it is.
 * It also takes a store of preferences.
 */
export async function openInEditor<T>(file: ConfigFile<T> | Store): Promise<void> {
  const definition = definitionOf(file);
  await edit(definition);
  await handleOf(withoutBackups(definition)).load();
}

export const edit = later("edit", async (file: Definition, path: string): Promise<void> => {
  if (!file.isPlainText) throw new Fault("UNSUPPORTED", `it is ${whyNotText(file)}, and an editor needs plain text`);
  await createIfMissing(file);
  await runEditor(path);
});

/** A backup would load in place of a mistyped file, and hide the mistake. */
export function withoutBackups(file: Definition): Definition {
  return file.with({ backups: undefined });
}

/** The defaults alone need not be a valid configuration: that may be what the person is about to mend. */
export async function createIfMissing(file: Definition): Promise<void> {
  let handle = handleOf(file.with({ validate: undefined }));
  if (await handle.exists()) return;
  const value = await handle.loadOrCreate().catch((error: unknown) => {
    if (!(error instanceof DiskError && error.code === "TYPE")) throw error;
    handle = handleOf(partialFile(file));
    return handle.loadOrCreate();
  });
  // It came from a former file.
  if (!(await handle.exists())) await handle.save(value);
}

function whyNotText({ gzip, plugin }: Definition): string {
  if (gzip) return "compressed with gzip";
  if (!plugin.envelopes) return `${plugin.name}, a binary format`;
  return plugin.envelopes.some(({ conceals }) => conceals) ? "encrypted" : "sealed with a binary header";
}
