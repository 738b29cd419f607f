import { Fault } from "../errors.js";
import { type Task, userCode } from "../storage/tasks/task.js";

/** The part of the Standard Schema interface (standardschema.dev) that disk-file uses. */
export interface StandardSchema {
  /** What Zod, Valibot and ArkType schemas have in common. */
  readonly "~standard": { readonly validate: (value: unknown) => Verdict | Promise<Verdict> };
}

export interface Verdict {
  readonly value?: unknown;
  readonly issues?: readonly Issue[] | undefined;
}

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export function* validate(schema: StandardSchema | undefined, value: unknown): Task<void> {
  if (schema) requireValid(yield* userCode("validate", () => schema["~standard"].validate(value)), value);
}

export function requireValid({ issues }: Verdict, value: unknown): void {
  if (!issues) return;
  const [{ message = "it gave no reason", path = [] } = {}] = issues;
  const keys = Array.from(path, (part) => (typeof part === "object" ? part.key : part));
  const found = keys.reduce((holder, key) => (holder as Record<PropertyKey, unknown> | undefined)?.[key], value);
  const more = issues.length > 1 ? ` (and ${issues.length - 1} more)` : "";
  const trail = keys.map((key) => (typeof key === "number" ? key : String(key)));
  throw new Fault("TYPE", `fails validation: ${withoutValue(message, found)}${more}`, { trail });
}

/** Valibot and ArkType quote what they found, which may be a secret. */
function withoutValue(message: string, found: unknown): string {
  const [start = ""] = message.split(/(?: but|:) received | \(was /i, 1);
  return (typeof found === "string" && found.length > 3 ? start.replaceAll(found, "...") : start).replace(/\.$/, "");
}
