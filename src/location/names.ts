import { invalidOptions } from "../errors.js";

export const MAX_NAME_BYTES = 255;

/** The rules are the same on every system, so that a program tried on one works on all. */
const FLAWS: readonly [RegExp, string][] = [
  [/^\s*$/, "is blank"],
  [/[/\\]/, "has a path separator. It must be one name; only subdirs may have several"],
  [/[<>:"|?*]/, 'has one of <>:"|?*, which Windows forbids'],
  // Unicode's own classes for these are slow to compile.
  [/[^ -~\xa0-\ud7ff\ue000-\u{10ffff}]/u, "has a control character or half of a surrogate pair"],
  [/^\s|[\s.]$/, "starts with a space, or ends with a space or a dot"],
  [/^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[0-9\xb9\xb2\xb3]) *(?:\.|$)/i, "is the name of a Windows device"],
];

/** Why `name` cannot be one part of a path, if it cannot. */
export function flawIn(name: string): string | undefined {
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return `is longer than ${MAX_NAME_BYTES} bytes`;
  return FLAWS.find(([pattern]) => pattern.test(name))?.[1];
}

/** Checks an option as it was given, and in each form that it takes in a path. */
export function checkName(option: string, name: unknown, ...forms: ((name: string) => string)[]): string {
  if (typeof name !== "string") throw invalidOptions(`${option} must be a string`);
  for (const form of [name, ...forms.map((normalise) => normalise(name))]) {
    const flaw = flawIn(form);
    if (!flaw) continue;
    const becomes = form === name ? "" : ` becomes ${JSON.stringify(form)}, which`;
    throw invalidOptions(`${option} ${JSON.stringify(name)}${becomes} ${flaw}`);
  }
  return name;
}
