/** `show`, `check` and `convert`. */

import type { Document } from "../codec/document.js";
import { emptyFile } from "../codec/document.js";
import type { Loss } from "../codec/losses.js";
import { Fault, isDamage, publicError, warn } from "../errors.js";
import { convert as convertValue, warnOfLosses } from "../file/conversion/convert.js";
import { fit } from "../file/conversion/fit.js";
import type { Definition } from "../file/definition.js";
import { warnOfCompressedName } from "../file/load/other-files.js";
import type { TextPlugin } from "../plugin/contract.js";
import { asBuffer } from "../schema/spellings.js";
import type { Tree } from "../schema/tree.js";
import { contentOf, readFile, statsOf } from "../storage/read.js";
import { create, replace } from "../storage/replace.js";
import { findTarget, requireWritable } from "../storage/target.js";
import { runNow } from "../storage/tasks/task.js";
import { pack, type Unpacked, unpack } from "./envelopes.js";
import { endingsOf, formatOfPath, MAX_BYTES, needsType, untypedFile } from "./formats.js";
import { print } from "./terminal.js";

const { resolve } = process.getBuiltinModule("node:path");

export interface Options {
  /** The format to read, and the format to write. */
  readonly format: string | undefined;
  readonly as: string | undefined;
  readonly key: string | undefined;
  readonly force: boolean;
}

interface Source extends Unpacked {
  readonly path: string;
  readonly format: string;
}

export async function show(path: string, options: Options): Promise<void> {
  const output = untypedFile(options.as ?? "json");
  if (output.plugin.kind !== "text")
    throw new Fault("INVALID_OPTIONS", "--as must be a text format. Use convert for the others");
  function printTree(whole: Tree): void {
    const { tree, losses } = fitted(output, whole);
    print(asBuffer(output.codec.write({ tree })).toString());
    // A date or bytes are expected to be shown as text.
    const leftOut = losses.filter(({ what }) => what === "key");
    warnOfLosses("the output", leftOut, "Leave out --as to see it");
  }
  const source = await read(path, options);
  if (needsType(source.format)) printTree(headerOf(source));
  try {
    const { tree } = open(source).document;
    if (tree !== undefined) printTree(tree);
  } catch (error) {
    if (!isDamage(error)) throw source.damage ?? error;
    if (error.readSoFar) printTree(error.readSoFar as Tree);
    else print(readablePartOf(source, error));
    throw source.damage ?? error;
  }
  if (source.damage) throw source.damage;
}

export async function check(path: string, options: Options): Promise<void> {
  const source = await read(path, options);
  if (source.damage) throw source.damage;
  // An envelope's checksum is all that can be checked without the type.
  if (needsType(source.format) && (source.seal || source.cipher)) return;
  const { file, document } = open(source);
  runNow(file.codec.read(document, () => path));
}

export async function convert(from: string, to: string, options: Options): Promise<void> {
  const source = await read(from, options);
  if (source.damage) throw source.damage;
  const { file: reader, document } = open(source);
  try {
    const file = untypedFile(options.as ?? formatOfPath(to, "--as"));
    const { tree, losses } = fitted(file, document.tree === undefined ? {} : document.tree);
    const converted = runNow(convertValue(file, tree, { reader, stored: source.payload, losses }));
    write(pack(converted.bytes, to, source, options.key), to, source, options.force);
    warnOfLosses(to === "-" ? "the output" : to, converted.losses, `See ${from}`);
    warnOfCompressedName(file, to);
  } catch (error) {
    throw publicError(error, "write", to);
  }
  if (source.seal && source.seal.version > 1 && !endingsOf(to).includes("sealed"))
    warn(
      "REWRITTEN",
      `${to} does not say that its data has version ${source.seal.version}, as the seal of ${from} did.`,
    );
}

async function read(path: string, { format, key }: Options): Promise<Source> {
  const stored =
    path === "-"
      ? await process.getBuiltinModule("node:stream/consumers").buffer(process.stdin)
      : runNow(readFile(resolve(path), MAX_BYTES));
  if (!stored) throw new Fault("NOT_FOUND", "it does not exist");
  return { path, format: format ?? formatOfPath(path, "--format"), ...unpack(stored, path, key) };
}

function open({ format, payload }: Source): { file: Definition; document: Document } {
  const file = untypedFile(format);
  if (payload.length === 0 && !file.plugin.mayBeEmpty) throw emptyFile();
  return { file, document: file.codec.open(payload) };
}

function fitted({ plugin }: Definition, whole: Tree): { tree: Tree; losses: Loss[] } {
  const losses: Loss[] = [];
  const tree = fit(plugin as TextPlugin, whole, [], losses);
  if (tree === undefined) throw new Fault("UNSUPPORTED", `${plugin.name} has no null`);
  return { tree, losses };
}

function write(bytes: Uint8Array, path: string, source: Source, force: boolean): void {
  if (path === "-") {
    if (process.stdout.isTTY) throw new Fault("INVALID_OPTIONS", "it is a terminal. Use show, or redirect the output");
    process.stdout.write(bytes);
    return;
  }
  // The new file is as private as its source, and what was encrypted is for its owner alone.
  const sourceMode = source.path === "-" ? undefined : runNow(statsOf(source.path))?.mode;
  const isPrivate = source.cipher || (sourceMode !== undefined && (sourceMode & 0o044) === 0);
  const target = runNow(findTarget(resolve(path), { mode: isPrivate ? 0o600 : undefined }));
  if (force) {
    runNow(requireWritable(target, undefined));
    runNow(replace(target, contentOf(bytes), true));
  } else if (!runNow(create(target, contentOf(bytes)))) {
    throw new Fault("EXISTS", "it exists. Give --force to replace it");
  }
}

const BINCODE_HEADER_BYTES = 24;

/** All that a file with no field names says of itself. */
function headerOf({ format, payload, seal }: Source): Tree {
  const version = payload[BINCODE_HEADER_BYTES];
  if (format !== "bincode" || version === undefined)
    return { ...(seal && { version: seal.version }), bytes: payload.length };
  const header = payload.subarray(0, BINCODE_HEADER_BYTES);
  const isText = process.getBuiltinModule("node:buffer").isUtf8(header);
  return { header: isText ? header.toString() : header, version, bytes: payload.length };
}

/** Text up to the line of the fault, or the words in binary data. */
function readablePartOf({ format, payload }: Source, { position }: Fault): string {
  const text = payload.toString();
  if (untypedFile(format).plugin.kind === "text") return text.split(/\r?\n/, position?.line).join("\n");
  return text.match(/[^\p{Cc}\ufffd]{4,}/gu)?.join("\n") ?? "";
}
