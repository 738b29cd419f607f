/** Finds what is valid YAML, but is not read as a person is likely to have meant it. */
import { type Context, childOf, type Doubt, type ParsedText, type Schema, shapeOf } from "../../src/plugin/index.js";
import { hasCompoundKeys, keyOf } from "./keys.js";
import {
  type Collection,
  type Document,
  type Entry,
  isCollection,
  isEmpty,
  isMerge,
  localTag,
  type Scalar,
} from "./nodes.js";
import { variantOf } from "./read.js";

/** Most files have nothing that could be a doubt, and are spared the search. */
const SUSPECT = /[:-] +#[^\s#]|(?:^|[:,[-]|&[^\s&]+) *![^\s!]|(?:^|[{,]) *(?:- +)*[\p{L}_][\p{L}\p{N}_-]*:[^\s/]|<<:/mu;

/** One word that touches its `#`, as a colour or a channel does. A comment has a space there, or more words. */
const HASH_WORD = / +#(?!TODO|FIXME)[\p{L}\p{N}][^\s#]*(?: +#.*| *)$/muy;
const COLOUR = / +#(?:[\da-f]{3}|[\da-f]{6}|[\da-f]{8})(?: +#.*| *)$/imy;
const TIGHT_PAIR = /^[\p{L}\p{N}_.-]+:\S/u;

const MESSAGES = {
  comment: "a # starts a comment, so the value is read as empty. Put it in quotes, or a space after the #",
  onlyTag: "a ! starts a tag, so the value is read as empty. Put it in quotes",
  ignoredTag: "a tag is ignored, and only what follows it is read. If the ! is part of the text, put both in quotes",
  missingSpace: "a colon has no space after it, so the key and its value are read as one text. Add the space",
  nothingToMerge: "a << key has no map to merge, so it is read as an ordinary key. Put a * before an anchor's name",
};

export function doubts(source: ParsedText<Document>, context: Context): Doubt[] {
  const { text } = source;
  const found: Doubt[] = [];
  const root = SUSPECT.test(text) ? source.syntax.root : undefined;
  if (root) visit(root, context.schema);
  return found;

  function visit({ value: node }: Entry, declared: Schema): void {
    if (node.kind === "alias") return;
    const variant = variantOf(node, declared, context);
    const schema = variant === undefined ? declared : childOf(declared, variant);
    // On a map a tag names a class, and where there is no type it is another program's business.
    if (variant === undefined && localTag(node) && node.kind !== "map" && shapeOf(schema).kind !== "any") {
      found.push({ offset: node.tag?.start as number, message: MESSAGES[isEmpty(node) ? "onlyTag" : "ignoredTag"] });
    } else if (!isCollection(node)) visitScalar(node, shapeOf(schema));
    if (node.kind === "map") visitMap(node, schema);
    if (node.kind === "list") for (const [index, entry] of node.entries.entries()) visit(entry, childOf(schema, index));
  }

  function visitScalar(node: Scalar, { kind }: Schema): void {
    if (isEmpty(node) && (kind === "string" || kind === "any")) {
      const pattern = kind === "string" ? HASH_WORD : COLOUR;
      pattern.lastIndex = node.end;
      if (pattern.test(text)) found.push({ offset: text.indexOf("#", node.end), message: MESSAGES.comment });
    } else if (["struct", "record", "map"].includes(kind) && isTightPair(node)) {
      found.push({ offset: node.start, message: MESSAGES.missingSpace });
    }
  }

  function visitMap(map: Collection, schema: Schema): void {
    if (hasCompoundKeys(map, schema)) return;
    const shape = shapeOf(schema);
    for (const entry of map.entries) {
      if (isMerge(entry)) continue;
      const key = keyOf(entry, schema);
      if (shape.kind !== "struct" || shape.fields.has(key) || shape.aliases?.has(key))
        visit(entry, childOf(schema, key));
      else if (key === "<<" && entry.key?.kind === "plain") {
        found.push({ offset: entry.start, message: MESSAGES.nothingToMerge });
      } else if (entry.lead === undefined && shape.fields.has(key.split(":", 1)[0] as string)) {
        found.push({ offset: entry.start, message: MESSAGES.missingSpace });
      }
    }
  }
}

function isTightPair({ kind, text }: Scalar): boolean {
  return kind === "plain" && TIGHT_PAIR.test(text) && !text.includes("://");
}
