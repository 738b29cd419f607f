/** The end of a log that a crash has left in the middle of an append. */

import { unlessFaulty } from "../../errors.js";
import { ANY } from "../../schema/schema.js";
import { asBuffer } from "../../schema/spellings.js";
import { isGzip } from "../../storage/gzip/gunzip.js";
import { endsInWholeMember } from "../../storage/gzip/members.js";
import { decodeText } from "../../text/text.js";
import type { Definition } from "../definition.js";

export const MEND_ADVICE = "If a crash has torn its end, append() with no items sets that aside";

/** The length of the text without a torn end: a last line that does not parse, or all from the first hole of zeros. */
export function soundLength({ codec, location }: Definition, text: Buffer): number {
  const hole = text.indexOf(0);
  const lineStart = (hole < 0 ? text : text.subarray(0, hole)).lastIndexOf(0x0a) + 1;
  const lastLine = (): unknown[] =>
    codec.decodeLine(ANY, decodeText(text.subarray(lineStart)).text, () => location.path());
  return hole < 0 && unlessFaulty(lastLine) ? text.length : lineStart;
}

export function mayBeTorn(file: Definition, stored: Uint8Array): boolean {
  if (file.plugin.streams !== "lines" || file.plugin.envelopes) return false;
  return file.gzip
    ? isGzip(stored) && !endsInWholeMember(asBuffer(stored))
    : soundLength(file, asBuffer(stored)) < stored.length;
}
