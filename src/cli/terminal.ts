/** What the command prints. A file's text must not reach a terminal as an escape sequence. */

/** Control characters but for tab and newline, and the marks that reorder text. */
const UNSAFE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

/** In a JSON string, the escapes mean what the characters did. */
function escaped(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function print(text: string): void {
  process.stdout.write(escaped(text.endsWith("\n") || text === "" ? text : `${text}\n`));
}

export function printError(message: string): void {
  process.stderr.write(`disk-file: ${escaped(message)}\n`);
}
