import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

function entriesOf(dist) {
  return readdirSync(dist)
    .filter((name) => name.endsWith(".d.cts"))
    .sort();
}

/**
 * What each subpath exports, and every declaration that those reach, without comments. It does not depend on how the
 * build orders declarations, or numbers those of one name.
 */
export function apiReport(dist) {
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const shared = entriesOf(join(dist, "shared")).map((name) => `shared/${name}`);
  const declarations = [...entriesOf(dist), ...shared].flatMap((name) => {
    const file = ts.createSourceFile(name, readFileSync(join(dist, name), "utf8"), ts.ScriptTarget.Latest);
    const own = file.statements.filter((node) => !ts.isImportDeclaration(node) && !ts.isExportDeclaration(node));
    return own.map((node) => printer.printNode(ts.EmitHint.Unspecified, node, file).replace(/\$\d+\b/g, ""));
  });
  const subpaths = exportsOf(dist).map(
    ({ entry, symbols }) =>
      `// ${entry}: ${symbols
        .map(({ name }) => name)
        .sort()
        .join(", ")}`,
  );
  return `${subpaths.join("\n")}\n\n${declarations.sort().join("\n\n")}\n`;
}

/** The exports, and the members of exported types, that have no doc comment. */
export function undocumented(dist) {
  return exportsOf(dist).flatMap(({ symbols, checker }) =>
    symbols.flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const type =
        symbol.flags & ts.SymbolFlags.Variable
          ? checker.getTypeOfSymbol(symbol)
          : checker.getDeclaredTypeOfSymbol(symbol);
      const members = type
        .getProperties()
        .filter(({ declarations }) => declarations?.[0].getSourceFile().fileName.includes("/disk-file/dist/"));
      const bare = [symbol, ...members].filter((each) => each.getDocumentationComment(checker).length === 0);
      return bare.map(({ name }) => `${exported.name}: ${name}`);
    }),
  );
}

function exportsOf(dist) {
  const entries = entriesOf(dist);
  const program = ts.createProgram(
    entries.map((name) => join(dist, name)),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  return entries.map((name) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(join(dist, name)));
    return { entry: name.replace(".d.cts", ""), symbols: checker.getExportsOfModule(module), checker };
  });
}
