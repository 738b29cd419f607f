/**
 * A long list mostly holds records as a save wrote them: declared fields in their order, with scalars, lists and
 * records in them. Those go from the bytes into their values, with no tree but their scalars, which pass through the
 * model's decoders. At anything else this stops, and that run goes through a tree.
 */
import {
  ANY,
  claimItem,
  type ItemType,
  newList,
  type StructSchema,
  setField,
  suppliesDefaults,
  Values,
} from "../../src/plugin/index.js";
import { ByteScalars } from "./byte-scalars.js";
import { CLOSE_LIST, CLOSE_TABLE, COLON, COMMA, Cursor, OPEN_LIST, OPEN_TABLE } from "./cursor.js";
import { type Field, Plan } from "./plan.js";

const UNUSUAL: unique symbol = Symbol("unusual");

export interface Limits {
  readonly maxDepth: number;
  readonly runBytes: number;
}

export class Records {
  /** Never used. V8 throws away the optimised code for a class once its last instance is collected. */
  static readonly keepsCodeWarm: unknown = new Records(
    new Cursor(Buffer.alloc(0), COMMA),
    { schema: ANY, decoderOf: () => String },
    { maxDepth: 0, runBytes: 0 },
  );

  private readonly cursor: Cursor;
  private readonly scalars: ByteScalars;
  private readonly maxDepth: number;
  private readonly runBytes: number;
  private readonly plan: Plan;
  /** The items of the lists that are open, as their lengths are not known yet. */
  private readonly pending: unknown[] = [null];
  private pendingCount = 0;
  private tooFar = 0;
  /** Whole runs, less those that stopped short. */
  private credit = 1;

  constructor(cursor: Cursor, { schema, decoderOf }: ItemType, { maxDepth, runBytes }: Limits) {
    this.cursor = cursor;
    this.scalars = new ByteScalars(cursor);
    this.maxDepth = maxDepth;
    this.runBytes = runBytes;
    this.plan = new Plan(schema, decoderOf, new Map());
  }

  /** Reads items that lie `depth` deep, and stops after the last. Gives `undefined` if there is none to be had. */
  run(depth: number): Values | undefined {
    const { cursor, plan } = this;
    if (!plan.struct || this.credit < 0) return undefined;
    const items: unknown[] = [];
    const enough = cursor.offset + this.runBytes;
    this.tooFar = enough + this.runBytes;
    let end = cursor.offset;
    try {
      do {
        items.push(this.value(plan, depth));
        end = cursor.offset;
      } while (end < enough && cursor.take(cursor.separator));
      this.credit++;
    } catch (error) {
      if (error !== UNUSUAL) throw error;
      this.credit--;
    }
    [cursor.offset, this.pendingCount] = [end, 0];
    return items.length > 0 ? new Values(items) : undefined;
  }

  private value(plan: Plan, depth: number, inherited?: unknown): unknown {
    const first = this.cursor.peek();
    if (first !== OPEN_LIST && first !== OPEN_TABLE) {
      const scalar = this.scalars.read(first);
      if (scalar === undefined) throw UNUSUAL;
      return plan.decode(scalar, depth);
    }
    if (depth >= this.maxDepth) throw UNUSUAL;
    claimItem();
    this.cursor.offset++;
    if (first === OPEN_LIST && plan.item) return this.list(plan.item, depth + 1);
    if (first === OPEN_TABLE && plan.struct) return this.struct(plan.struct, plan.fields, depth + 1, inherited);
    throw UNUSUAL;
  }

  private list(plan: Plan, depth: number): unknown[] {
    const { cursor, pending, pendingCount: start } = this;
    if (!cursor.take(CLOSE_LIST)) {
      do {
        const item = this.value(plan, depth);
        pending[this.pendingCount++] = item;
      } while (cursor.offset < this.tooFar && cursor.take(COMMA));
      if (!cursor.take(CLOSE_LIST)) throw UNUSUAL;
    }
    const list = newList(this.pendingCount - start);
    for (let index = 0; index < list.length; index++) list[index] = pending[start + index];
    this.pendingCount = start;
    return list;
  }

  private struct(schema: StructSchema, fields: readonly Field[], depth: number, inherited: unknown): unknown {
    const value = suppliesDefaults(schema, inherited) ? inherited : schema.create();
    let isFirst = true;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index] as Field;
      if (this.takeKey(field, isFirst)) {
        const { name, plan } = field;
        setField(value, index, name, this.value(plan, depth, plan.struct && value[name]));
        isFirst = false;
      } else if (!field.isOptional) throw UNUSUAL;
    }
    if (!this.cursor.take(CLOSE_TABLE)) throw UNUSUAL;
    return value;
  }

  /** Moves past the comma, the key and the colon, if all come next. They are mostly spaced as they last were. */
  private takeKey(field: Field, isFirst: boolean): boolean {
    const { cursor } = this;
    const { offset } = cursor;
    if (isFirst === field.wasFirst && cursor.takeAgain(field.lastStart, field.lastLength)) return true;
    if ((isFirst || cursor.take(COMMA)) && cursor.takeAll(field.key) && cursor.take(COLON)) {
      cursor.peek();
      [field.lastStart, field.lastLength, field.wasFirst] = [offset, cursor.offset - offset, isFirst];
      return true;
    }
    cursor.offset = offset;
    return false;
  }
}
