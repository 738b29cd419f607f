/** Words the system's errors, so that each says what to do. */
import { Fault } from "../../errors.js";

const PERMISSIONS = "Check the permissions of the file and its folders";
const IN_USE = "Another program has it open. Close it there, or try again";

const ADVICE: Readonly<Record<string, string>> = {
  EACCES: PERMISSIONS,
  EPERM: PERMISSIONS,
  ENOSPC: "Free some space, and try again",
  EDQUOT: "Free some space, and try again",
  ENOTDIR: "A file stands where one of its folders should be",
};

/** How Node's permission model, and file systems that have no such thing, refuse a call. */
export const NOT_OFFERED = ["ERR_ACCESS_DENIED", "EINVAL", "ENOTSUP", "ENOSYS", "EPERM", "EACCES"];

export function systemFault(call: string, cause: unknown): Fault {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  const advice = adviceOn(call, code);
  return new Fault("IO", advice ? `${message.replace(/\.\s*$/, "")}. ${advice}` : message, { cause });
}

function adviceOn(call: string, code: string): string | undefined {
  if (process.platform === "win32" && code === "EBUSY") return IN_USE;
  if (process.platform === "win32" && code === "EPERM" && call === "rename")
    return `${IN_USE}. If none has, check its permissions`;
  if (call === "rename" && (code === "EXDEV" || code === "EBUSY")) {
    return "A durable write needs a rename, which this place does not allow, as when one file is mounted into a container. Mount its folder, choose another place, or use save, which writes in place";
  }
  if (call === "fsync" && NOT_OFFERED.includes(code)) {
    const [who, wayOut] =
      code === "ERR_ACCESS_DENIED"
        ? ["Node's permission model", "Run without --permission"]
        : ["this file system", "Choose another place"];
    return `A durable write needs fsync, which ${who} refuses. ${wayOut}, or use save, which does not sync`;
  }
  return ADVICE[code];
}
