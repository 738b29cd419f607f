/** All that a format may import: the contract, and the tools that formats share. A bundle takes only what it names. */
export { align } from "../changes/align.js";
export type { Change, ListChange, TableChange } from "../changes/change.js";
export { changeBetween } from "../changes/diff.js";
export { fingerprint } from "../changes/fingerprint.js";
export { corrupt, Fault, invalidOptions, type Trail, tooDeep, tooLarge, under, valueFault } from "../errors.js";
export { defaultOf, suppliesDefaults, whenNull } from "../model/absence.js";
export { plainStruct } from "../model/analyse.js";
export { checkArray, checkStruct, checkVariant, convert, isExactly, scalarCheck } from "../model/checks.js";
export { describeSchema, describeValue, misfit, mismatch } from "../model/describe.js";
export { deeper } from "../model/encode-any.js";
export {
  ANY,
  type BigIntSchema,
  childOf,
  compiler,
  type Fields,
  type IntegerSchema,
  type MapSchema,
  type OptionSchema,
  type ScalarSchema,
  type Schema,
  type StructSchema,
  shapeOf,
  type Variant,
  type VariantsSchema,
} from "../model/schema.js";
export { asBuffer, readDate, readNonFinite, writeNumber } from "../model/spellings.js";
export {
  getKey,
  IN_MEMORY,
  isTable,
  narrowInteger,
  setKey,
  type Table,
  type Traits,
  type Tree,
} from "../model/tree.js";
export { namelessKey, unknownEntries } from "../model/unknown-keys.js";
export { BOOLEAN, CHECKED_IN_USE, isWithin, type Rule } from "../rules.js";
export { ByteReader } from "./byte-reader.js";
export { ByteWriter } from "./byte-writer.js";
export {
  asFormat,
  type Context,
  type DirectCodec,
  type Edit,
  type Envelope,
  enveloped,
  type Format,
  lacksFieldNames,
  requireFormat,
  type TextPlugin,
  type Unwrapped,
} from "./contract.js";
export { type ListEdit, type ListSyntax, spliceList } from "./delimited.js";
export { checkFormatOptions, type NoOptions } from "./options.js";
export { repeatedKey, repeatedKeyAt } from "./repeated-keys.js";
export { applySplices, lineEnd, lineStart, type Splice } from "./splice.js";
export { offsetAt } from "./text.js";
export { isCollection, scalarText } from "./untyped.js";
