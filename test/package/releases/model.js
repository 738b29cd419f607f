/** The types that the scripts store, and the values that they choose from. */

/** Four values for each field, of which the first is its default. */
export const FIELDS = {
  count: () => [1, 2, 30, 400],
  title: () => ["untitled", "", 'a "quoted" \\ line\nand another', "größer 😀 #1"],
  ratio: () => [0.5, 2, -1.25e-7, 1e21],
  isOn: () => [false, true, true, false],
  tags: () => [["a"], [], ["b", "a", "c"], ["true", "1.0"]],
  window: () => [800, 0, 1024, 1920].map((maxWidth, index) => ({ maxWidth, theme: index < 2 ? "dark" : "light" })),
  note: () => [undefined, "hello", "null", undefined],
  token: () => ["", "hunter2", "s3cret", ""],
  seen: () => [0, 1e12, 1_700_000_000_123, -1000].map((time) => new Date(time)),
  total: () => [0n, 7n, 2n ** 53n + 1n, -(2n ** 63n)],
  scores: () => [[], [["a", 1]], [["b.c", 2]], Object.entries({ z: 1, a: 2 })].map((entries) => new Map(entries)),
  shape: () => [{ type: "Dot" }, { type: "Circle", value: 2 }, { type: "Circle", value: 0 }, { type: "Dot" }],
  icon: () => [[], [0], [255, 1, 2], [10, 13]].map((bytes) => Uint8Array.from(bytes)),
};

export function defaults() {
  return Object.fromEntries(Object.entries(FIELDS).map(([name, values]) => [name, values()[0]]));
}

export function typesOf(t, docs) {
  return {
    note: t.optional(t.string),
    token: docs ? t.field(t.string, { doc: "For the server." }) : t.string,
    total: t.i64,
    scores: t.map(t.string, t.u8),
    shape: t.variants({ Dot: t.unit, Circle: t.u8 }),
    icon: t.bytes,
  };
}

export function classOf(t, { docs, derived }, Base = Object) {
  return class Settings extends Base {
    static types = typesOf(t, docs);
    constructor() {
      super();
      Object.assign(this, defaults());
      if (derived) this.price = priceOf(1234);
    }
  };
}

function priceOf(cents) {
  return {
    cents,
    get euros() {
      return Math.round(this.cents / 100);
    },
    set euros(euros) {
      this.cents = euros * 100;
    },
  };
}

export function objectOf(t, docs) {
  const window = t.object({ maxWidth: t.u16, theme: t.enum("dark", "light") });
  const simple = { count: t.u32, title: t.string, ratio: t.f64, isOn: t.bool, tags: t.array(t.string), seen: t.date };
  return t.object({ ...simple, window, ...typesOf(t, docs) });
}
