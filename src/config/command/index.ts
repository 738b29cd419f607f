import { DiskError, Fault, issueOf, printable } from "../../errors.js";
import type { Definition } from "../../file/definition.js";
import { handleOf } from "../../file/handle.js";
import { leavesOf, nearest, topOf } from "../../layers/fields.js";
import { jsonSchemaOf } from "../json-schema/index.js";
import type { ConfigFile, Layers, Store } from "../options.js";
import { listing, valueText } from "./show.js";
import { type Subject, subjectOf } from "./subject.js";

const EXIT = { done: 0, failed: 1, misused: 2, notInFile: 5 };

/**
 * An application's `config` subcommand: `get`, `set`, `unset`, `list`, `path`, `edit` and `schema`. It prints values to
 * standard output and errors to standard error, and gives the exit code. It also takes a store of preferences.
 *
 * @example
 * process.exitCode = await runConfigCommand(Settings, process.argv.slice(3), { env: "ACME_" });
 */
export async function runConfigCommand<T>(
  file: ConfigFile<T> | Store,
  args: readonly string[],
  layers: Layers<NoInfer<T>> = {},
): Promise<number> {
  const subject = subjectOf(file, layers);
  try {
    const { command, words, origin } = parse(args);
    return (await command.run({ ...subject, origin }, ...words)) ?? EXIT.done;
  } catch (error) {
    if (error instanceof Misuse) return complain(`${error.message}\n\n${usage()}`, EXIT.misused);
    if (error instanceof Fault) return complain(`${issueOf(error).message}.`.replace(/^there/, "There"));
    if (error instanceof DiskError) return complain(error.message);
    throw error;
  }
}

interface Call extends Subject {
  readonly origin: boolean;
}

interface Command {
  /** The names of its arguments. */
  readonly takes: readonly string[];
  readonly about: string;
  /** Gives the exit code, unless all went well. */
  run(call: Call, ...words: string[]): Promise<number | undefined> | undefined;
}

const COMMANDS: Readonly<Record<string, Command>> = {
  get: {
    takes: ["KEY"],
    about: "Print a value",
    async run({ file, read }, key = "") {
      const text = valueText(file, await read(), key);
      // A script gets the value as it is. A terminal would obey the escapes in it.
      return text === undefined ? EXIT.failed : print(process.stdout.isTTY ? printableLines(text) : [text]);
    },
  },
  set: {
    takes: ["KEY", "VALUE"],
    about: "Write a value to your file. A list is JSON, or separated by commas",
    async run({ set }, key = "", text = "") {
      const hiddenBy = await set(key, text);
      return hiddenBy && complain(`${key} is saved, but ${hiddenBy.name ?? "an override"} hides it.`, EXIT.done);
    },
  },
  unset: {
    takes: ["KEY"],
    about: "Remove a value from your file",
    async run({ file, unset }, key = "") {
      if (await unset(key)) return undefined;
      return complain(`${key} is not set in ${file.location.path()}.`, EXIT.notInFile);
    },
  },
  list: {
    takes: [],
    about: "Print every value, and with --origin where each comes from",
    run: async ({ file, read, origin }) => print(listing(file, await read(), origin)),
  },
  path: { takes: [], about: "Print your file's path", run: ({ file }) => print([handleOf(file).path()]) },
  edit: {
    takes: [],
    about: "Open your file in an editor",
    run: ({ edit }) => edit().then(() => undefined),
  },
  schema: {
    takes: [],
    about: "Print the file's JSON Schema",
    run: ({ file }) => print([JSON.stringify(jsonSchemaOf(handleOf(file)), undefined, 2)]),
  },
};

const HELP: Command = {
  takes: [],
  about: "Print this text, and the keys",
  run: ({ file }) => print([usage(), ...keyTable(file)]),
};

class Misuse extends Error {}

/** No message quotes an argument that may be a value. */
function parse(args: readonly string[]): { command: Command; words: string[]; origin: boolean } {
  const { parseArgs } = process.getBuiltinModule("node:util");
  // A value may start with a dash, as -1 does.
  const hasBareValue = args[0] === "set" && args.length === 3 && !args[1]?.startsWith("-");
  const { values, positionals } = parseArgs({
    args: hasBareValue ? ["--", ...args] : [...args],
    options: { origin: { type: "boolean" }, help: { type: "boolean", short: "h" } },
    strict: false,
  });
  const [name, ...words] = positionals;
  const { help, origin, ...unknown } = values;
  if (help || name === "help") return { command: HELP, words: [], origin: false };
  if (name === undefined) throw new Misuse("A command is needed.");
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command) {
    const meant = nearest(name, Object.keys(COMMANDS));
    throw new Misuse(`That is no command.${meant ? ` Did you mean ${meant}?` : ""}`);
  }
  const isRight =
    words.length === command.takes.length && Object.keys(unknown).length === 0 && (!origin || name === "list");
  if (!isRight) throw new Misuse(`Write it as: config ${formOf(name, command)}`);
  return { command, words, origin: origin === true };
}

function formOf(name: string, { takes }: Command): string {
  return [name, ...(name === "list" ? ["[--origin]"] : takes)].join(" ");
}

function usage(): string {
  const commands = Object.entries({ ...COMMANDS, "--help": HELP });
  return ["Usage: config COMMAND", "", ...table(commands.map(([name, each]) => [formOf(name, each), each.about]))].join(
    "\n",
  );
}

function keyTable(file: Definition): string[] {
  const fields = [...leavesOf(topOf(file))].filter(({ keys }) => keys.length > 0);
  const rows = fields.map(({ keys, attributes: { doc = "" } }): Row => [keys.join("."), doc.replace(/\s+/g, " ")]);
  return rows.length > 0 ? ["", "Keys:", ...table(rows)] : [];
}

type Row = [string, string];

function table(rows: readonly Row[]): string[] {
  const width = Math.max(...rows.map(([first]) => first.length));
  return rows.map(([first, second]) => `  ${first.padEnd(width)}  ${second}`.trimEnd());
}

function print(lines: readonly string[]): undefined {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

function complain(message: string, code = EXIT.failed): number {
  process.stderr.write(`${printableLines(message).join("\n")}\n`);
  return code;
}

function printableLines(text: string): string[] {
  return text.split("\n").map(printable);
}
