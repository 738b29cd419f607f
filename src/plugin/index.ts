/** All that a format may import: the contract, and the tools that formats share. A bundle takes only what it names. */

export { AsciiStrings, newList, setField } from "../binary/building.js";
export { ByteReader, brokenOff } from "../binary/byte-reader.js";
export { ByteWriter } from "../binary/byte-writer.js";
export {
  callsForWhole,
  type ItemType,
  isLikelyLong,
  Joiner,
  LONG_BYTES,
  LongItem,
  LongTree,
  needsFullParse,
  type Pace,
  RUN_BYTES,
  type Slice,
  type Slices,
  type Steps,
  treeOf,
  Values,
} from "../binary/slices.js";
export { addTo, pairEqual } from "../changes/align.js";
export {
  byIndex,
  type Change,
  type Insertion,
  type ItemChanges,
  type ListChange,
  replacingAllKeys,
  survivorsOf,
  type TableChange,
} from "../changes/change.js";
export { arrange, changeBetween } from "../changes/diff.js";
export { fingerprint } from "../changes/fingerprint.js";
export { isSameTree, treeAt } from "../changes/patch.js";
export { siblingFinder } from "../changes/siblings.js";
export { deeper } from "../convert/encode-any.js";
export {
  claimEntry,
  claimHeap,
  claimItem,
  claimList,
  fitsInDigits,
  integerFrom,
  mapOf,
  setOf,
} from "../convert/heap.js";
export { namelessKey, unknownEntries } from "../convert/unknown-keys.js";
export {
  corrupt,
  Fault,
  invalidOptions,
  isDamage,
  type Trail,
  tooDeep,
  tooLarge,
  under,
  underAll,
  unlessFaulty,
  valueFault,
} from "../errors.js";
export { BOOLEAN, CHECKED_IN_USE, isWithin, type Rule } from "../rules.js";
export { defaultOf, REQUIRED, suppliesDefaults, whenMissing, whenNull } from "../schema/absence.js";
export { checkArray, checkStruct, checkVariant, convert, isExactly, scalarCheck } from "../schema/checks.js";
export { describeSchema, describeValue, misfit, mismatch } from "../schema/describe.js";
export { declaresAny, hasSecret, partsOf } from "../schema/parts.js";
export {
  ANY,
  type BigIntSchema,
  childOf,
  compiler,
  type Fields,
  type IntegerSchema,
  isOrdered,
  isTuple,
  type MapSchema,
  nameOf,
  type OptionSchema,
  plainStruct,
  type ScalarSchema,
  type Schema,
  type StructSchema,
  shapeOf,
  TRANSPARENT,
  type UnionSchema,
  unionIn,
  unwrap,
  type Variant,
  type VariantsSchema,
} from "../schema/schema.js";
export { asBuffer, readDate, readNonFinite, readNumber, writeNumber } from "../schema/spellings.js";
export {
  ABSENT,
  childrenOf,
  getKey,
  IN_MEMORY,
  isPlainDate,
  isTable,
  narrowInteger,
  RealDate,
  setKey,
  type Table,
  type Traits,
  type Tree,
  WholeFloat,
} from "../schema/tree.js";
export { mayHoldKey, memberNamed, payloadOf, variantName } from "../schema/union.js";
export {
  type Block,
  type BlockEdit,
  removalTops,
  spliceBlocks,
  startOfLinesAbove,
  withLeadingComments,
} from "../text/blocks.js";
export { commentedOut } from "../text/commented-out.js";
export { type ListSyntax, spliceList } from "../text/delimited/index.js";
export type { ListEdit } from "../text/list-edit.js";
export { indentBefore, lineEnd, lineStart, skip, startsLine } from "../text/offsets.js";
export type { OutlineChild, OutlineNode, OutlineParts } from "../text/outline.js";
export { applySplices, type Span, type Splice, spliceAndJoin } from "../text/splice.js";
export { isCollection, scalarText } from "../text/untyped.js";
export { type Context, floatIn, guidingSchema } from "./context.js";
export {
  asFormat,
  type DirectCodec,
  type Doubt,
  type Envelope,
  enveloped,
  type Format,
  lacksFieldNames,
  requireFormat,
  type TextPlugin,
  type Unwrapped,
} from "./contract.js";
export { type Edit, ParsedText, RefusedEdit } from "./editing.js";
export { checkFormatOptions, type NoOptions } from "./options.js";
export { repeatedKey, repeatedKeyAt } from "./repeated-keys.js";
