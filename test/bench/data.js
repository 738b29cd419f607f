import { t } from "disk-file";

/** 40 keys, about 1 kB as JSON. */
export class Small {
  constructor() {
    for (let index = 0; index < 40; index++) {
      this[`setting${index}`] = [`value number ${index}`, index * 37.5, index % 2 === 0][index % 3];
    }
  }
}

export class Row {
  static types = { id: t.u32, tags: t.array(t.string) };
  id = 0;
  name = "";
  email = "";
  score = 0;
  active = false;
  tags = [];
}

export class Large {
  static types = { rows: t.array(Row) };
  rows = [];
}

const WORDS = ["amber", "birch", "cedar", "delta", "ember", "fjord", "grove", "heath", "inlet", "juniper", "knoll"];
/** Reading a joined string flattens it, which must not be charged to whoever reads it first. */
const flat = (...parts) => parts.join("");

export function row(id) {
  const mixed = Math.imul(id + 1, 2654435761) >>> 0;
  const value = new Row();
  value.id = id;
  value.name = flat(WORDS[mixed % 11], " ", WORDS[(mixed >>> 8) % 11], " ", id);
  value.email = flat("user", mixed % 1_000_000, "@example.com");
  value.score = (mixed % 10_000_000) / 1000;
  value.active = mixed % 3 === 0;
  value.tags = [WORDS[(mixed >>> 4) % 11], WORDS[(mixed >>> 12) % 11]];
  return value;
}

/** 200,000 rows are about 26 MB as compact JSON. */
export function large(rows = 200_000) {
  return Object.assign(new Large(), { rows: Array.from({ length: rows }, (_, id) => row(id)) });
}

/** A save of what the file already holds writes nothing, so each round changes the value. */
export function changed(value) {
  value.rows[0].id++;
  return value;
}
