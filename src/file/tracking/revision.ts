/** One state of a file. Times and sizes would miss a quick edit, so bytes tell two states apart. */

import type { Document } from "../../codec/document.js";
import { zlib } from "../../storage/gzip/gzip.js";
import { isSameRead } from "../../storage/read.js";
import type { Definition } from "../definition.js";

export interface Revision {
  /** -1 for no file. */
  readonly size: number;
  /** The bytes, or their checksum where they are not kept. */
  readonly content: Uint8Array | number | undefined;
  /** The definition that saved it, if this process did. Its next save need not parse it. */
  writer?: Definition;
  /** Present if the text holds something of a person's, which the writer's next save must keep too. */
  document?: Document | undefined;
  /** A definition that has loaded it as it is. */
  reader?: Definition;
  /** Present for a streamed file, which is too large to read again. */
  identity?: string;
}

export function revisionOf(stored: Uint8Array | undefined): Revision {
  return { size: stored?.length ?? -1, content: stored };
}

/** The same state with a checksum for its bytes, and with nothing that was made of them. */
export function summaryOf({ size, content }: Revision): Revision {
  return { size, content: typeof content === "object" ? zlib().crc32(content) : content };
}

/** The same file with more bytes at its end. */
export function extended(revision: Revision, added: Uint8Array): Revision {
  const checksum = summaryOf(revision).content as number | undefined;
  return { size: revision.size + added.length, content: zlib().crc32(added, checksum) };
}

export function isSameRevision(first: Revision, second: Revision): boolean {
  if (first.size !== second.size) return false;
  if (typeof first.content === "object" && typeof second.content === "object")
    return isSameRead(first.content, second.content);
  return summaryOf(first).content === summaryOf(second).content;
}
