import { addIssue, Fault } from "../errors.js";

/** The part of the Standard Schema interface (standardschema.dev) that disk-file uses. */
export interface StandardSchema<Output = unknown> {
  /** What Zod, Valibot and ArkType schemas have in common. */
  readonly "~standard": {
    readonly validate: (value: unknown) => Verdict | Promise<Verdict>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

export interface Verdict {
  readonly value?: unknown;
  readonly issues?: readonly Issue[] | undefined;
}

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** Effect's schemas are classes. Only a class that is its own file stays a class. */
export function isStandardSchema(value: unknown): value is StandardSchema {
  if (typeof value === "function" && "loadOrDefault" in value) return false;
  return typeof (value as StandardSchema | null | undefined)?.["~standard"]?.validate === "function";
}

/** Throws a fault for the first issue, which holds the others. Their trails lead through `value`. */
export function requireValid({ issues }: Verdict, value: unknown): void {
  if (!issues) return;
  let faults: Fault | undefined;
  for (const issue of issues) {
    const trail = trailOf(issue);
    const found = trail.reduce((holder, key) => (holder as Record<PropertyKey, unknown> | undefined)?.[key], value);
    faults = addIssue(faults, new Fault("TYPE", `fails validation: ${withoutValue(issue.message, found)}`, { trail }));
  }
  throw faults ?? new Fault("TYPE", "fails validation: it gave no reason", { trail: [] });
}

export function trailOf({ path = [] }: Issue): (string | number)[] {
  const keys = Array.from(path, (part) => (typeof part === "object" ? part.key : part));
  return keys.map((key) => (typeof key === "number" ? key : String(key)));
}

/** Valibot, ArkType and Effect quote what they found, which may be a secret. */
function withoutValue(message: string, found: unknown): string {
  const [start = ""] = message.split(/(?: but|:) received | \(was |, actual /i, 1);
  return (typeof found === "string" && found.length > 3 ? start.replaceAll(found, "...") : start).replace(/\.$/, "");
}
