/** Tells a comment that holds data, which a person has disabled, from one that holds prose. */

const MARK = /^\s*(?:#+|\/[/*]|<!--|;)\s*/;

/** How each kind looks after the comment's mark. */
const SHAPES = {
  header: /^\[.*\]\s*(?:#.*\s*)?$/,
  pair: /^[\w."'-]+[ \t]*=[ \t]*\S/,
  element: /^<\w/,
  /** What starts an item of a list, or what ends one. */
  item: /^(?:- |\d+:\S|\S+,\s*$|.*["'\]})],|[\]})]\s*$)/,
};

/** What a line of a comment has commented out, if anything. Such a line outlives the item below it. */
export function commentedOut(line: string): keyof typeof SHAPES | undefined {
  const mark = MARK.exec(line)?.[0];
  const kinds = Object.keys(SHAPES) as (keyof typeof SHAPES)[];
  return mark === undefined ? undefined : kinds.find((kind) => SHAPES[kind].test(line.slice(mark.length)));
}
