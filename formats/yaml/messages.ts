/** Our own words for the package's errors, whose messages may quote the file. */
import type { ErrorCode, YAMLError } from "yaml";
import { Fault } from "../../src/plugin/index.js";

const REASONS: Partial<Record<ErrorCode, string>> = {
  ALIAS_PROPS: "an alias has a tag or an anchor. Remove it",
  BAD_ALIAS: "an anchor or an alias has no name. Name it, or put the text in quotes",
  BAD_DIRECTIVE: "a % directive is not valid. Correct or remove it",
  BAD_DQ_ESCAPE: "a backslash starts no valid escape. Double it, or use single quotes",
  BAD_INDENT: "the indentation is wrong, or a bracket is not closed. Line the entry up with its neighbours",
  BAD_SCALAR_START: "a value starts with a character that YAML reserves. Put it in quotes",
  BLOCK_AS_IMPLICIT_KEY: "a key follows a value. Check the indentation, and put text that holds a colon in quotes",
  BLOCK_IN_FLOW: "an indented entry lies within brackets. Add the missing comma or closing bracket",
  KEY_OVER_1024_CHARS: "a key is over 1024 characters long. Put a ? before it, and its colon on the next line",
  MULTILINE_IMPLICIT_KEY: "a key runs over several lines. Check the indentation, and that a space follows each colon",
  MULTIPLE_ANCHORS: "a value has two anchors. Remove one",
  MULTIPLE_TAGS: "a value has two tags. Remove one",
  TAB_AS_INDENT: "a line is indented with a tab. Use spaces",
  TAG_RESOLVE_FAILED: "a tag is not valid. Correct it, or put text that starts with ! in quotes",
};

/** `MISSING_CHAR` covers several mistakes, which only the message tells apart. */
const MISSING: readonly (readonly [RegExp, string])[] = [
  [/^Missing closing/, "a quote is not closed. Add the closing quote"],
  [/^Implicit map keys need/, "a key has no colon. Follow it with a colon and a space"],
  [/^Comments must be/, "a comment touches the value before it. Put a space before the #"],
  [/^Missing ,/, "a comma is missing. Add it"],
  [/^Flow \w+ must end/, "a bracket is not closed. Add the closing bracket"],
];

export function syntaxFault({ code, message, pos }: YAMLError): Fault {
  if (code === "RESOURCE_EXHAUSTION") return new Fault("LIMIT", "it is nested too deeply for the stack. Flatten it");
  const reason = code === "MISSING_CHAR" ? MISSING.find(([start]) => start.test(message))?.[1] : REASONS[code];
  return reason ? new Fault("PARSE", reason, { offset: pos[0] }) : invalidAt(pos[0]);
}

export function invalidAt(offset: number): Fault {
  return new Fault("PARSE", "it is not valid YAML here. Check the indentation, quotes and brackets", { offset });
}
