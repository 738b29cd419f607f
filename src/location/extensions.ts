/** What the ending of a file's name says of its content. */

/** The function that makes each built-in format, by an extension of its files. */
export const FORMAT_BY_EXTENSION: ReadonlyMap<string, string> = new Map([
  ...["json", "jsonl", "toml", "ron", "xml", "messagepack", "bson", "pickle"].map((name) => [name, name] as const),
  ["yml", "yaml"],
  ["yaml", "yaml"],
  ["prefs", "fltk"],
  ["bin", "postcard"],
]);

/** The endings of compressors other than gzip. */
export const OTHER_COMPRESSION = /\.(?:zst|br|xz|bz2)$/i;

/** The dot is optional in an option. */
export function withDot(extension: string): string {
  return extension.replace(/^\.?(?=.)/, ".");
}
