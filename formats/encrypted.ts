import {
  asBuffer,
  CHECKED_IN_USE,
  checkFormatOptions,
  corrupt,
  enveloped,
  Fault,
  type Format,
  invalidOptions,
  requireFormat,
} from "../src/plugin/index.js";

/** The options of `encrypted`. */
export interface EncryptedOptions {
  /** 32 random bytes, or a passphrase, which is stretched with scrypt once. */
  key: Uint8Array | string;
}

const MAGIC = Buffer.from("DISKCRYP");
const ENVELOPE_VERSION = 1;
const [RAW_KEY, PASSPHRASE] = [0, 1];
/** Offsets in the header. docs/formats/encrypted.md has the layout. */
const AT = { envelopeVersion: 8, keyKind: 9, salt: 10, keyCheck: 26, nonce: 42, headerCheck: 54, ciphertext: 62 };
const TAG_BYTES = 16;
/** 32 MiB of memory. Files do not store these, so other costs would be a new kind of key. */
const SCRYPT = { N: 2 ** 15, r: 8, p: 3, maxmem: 2 ** 26 };

const crypto = (): typeof import("node:crypto") => process.getBuiltinModule("node:crypto");

interface Keys {
  readonly salt: Buffer;
  readonly cipher: Buffer;
  /** Stored in the file, to tell a wrong key from damage. */
  readonly check: Buffer;
}

/** Encrypts any format with AES-256-GCM. A changed byte gives `CORRUPT`, and another key `WRONG_KEY`. */
export function encrypted(format: Format, options: EncryptedOptions): Format {
  const inner = requireFormat(format);
  const secret = secretOf(options?.key);
  checkFormatOptions("encrypted", options, { key: CHECKED_IN_USE });
  const keyKind = typeof secret === "string" ? PASSPHRASE : RAW_KEY;
  const keysBySalt = new Map<string, Keys>();
  /** Saves go on with the salt that was last seen, so that a passphrase is stretched once. */
  let current: Keys | undefined;

  function keysFor(salt: Buffer): Keys {
    const keys = keysBySalt.get(salt.toString("hex")) ?? derive(secret, Buffer.from(salt));
    if (typeof secret === "string") keysBySalt.set(salt.toString("hex"), keys);
    return keys;
  }

  return enveloped(inner, "enc", {
    versioned: false,
    conceals: true,
    isIn: (bytes) => asBuffer(bytes).includes(MAGIC),
    wrap(payload) {
      current ??= keysFor(crypto().randomBytes(AT.keyCheck - AT.salt));
      const nonce = crypto().randomBytes(AT.headerCheck - AT.nonce);
      const fields = Buffer.concat([
        MAGIC,
        Uint8Array.of(ENVELOPE_VERSION, keyKind),
        current.salt,
        current.check,
        nonce,
      ]);
      const cipher = crypto().createCipheriv("aes-256-gcm", current.cipher, nonce).setAAD(fields);
      return Buffer.concat([fields, checksumOf(fields), cipher.update(payload), cipher.final(), cipher.getAuthTag()]);
    },
    unwrap(input) {
      const bytes = asBuffer(input);
      checkHeader(bytes);
      const keys = bytes[AT.keyKind] === keyKind ? keysFor(bytes.subarray(AT.salt, AT.keyCheck)) : undefined;
      if (!keys || !crypto().timingSafeEqual(keys.check, bytes.subarray(AT.keyCheck, AT.nonce))) {
        throw new Fault("WRONG_KEY", "it was encrypted with another key or passphrase");
      }
      current = keys;
      return { payload: decrypt(bytes, keys) };
    },
  });
}

function secretOf(key: unknown): Buffer | string {
  // The same passphrase may be typed composed on one system and decomposed on another.
  if (typeof key === "string" && key !== "") return key.normalize("NFC");
  if (key instanceof Uint8Array && key.length === 32) return Buffer.from(key);
  throw invalidOptions("encrypted needs a key: 32 bytes, or a passphrase that is not empty");
}

function derive(secret: Buffer | string, salt: Buffer): Keys {
  const master = typeof secret === "string" ? crypto().scryptSync(secret, salt, 32, SCRYPT) : secret;
  const keys = Buffer.from(crypto().hkdfSync("sha256", master, salt, "disk-file", 48));
  return { salt, cipher: keys.subarray(0, 32), check: keys.subarray(32) };
}

/** Without its own checksum, damage to the header would pass for a wrong key or a newer version. */
function checkHeader(bytes: Buffer): void {
  const start = bytes.subarray(0, MAGIC.length);
  if (!start.equals(MAGIC.subarray(0, start.length)))
    throw corrupt("it does not start with an encrypted file's magic bytes");
  if (bytes.length < AT.ciphertext + TAG_BYTES) throw corrupt("it is cut short");
  if (!checksumOf(bytes.subarray(0, AT.headerCheck)).equals(bytes.subarray(AT.headerCheck, AT.ciphertext))) {
    throw corrupt("its header is damaged");
  }
  if (bytes[AT.envelopeVersion] !== ENVELOPE_VERSION) {
    throw new Fault("VERSION", "its encryption is from a newer disk-file. Upgrade to read it");
  }
}

function decrypt(bytes: Buffer, keys: Keys): Buffer {
  const decipher = crypto().createDecipheriv("aes-256-gcm", keys.cipher, bytes.subarray(AT.nonce, AT.headerCheck));
  decipher.setAAD(bytes.subarray(0, AT.headerCheck)).setAuthTag(bytes.subarray(-TAG_BYTES));
  const payload = decipher.update(bytes.subarray(AT.ciphertext, -TAG_BYTES));
  try {
    decipher.final();
  } catch {
    throw corrupt("it was altered or cut short after it was encrypted");
  }
  return payload;
}

function checksumOf(fields: Uint8Array): Buffer {
  return crypto()
    .createHash("sha256")
    .update(fields)
    .digest()
    .subarray(0, AT.ciphertext - AT.headerCheck);
}
