/** The bytes of the envelope, whatever is in it. */
import { corrupt, Fault } from "../../src/plugin/index.js";

/** What the header says of the payload. `id` and `type` are tags. */
export interface Seal {
  readonly version: number;
  readonly id: Buffer;
  readonly type: Buffer;
}

const MAGIC = Buffer.from("DISKSEAL");
const ENVELOPE_VERSION = 1;
/** Offsets in the header. docs/formats/sealed.md has the layout. */
const AT = { envelopeVersion: 8, dataVersion: 9, length: 13, id: 21, type: 29, saveId: 37, payload: 53 };
const SAVE_ID_BYTES = 16;
const CHECKSUM_BYTES = 32;
const FOOTER_BYTES = SAVE_ID_BYTES + CHECKSUM_BYTES;
export const NO_TYPE = Buffer.alloc(8);

const crypto = (): typeof import("node:crypto") => process.getBuiltinModule("node:crypto");
const sha256 = (data: string | Uint8Array): Buffer => crypto().createHash("sha256").update(data).digest();
export const tagOf = (text: string): Buffer => sha256(text).subarray(0, 8);

export function isSealed(bytes: Buffer): boolean {
  return bytes.subarray(0, MAGIC.length).equals(MAGIC);
}

export function seal(payload: Uint8Array, { version, id, type }: Seal): Buffer {
  const bytes = Buffer.alloc(AT.payload + payload.length + FOOTER_BYTES);
  const saveId = crypto().randomBytes(SAVE_ID_BYTES);
  bytes.set(MAGIC);
  bytes.writeUInt8(ENVELOPE_VERSION, AT.envelopeVersion);
  bytes.writeUInt32BE(version, AT.dataVersion);
  bytes.writeBigUInt64BE(BigInt(payload.length), AT.length);
  bytes.set(id, AT.id);
  bytes.set(type, AT.type);
  bytes.set(saveId, AT.saveId);
  bytes.set(payload, AT.payload);
  bytes.set(saveId, bytes.length - FOOTER_BYTES);
  bytes.set(sha256(bytes.subarray(0, -CHECKSUM_BYTES)), bytes.length - CHECKSUM_BYTES);
  return bytes;
}

export function unseal(bytes: Buffer): Seal & { payload: Buffer } {
  const start = bytes.subarray(0, MAGIC.length);
  if (!start.equals(MAGIC.subarray(0, start.length)))
    throw corrupt("it does not start with a sealed file's magic bytes");
  if (bytes.length < AT.payload + FOOTER_BYTES)
    throw corrupt("it is cut short, with no room for its header and footer");
  if (!sha256(bytes.subarray(0, -CHECKSUM_BYTES)).equals(bytes.subarray(-CHECKSUM_BYTES)))
    throw corrupt(diagnose(bytes));
  // Only now is the version known not to be a flipped bit.
  if (bytes[AT.envelopeVersion] !== ENVELOPE_VERSION) {
    throw new Fault("VERSION", "its envelope is from a newer disk-file. Upgrade to read it");
  }
  return {
    payload: uncheckedPayload(bytes),
    version: bytes.readUInt32BE(AT.dataVersion),
    id: bytes.subarray(AT.id, AT.type),
    type: bytes.subarray(AT.type, AT.saveId),
  };
}

/** As much of it as is there. */
export function uncheckedPayload(bytes: Buffer): Buffer {
  const length = bytes.length < AT.payload ? 0 : Number(bytes.readBigUInt64BE(AT.length));
  return bytes.subarray(AT.payload, AT.payload + length);
}

/** Says why the checksum does not match. */
function diagnose(bytes: Buffer): string {
  if (bytes[AT.envelopeVersion] !== ENVELOPE_VERSION) return "its envelope version is damaged";
  const missing = bytes.readBigUInt64BE(AT.length) - BigInt(bytes.length - AT.payload - FOOTER_BYTES);
  if (missing > 0n) return "it is cut short of the length in its header";
  if (missing < 0n) return "it runs on past the length in its header";
  const isOneSave = bytes.subarray(AT.saveId, AT.payload).equals(bytes.subarray(-FOOTER_BYTES, -CHECKSUM_BYTES));
  return isOneSave
    ? "its checksum does not match its content"
    : "it is torn: the IDs in its header and its footer differ";
}
