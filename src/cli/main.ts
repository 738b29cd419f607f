#!/usr/bin/env node
/** The `disk-file` command. The library never imports this folder. */

import { createRequire } from "node:module";
import { parseArgs } from "node:util";
import { publicError } from "../errors.js";
import { check, convert, type Options, show } from "./commands.js";
import { FORMAT_NAMES, formatNamed } from "./formats.js";
import { print, printError } from "./terminal.js";

const HELP = `Usage:
  disk-file show FILE          Print a file as JSON
  disk-file convert FROM TO    Write a file in another format
  disk-file check FILE...      Exit with 1 if a file does not parse

A file's extensions give its format. gzip, sealed and encrypted files are opened.
- is standard input or output, and is JSON unless an option says otherwise.

Options:
  --format NAME    The format to read
  --as NAME        The format to print or write
  --key-env NAME   The variable that holds the passphrase, or a 32-byte key in hex or base64
  --force          Let convert replace TO
  -h, --help       Print this help
  -V, --version    Print the version

Formats: ${FORMAT_NAMES.join(", ")}`;

const OPTIONS = {
  format: { type: "string" },
  as: { type: "string" },
  "key-env": { type: "string" },
  force: { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "V" },
} as const;

const [FAILED, MISUSED] = [1, 2];

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (values.help) return print(HELP);
  if (values.version) return print(createRequire(import.meta.url)("disk-file/package.json").version);
  const options: Options = {
    format: formatIn("--format", values.format),
    as: formatIn("--as", values.as),
    key: keyIn(values["key-env"]),
    force: values.force ?? false,
  };
  const [command, ...paths] = positionals;
  const [first = "", second = ""] = paths;
  if (command === "show" && paths.length === 1) await report(first, show(first, options));
  else if (command === "convert" && paths.length === 2) await report(first, convert(first, second, options));
  else if (command === "check" && paths.length > 0) for (const path of paths) await report(path, check(path, options));
  else throw new Error("Expected show FILE, convert FROM TO or check FILE...");
}

function formatIn(option: string, given: string | undefined): string | undefined {
  const name = given === undefined ? undefined : formatNamed(given.toLowerCase());
  if (given !== undefined && !name) throw new Error(`${option} must be one of ${FORMAT_NAMES.join(", ")}`);
  return name;
}

function keyIn(variable: string | undefined): string | undefined {
  const key = variable === undefined ? undefined : process.env[variable];
  // It is not quoted, since it may be the key itself, given by mistake.
  if (variable !== undefined && !key) throw new Error("--key-env must name a variable that is set");
  return key;
}

async function report(path: string, work: Promise<void>): Promise<void> {
  try {
    await work;
  } catch (error) {
    const { message } = publicError(error, "read", path === "-" ? "standard input" : path) as Error;
    // The library's advice for a program is of no use here.
    printError(message.replace(/ Raise limits\.\w+ to allow it\./, ""));
    process.exitCode = FAILED;
  }
}

process.removeAllListeners("warning").on("warning", ({ message }) => printError(`warning: ${message}`));
process.stdout.on("error", ({ code, message }: NodeJS.ErrnoException) => {
  // A reader such as `head` closes the pipe when it has seen enough.
  if (code !== "EPIPE") printError(message);
  process.exit(code === "EPIPE" ? process.exitCode : FAILED);
});
main().catch((error: Error) => {
  printError(`${error.message}\nSee disk-file --help.`);
  process.exitCode = MISUSED;
});
