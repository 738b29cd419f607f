const { sep } = process.getBuiltinModule("node:path");

/** What an operation touches, and how. */
export interface Claim {
  readonly paths: readonly string[];
  /** A folder, with everything in it. */
  readonly folder?: string | undefined;
  /** What `replace` leaves does not depend on what was there. */
  readonly intent: "read" | "replace" | "modify";
  /** How long to wait behind the user's own code, in milliseconds. */
  readonly lockTimeout: number;
}

export function overlap(first: Claim, second: Claim): boolean {
  const covers = ({ paths, folder }: Claim, path: string | undefined): boolean =>
    path !== undefined && (paths.includes(path) || (folder !== undefined && (path + sep).startsWith(folder + sep)));
  const meets = (one: Claim, other: Claim): boolean => [...other.paths, other.folder].some((path) => covers(one, path));
  return meets(first, second) || meets(second, first);
}
