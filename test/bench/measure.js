import { peakKilobytes, resetPeak } from "./peak.js";

export const median = (numbers) => numbers.toSorted((first, second) => first - second)[numbers.length >> 1];

/**
 * Times each contender once a round, in turn, and gives the medians in milliseconds for one call.
 * The order rotates, so that none always inherits another's garbage or dirty pages. `before` is not timed,
 * nor is what a contender returns as `untimed`.
 * With `collect`, `memory` has the median of the megabytes by which each one's turn raised the resident size.
 */
export async function race(contenders, { rounds, calls = 1, collect = false, before = () => {} }) {
  const names = Object.keys(contenders);
  const times = Object.fromEntries(names.map((name) => [name, []]));
  const growths = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -1; round < rounds; round++) {
    for (const index of names.keys()) {
      const name = names[(index + round + 1) % names.length];
      const run = contenders[name];
      before();
      if (collect) globalThis.gc();
      const resident = collect && resetPeak();
      const start = performance.now();
      const untimed = (calls === 1 && (await run())?.untimed) || 0;
      if (calls > 1) for (let call = 0; call < calls; call++) run();
      // The first round only warms up.
      if (round >= 0) times[name].push((performance.now() - start - untimed) / calls);
      if (resident) growths[name].push((peakKilobytes() - resident) / 1024);
    }
  }
  const medians = (of) => Object.fromEntries(names.map((name) => [name, median(of[name])]));
  return { ...medians(times), memory: medians(growths) };
}

/** The medians of the longest time for which `run` kept a timer waiting, and of its whole time. */
export async function blocking(run, { rounds }) {
  const [blocks, times] = [[], []];
  for (let round = 0; round < rounds; round++) {
    globalThis.gc();
    const start = performance.now();
    let [last, longest] = [start, 0];
    const tick = () => {
      const now = performance.now();
      [last, longest] = [now, Math.max(longest, now - last)];
    };
    const timer = setInterval(tick, 1);
    await run();
    tick();
    clearInterval(timer);
    blocks.push(longest);
    times.push(last - start);
  }
  return { longest: median(blocks), whole: median(times) };
}

export function duration(milliseconds) {
  const [unit, scale] = milliseconds >= 1 ? ["ms", 1] : ["µs", 1000];
  return `${Number((milliseconds * scale).toPrecision(3))} ${unit}`;
}
