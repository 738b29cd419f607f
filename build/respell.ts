import type { Rolldown } from "tsdown";
import ts from "typescript";

/** Short names for local variables parse faster. Functions and classes keep theirs, and statements their lines. */
export const MINIFY = {
  compress: false,
  mangle: { toplevel: false, keepNames: true },
  codegen: { removeWhitespace: false },
};

const privateNames = new Map<string, string[]>();

/** Goes over the minified code token by token, for what the minifier has no option. */
export const respell: Rolldown.Plugin = {
  name: "respell",
  renderChunk(code, { fileName }) {
    privateNames.set(
      fileName,
      tokensOf(code)
        .filter(ts.isPrivateIdentifier)
        .map(({ text }) => text),
    );
  },
  generateBundle(_options, bundle) {
    for (const file of Object.values(bundle)) {
      if (file.type === "chunk") file.code = respelt(file.code, privateNames.get(file.fileName) ?? []);
    }
  },
};

function respelt(code: string, privateNames: string[]): string {
  const tokens = tokensOf(code);
  if (tokens.filter(ts.isPrivateIdentifier).length !== privateNames.length) throw new Error("A private name was lost");
  const variables: string[] = [];
  const parts = tokens.map((token) => {
    const start = token.getStart();
    const gap = isNeedlessSpace(code, token.pos, start) ? "" : code.slice(token.pos, start);
    // The minifier shortens these too, and a stack trace would show `Job.#a`.
    if (ts.isPrivateIdentifier(token)) return gap + privateNames.shift();
    if (ts.isRegularExpressionLiteral(token) && /\\p\{/i.test(token.text))
      return `${gap} ${deferred(token, variables)}`;
    return gap + token.getText();
  });
  return parts.join("") + (variables.length > 0 ? `var ${variables.join(",")};\n` : "");
}

function tokensOf(code: string): ts.Node[] {
  const tokens: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isToken(node)) tokens.push(node);
    else if (!ts.isJSDoc(node)) node.getChildren().forEach(visit);
  };
  visit(ts.createSourceFile("chunk.js", code, ts.ScriptTarget.Latest, true));
  return tokens;
}

/** V8 scans a space as it does a token. Beside these marks, leaving one out cannot join two tokens. */
function isNeedlessSpace(code: string, start: number, end: number): boolean {
  return code.slice(start, end) === " " && /[=,;:{}()[\]?|&]/.test(code.charAt(start - 1) + code.charAt(end));
}

/** To check the syntax of a literal with `\p{…}`, V8 searches all of Unicode, even in a function that never runs. */
function deferred(literal: ts.RegularExpressionLiteral, variables: string[]): string {
  const slash = literal.text.lastIndexOf("/");
  const flags = literal.text.slice(slash + 1);
  const made = `/* @__PURE__ */ new RegExp(${JSON.stringify(literal.text.slice(1, slash))},"${flags}")`;
  // With these flags it has a `lastIndex`, so calls cannot share it.
  if (/[gy]/.test(flags) || !ts.findAncestor(literal, ts.isFunctionLike)) return made;
  variables.push(`$pattern${variables.length}`);
  return `(${variables.at(-1)}??=${made})`;
}
