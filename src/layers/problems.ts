/** What is wrong with a configuration, and in which layer. */
import { DiskError, Fault, issueOf, publicError } from "../errors.js";
import { isVariableOrOverride, type Layer, nameOfLayer, type Source } from "./layer.js";

/** A fault, and the layer that is to blame, if one is. */
export interface Problem extends Partial<Omit<Source, "line">> {
  readonly fault: Fault;
  /** For a fault of several values together: every layer that gave one of them. */
  readonly suspects?: readonly Layer[];
}

/** What reading some layers gave. Those with a problem are left out. */
export interface LayersRead {
  readonly layers: Layer[];
  readonly problems: Problem[];
}

/** One problem for each wrong value that a fault holds. Any other error is a bug or the user's own, and is thrown on. */
export function problemsOf(error: unknown, source: Omit<Problem, "fault"> = {}): Problem[] {
  if (!(error instanceof Fault)) throw error;
  const others = error.others?.splice(0) ?? [];
  return [error, ...others].map((fault) => ({ layer: source.layer, name: source.name, fault }));
}

export function requireNoProblem(problems: readonly Problem[]): void {
  const [first, ...others] = problems.map(({ fault }) => fault);
  if (first) throw Object.assign(first, { others });
}

const MOST_SHOWN = 10;

/** One error for all the problems, each named by its own layer. `path` is the user's file. */
export function errorOf(problems: readonly Problem[], path: string): DiskError {
  const { fault, layer, name, suspects = [] } = problems[0] as Problem;
  const isFile = !isVariableOrOverride({ layer });
  const first = publicError(
    fault,
    "load",
    isFile ? (name ?? path) : placeOf({ layer, name, fault }, path),
  ) as DiskError;
  const issues = problems.slice(0, 100).map((problem) => {
    const issue = issueOf(problem.fault);
    return { ...issue, message: `${placeOf(problem, path)}: ${issue.message}` };
  });
  const more = issues.slice(1, MOST_SHOWN).map(({ message }) => `\n  ${message}.`);
  if (problems.length > MOST_SHOWN) more.push(`\n  (and ${problems.length - MOST_SHOWN} more)`);
  const others = new Set(suspects.filter((other) => other.name !== name).map(nameOfLayer));
  if (others.size > 0) more.unshift(` The cause may also be in ${[...others].join(" or ")}.`);
  const { field, line, column } = first;
  // Another's error may hold what it was given, as that of `new URL` does.
  const cause = isFile ? first.cause : undefined;
  return new DiskError(first.code, first.message + more.join(""), {
    ...{ path: isFile ? first.path : undefined, field, line, column, cause },
    issues: problems.length > 1 || first.issues.length > 0 ? issues : [],
  });
}

export function placeOf({ layer, name, fault: { path, position } }: Problem, ownPath: string): string {
  if (isVariableOrOverride({ layer })) return nameOfLayer({ layer, name });
  return `${path ?? name ?? ownPath}${position ? `:${position.line}:${position.column}` : ""}`;
}
