import {
  asBuffer,
  checkFormatOptions,
  enveloped,
  Fault,
  type Format,
  lacksFieldNames,
  requireFormat,
  type Schema,
  type Unwrapped,
} from "../../src/plugin/index.js";
import { NO_TYPE, seal, tagOf, unseal } from "./layout.js";
import { signatureOf } from "./signature.js";

/** The options of `sealed`. */
export interface SealedOptions {
  /** Says what the file is for, such as `"myapp/save"`. A file sealed with another is refused. */
  id?: string | undefined;
}

/** Wraps any format in an envelope with a checksum and a version, so that every kind of damage is noticed. */
export function sealed(format: Format, options: SealedOptions = {}): Format {
  const inner = requireFormat(format);
  checkFormatOptions("sealed", options, { id: ["a string", (value) => typeof value === "string"] });
  const { id = "" } = options;
  return enveloped(inner, "sealed", {
    versioned: true,
    wrap(payload, { version, schema }) {
      const type = lacksFieldNames(inner) ? tagOf(signatureOf(schema)) : NO_TYPE;
      return seal(payload, { version, id: tagOf(id), type });
    },
    unwrap: (bytes) => open(asBuffer(bytes), id),
  });
}

function open(bytes: Buffer, wantedId: string): Unwrapped {
  const { payload, version, id, type } = unseal(bytes);
  if (!id.equals(tagOf(wantedId))) throw new Fault("TYPE", "it was sealed with another id, so it holds something else");
  return {
    payload,
    version,
    checkType(schema: Schema) {
      if (type.equals(NO_TYPE) || type.equals(tagOf(signatureOf(schema)))) return;
      const reason = "it was saved with other fields, or with another order or type of them";
      throw new Fault("TYPE", `${reason}. Add a migration: { from: OldType, up }`);
    },
  };
}
