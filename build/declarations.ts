import type { Rolldown } from "tsdown";

/**
 * The types exist once, as CommonJS, since an ES module may import those and not the other way round.
 * With two sets, a class from a CommonJS file would not fit the same type in an ES module.
 */
export const declarationsForImport: Rolldown.Plugin = {
  name: "declarations for import",
  generateBundle(_options, bundle) {
    for (const file of Object.values(bundle)) {
      if (file.type !== "chunk" || !file.isEntry) continue;
      this.emitFile({
        type: "asset",
        fileName: `${file.name}.d.ts`,
        source: `export * from "./cjs/${file.name}.cjs";\n`,
      });
    }
  },
};

export const readableDeclarations: Rolldown.Plugin = {
  name: "readable declarations",
  generateBundle(_options, bundle) {
    for (const file of Object.values(bundle)) {
      if (file.type !== "chunk" || !file.fileName.endsWith(".d.cts")) continue;
      // The declaration bundler ends a line with the next member's doc comment, where no editor finds it.
      file.code = file.code.replaceAll("; /**", ";\n  /**");
      if (file.code.includes("[Symbol.dispose]")) {
        file.code = `/// <reference lib="esnext.disposable" />\n${file.code}`;
      }
    }
  },
};
