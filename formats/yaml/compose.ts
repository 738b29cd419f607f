/** Parses any YAML with the `yaml` package, and turns its tokens into our nodes. */
import { Composer, CST, Lexer, Parser } from "yaml";
import { claimHeap, claimItem, Fault, tooDeep } from "../../src/plugin/index.js";
import { invalidAt, syntaxFault } from "./messages.js";
import {
  type Alias,
  type Collection,
  columnOf,
  type Document,
  type Entry,
  emptyNode,
  type Node,
  type Scalar,
  type Tag,
} from "./nodes.js";

export function compose(text: string, maxDepth: number): Document {
  // At the very end of the text, the package would take an escaped quote for the closing one.
  const tokens = [...tokensOf(/['"]$/.test(text) ? `${text}\n` : text, maxDepth)];
  const checked = [...syntaxChecker().compose(tokens, true, text.length)];
  const [error] = checked.flatMap(({ errors }) => errors);
  if (error) throw syntaxFault(error);

  const [document, ...later] = tokens.filter((token) => token.type === "document");
  // A `---` with nothing after it is how some people end a file.
  const second = later.find(({ start, value }) => value || marksIn(start).some(({ type }) => type !== "doc-start"));
  if (second) {
    const reason = "it holds several documents. Keep one, or make them the items of a list";
    throw new Fault("UNSUPPORTED", reason, { offset: second.offset });
  }
  const [, repeated] = tokens.filter(
    (token) =>
      token.type === "directive" && /^%YAML\s/.test(token.source) && token.offset < (document?.offset ?? text.length),
  );
  if (repeated) throw new Fault("PARSE", "it has two %YAML directives. Remove one", { offset: repeated.offset });

  const builder = new Builder(text, (source) => checked[0]?.directives.tagName(source, ignore) ?? source);
  return { root: document && builder.root(document), aliases: builder.aliases };
}

function syntaxChecker(): Composer {
  // Its own check of keys takes quadratic time, so `read` does that.
  const composer = new Composer({ schema: "failsafe", resolveKnownTags: false, uniqueKeys: false });
  // It would build an Error for every warning and every mistake, and a large file may have millions.
  const state = composer as unknown as { onError(at: unknown, code: string, text: string, warning?: boolean): void };
  const report = state.onError;
  let hasFailed = false;
  state.onError = (at, code, text, warning) => {
    if (warning || hasFailed) return;
    hasFailed = true;
    report(at, code, text);
  };
  return composer;
}

/** What the package's check takes for a token, as measured. It builds quoted text a character at a time. */
function heapToCheck(lexeme: string): number {
  if (lexeme.length === 1) return "[{,:-?".includes(lexeme) ? 330 : 0;
  if (lexeme === "---" || lexeme === "...") return 3000;
  if (lexeme[0] === '"') return 32 * lexeme.length;
  let bytes = "!&#".includes(lexeme[0] ?? " ") ? 300 : 0;
  for (let end = lexeme.indexOf("\n"); end >= 0; end = lexeme.indexOf("\n", end + 1)) bytes += 160;
  return bytes;
}

/** Feeds the parser by hand, to stop before it exhausts the stack or the heap. */
function* tokensOf(text: string, maxDepth: number): Generator<CST.Token> {
  const parser = new Parser();
  let toCheck = 0;
  for (const lexeme of lexemesOf(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type === "error") throw invalidAt(token.offset);
      yield token;
    }
    // Beside the open collections, the stack holds the document and a scalar.
    if (parser.stack.length > maxDepth + 2) throw tooDeep(maxDepth);
    claimItem();
    toCheck += heapToCheck(lexeme);
  }
  claimHeap(toCheck);
  yield* parser.end();
}

/**
 * The package lets a `#comment` with no space lower the indentation that it expects, and would then run the
 * value below into the next entry. So that state is put back after each line that holds only a comment.
 */
function* lexemesOf(text: string): Generator<string> {
  const lexer = new Lexer();
  const state = lexer as unknown as { indentNext: number };
  let atLineStart: number | undefined;
  for (const lexeme of lexer.lex(text)) {
    if (atLineStart !== undefined && lexeme[0] === "#") state.indentNext = atLineStart;
    if (lexeme[0] !== " ") atLineStart = lexeme === "\n" ? state.indentNext : undefined;
    yield lexeme;
  }
}

function ignore(): void {}

const SCALAR_KINDS = { scalar: "plain", "single-quoted-scalar": "single", "double-quoted-scalar": "double" } as const;
const FILLERS = new Set(["space", "newline", "comment", "comma"]);

type Marks = readonly CST.SourceToken[];

/** The indicators, tags and anchors among some tokens. */
function marksIn(tokens: Marks | undefined): Marks {
  return tokens?.filter(({ type }) => !FILLERS.has(type)) ?? [];
}

function endOf(token: { offset: number; source: string } | undefined): number | undefined {
  return token && token.offset + token.source.length;
}

class Builder {
  readonly aliases: Alias[] = [];
  /** An anchor has no node yet while its own content is being built. */
  private readonly anchors = new Map<string, Scalar | Collection | undefined>();
  private readonly text: string;
  private readonly tagName: (source: string) => string;

  constructor(text: string, tagName: (source: string) => string) {
    this.text = text;
    this.tagName = tagName;
  }

  root({ start, value }: CST.Document): Entry | undefined {
    const marks = marksIn(start);
    return marks.length > 0 || value ? this.item(marks, value) : undefined;
  }

  private item(marks: Marks, token: CST.Token | undefined): Entry {
    const value = this.node(marks, token, 0);
    return { start: marks[0]?.offset ?? value.start, key: undefined, lead: endOf(marks.at(-1)) ?? value.start, value };
  }

  private pair(item: CST.CollectionItem): Entry {
    const [before, after] = [marksIn(item.start), marksIn(item.sep)];
    // The package would drop a value that has no colon before it.
    if (item.value && after[0]?.type !== "map-value-ind") throw invalidAt(item.value.offset);
    const key = this.node(before, item.key, after[0]?.offset ?? 0);
    const value = this.node(after, item.value, key.end);
    return { start: before[0]?.offset ?? key.start, key, lead: endOf(after.at(-1)), value };
  }

  /** With no token and no marks, the node is an empty one at `offset`. */
  private node(marks: Marks, token: CST.Token | null | undefined, offset: number): Node {
    claimItem();
    if (token?.type === "alias") return this.alias(token);
    const anchor = marks.find(({ type }) => type === "anchor")?.source.slice(1);
    const mark = marks.find(({ type }) => type === "tag");
    const tag = mark && { name: this.tagName(mark.source), start: mark.offset, end: mark.offset + mark.source.length };
    if (anchor) this.anchors.set(anchor, undefined);
    const node = (token && this.content(token, tag)) ?? emptyNode(endOf(marks.at(-1)) ?? offset, tag);
    if (anchor && !this.anchors.get(anchor)) this.anchors.set(anchor, node);
    return node;
  }

  private content(token: CST.Token, tag: Tag | undefined): Scalar | Collection | undefined {
    const start = token.offset;
    switch (token.type) {
      case "scalar":
      case "single-quoted-scalar":
      case "double-quoted-scalar": {
        if (token.source === "") return undefined;
        claimHeap(heapToCheck(token.source));
        const text = CST.resolveAsScalar(token, true, ignore).value;
        return { kind: SCALAR_KINDS[token.type], start, end: start + token.source.length, tag, text };
      }
      case "block-scalar": {
        claimHeap(heapToCheck(token.source));
        const { type, value: text } = CST.resolveAsScalar(token, true, ignore);
        const header = token.props as CST.SourceToken[];
        const body = token.source.replace(/\n$/, "");
        // Blank lines that give it no text are the file's own.
        const isBare = text === "" && /^\n*$/.test(body);
        const end = isBare ? (endOf(header[0]) as number) : (endOf(header.at(-1)) as number) + body.length;
        return { kind: type === "BLOCK_FOLDED" ? "folded" : "literal", start, end, tag, text };
      }
      case "block-map":
      case "block-seq": {
        const isMap = token.type === "block-map";
        const entries = filled(token.items).map((item) =>
          isMap ? this.pair(item) : this.item(marksIn(item.start), item.value),
        );
        this.checkAligned(entries);
        return spanning(isMap ? "map" : "list", "block", entries, tag);
      }
      case "flow-collection": {
        const isMap = token.start.source === "{";
        const entries = filled(token.items).map((item) => (isMap ? this.pair(item) : this.flowItem(item)));
        return { kind: isMap ? "map" : "list", start, end: endOf(token.end[0]) as number, tag, style: "flow", entries };
      }
      default:
        return undefined;
    }
  }

  /** The package takes a stray colon, as in `a: {}:`, for an entry with an empty key. */
  private checkAligned(entries: readonly Entry[]): void {
    const column = columnOf(this.text, (entries[0] as Entry).start);
    const stray = entries.find(({ start }) => columnOf(this.text, start) !== column);
    if (stray) throw invalidAt(stray.start);
  }

  private flowItem(item: CST.CollectionItem): Entry {
    const marks = marksIn(item.start);
    if (!item.sep && marks[0]?.type !== "explicit-key-ind") return this.item(marks, item.value);
    const value = spanning("map", "pair", [this.pair(item)], undefined);
    return { start: value.start, key: undefined, lead: value.start, value };
  }

  private alias({ offset, source }: CST.FlowScalar): Alias {
    const target = this.anchors.get(source.slice(1));
    if (!target && this.anchors.has(source.slice(1))) {
      throw new Fault("LIMIT", "an alias lies inside its own anchor, and so never ends. Remove it", { offset });
    }
    if (!target) {
      const reason = "an alias has no anchor before it. Add the anchor, or put text that starts with * in quotes";
      throw new Fault("PARSE", reason, { offset });
    }
    const alias: Alias = { kind: "alias", start: offset, end: offset + source.length, tag: undefined, target };
    this.aliases.push(alias);
    return alias;
  }
}

/** The package keeps a collection's last comments as an item of their own. */
function filled(items: readonly CST.CollectionItem[]): CST.CollectionItem[] {
  return items.filter(({ start, key, sep, value }) => key || value || marksIn(start).length + marksIn(sep).length > 0);
}

/** A collection with no brackets, which reaches as far as its entries do. */
function spanning(kind: "map" | "list", style: "block" | "pair", entries: Entry[], tag: Tag | undefined): Collection {
  const [first, last] = [entries[0] as Entry, entries.at(-1) as Entry];
  return { kind, start: first.start, end: last.value.end, tag, style, entries };
}
