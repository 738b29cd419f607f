/** The quick suite runs a sample of the many cases of a test. The stress suite runs again, in full, all that imports this. */

const isQuick = process.env.SUITE === "quick";

/** In the quick suite, only the cases at `indexes`. */
export function sampled(cases, ...indexes) {
  return isQuick ? indexes.map((index) => cases[index]) : cases;
}

/** A count of random cases, or of what they lead to: a tenth of it in the quick suite. */
export function scaled(count) {
  return isQuick ? Math.ceil(count / 10) : count;
}
