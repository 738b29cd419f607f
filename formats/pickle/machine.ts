/** Runs a pickle's instructions, of any protocol from 0 to 5. Only those that build plain data are obeyed. */
import { ByteReader, type Context, claimEntry, Fault, floatIn, tooLarge } from "../../src/plugin/index.js";
import { construct, findGlobal } from "./globals.js";
import * as op from "./opcodes.js";
import {
  parseDecimal,
  parseInteger,
  parseIntegerOrBoolean,
  parseOldString,
  parseUnicode,
  readLine,
  readLong,
  readUnicode,
} from "./operands.js";
import { Stack } from "./stack.js";
import { Collection, damaged, type Global, needsPython, OldString, type Value } from "./values.js";

const HIGHEST_PROTOCOL = 5;
const LITTLE_ENDIAN = true;

export function unpickle(bytes: Uint8Array, context: Context): Value {
  return new Machine(bytes, context).run();
}

class Machine {
  private readonly reader: ByteReader;
  private readonly context: Context;
  private readonly stack: Stack;
  private readonly memo: Value[] = [];
  private memoCount = 0;
  private encodedBytes = 0;

  constructor(bytes: Uint8Array, context: Context) {
    this.reader = new ByteReader(bytes);
    this.stack = new Stack(context.maxDepth);
    this.context = context;
  }

  run(): Value {
    const { reader, stack } = this;
    for (let code = reader.u8(); code !== op.STOP; code = reader.u8()) {
      const value = this.produce(code);
      if (value === undefined) this.perform(code);
      else stack.push(value);
    }
    reader.finish();
    return stack.result();
  }

  /** The value that an instruction pushes, or `undefined` if it is of another sort. */
  private produce(code: number): Value | undefined {
    const { reader, stack } = this;
    // biome-ignore format: it reads best as a table
    switch (code) {
      case op.BINUNICODE: return readUnicode(reader, reader.u32(LITTLE_ENDIAN));
      case op.SHORT_BINUNICODE: return readUnicode(reader, reader.u8());
      case op.BINGET: return this.recall(reader.u8());
      case op.LONG_BINGET: return this.recall(reader.u32(LITTLE_ENDIAN));
      case op.BININT1: return reader.u8();
      case op.BININT2: return reader.u16(LITTLE_ENDIAN);
      case op.BININT: return reader.i32(LITTLE_ENDIAN);
      case op.BINFLOAT: return floatIn(this.context, reader.f64());
      case op.NONE: return null;
      case op.NEWTRUE: return true;
      case op.NEWFALSE: return false;
      case op.LONG1: return readLong(reader, reader.u8());
      case op.LONG4: return readLong(reader, reader.i32(LITTLE_ENDIAN));
      case op.BINUNICODE8: return readUnicode(reader, this.longLength());
      case op.SHORT_BINBYTES: return reader.take(reader.u8());
      case op.BINBYTES: return reader.take(reader.u32(LITTLE_ENDIAN));
      case op.BINBYTES8: return reader.take(this.longLength());
      case op.BYTEARRAY8: return reader.take(this.longLength());
      case op.SHORT_BINSTRING: return new OldString(reader.take(reader.u8()));
      case op.BINSTRING: return new OldString(reader.take(reader.i32(LITTLE_ENDIAN)));

      case op.EMPTY_DICT: return new Collection("dict", []);
      case op.EMPTY_LIST: return new Collection("list", []);
      case op.EMPTY_TUPLE: return new Collection("tuple", []);
      case op.EMPTY_SET: return new Collection("set", []);
      case op.TUPLE1: return new Collection("tuple", stack.take(1));
      case op.TUPLE2: return new Collection("tuple", stack.take(2));
      case op.TUPLE3: return new Collection("tuple", stack.take(3));
      case op.TUPLE: return new Collection("tuple", stack.takeMarked());
      case op.FROZENSET: return new Collection("tuple", stack.takeMarked());
      case op.LIST: return new Collection("list", stack.takeMarked());

      case op.INT: return parseIntegerOrBoolean(readLine(reader));
      case op.LONG: return parseInteger(readLine(reader));
      case op.FLOAT: return floatIn(this.context, parseDecimal(readLine(reader)));
      case op.STRING: return parseOldString(readLine(reader));
      case op.UNICODE: return parseUnicode(readLine(reader));
      case op.GET: return this.recall(this.textIndex());

      case op.DUP: return stack.top();
      case op.GLOBAL: return this.namedGlobal();
      case op.STACK_GLOBAL: return findGlobal(...(stack.take(2) as [Value, Value]));
      case op.REDUCE: return this.call(...(stack.take(2) as [Value, Value]));
      default: return undefined;
    }
  }

  private perform(code: number): void {
    const { reader, stack } = this;
    // biome-ignore format: it reads best as a table
    switch (code) {
      case op.MARK: stack.mark(); break;
      case op.MEMOIZE: this.remember(this.memoCount); break;
      case op.BINPUT: this.remember(reader.u8()); break;
      case op.LONG_BINPUT: this.remember(reader.u32(LITTLE_ENDIAN)); break;
      case op.PUT: this.remember(this.textIndex()); break;
      case op.SETITEMS: stack.extend("dict", stack.takeMarked()); break;
      case op.SETITEM: stack.extend("dict", stack.take(2)); break;
      case op.APPENDS: stack.extend("list", stack.takeMarked()); break;
      case op.APPEND: stack.extend("list", stack.take(1)); break;
      case op.ADDITEMS: stack.extend("set", stack.takeMarked()); break;
      case op.DICT: this.startDict(stack.takeMarked()); break;
      case op.POP: stack.discard(); break;
      case op.POP_MARK: stack.takeMarked(); break;
      case op.PROTO: checkProtocol(reader.u8()); break;
      // Frames only help a reader of streams to fetch ahead.
      case op.FRAME: reader.require(this.longLength()); break;
      case op.INST: throw needsPython(`an instance of ${this.namedGlobal().name}`);
      default: throw refusal(code);
    }
  }

  private startDict(items: Value[]): void {
    this.stack.push(new Collection("dict", []));
    this.stack.extend("dict", items);
  }

  private remember(index: number): void {
    claimEntry(this.memoCount);
    if (this.memo[index] === undefined) this.memoCount++;
    this.memo[index] = this.stack.top();
  }

  private recall(index: number): Value {
    const value = this.memo[index];
    if (value === undefined) throw damaged("refers to a value that it never stored");
    return value;
  }

  private call(callee: Value, args: Value): Value {
    const made = construct(callee, args);
    // One remembered string could be encoded over and over. Bytes that are only passed on cost nothing.
    if (Buffer.isBuffer(made) && (args as Collection).items.length > 1) this.encodedBytes += made.length;
    if (this.encodedBytes > this.context.maxBytes) throw tooLarge(this.context.maxBytes);
    return made;
  }

  private namedGlobal(): Global {
    const readName = (): string => Buffer.from(readLine(this.reader), "latin1").toString();
    return findGlobal(readName(), readName());
  }

  private longLength(): number {
    return Number(this.reader.u64(LITTLE_ENDIAN));
  }

  private textIndex(): number {
    const line = readLine(this.reader);
    if (!/^\d{1,10}$/.test(line)) throw damaged("has a reference that is not a number");
    return Number(line);
  }
}

function checkProtocol(protocol: number): void {
  if (protocol <= HIGHEST_PROTOCOL) return;
  throw new Fault("UNSUPPORTED", `it uses protocol ${protocol}. Write it with protocol ${HIGHEST_PROTOCOL} or lower`);
}

function refusal(code: number): Fault {
  switch (code) {
    case op.BUILD:
    case op.OBJ:
    case op.NEWOBJ:
    case op.NEWOBJ_EX:
      return needsPython("an instance of a class");
    case op.EXT1:
    case op.EXT2:
    case op.EXT4:
      return needsPython("a global from the extension registry");
    case op.PERSID:
    case op.BINPERSID:
      return needsPython("a persistent ID to be looked up");
    case op.NEXT_BUFFER:
    case op.READONLY_BUFFER:
      return new Fault("UNSUPPORTED", "part of its data was sent out of band. Pickle it with no buffer_callback");
    default:
      return damaged("has an unknown instruction");
  }
}
