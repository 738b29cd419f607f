import { GCProfiler, getHeapStatistics } from "node:v8";

export const median = (numbers) => numbers.toSorted((first, second) => first - second)[numbers.length >> 1];

/**
 * Times each contender once a round, in turn, and gives the medians in milliseconds for one call.
 * The order rotates, so that none always inherits another's garbage or dirty pages. `before` is not timed,
 * nor is what a contender returns as `untimed`.
 */
export async function race(contenders, { rounds, calls = 1, collect = false, before = () => {} }) {
  const names = Object.keys(contenders);
  const times = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -1; round < rounds; round++) {
    for (const index of names.keys()) {
      const name = names[(index + round + 1) % names.length];
      const run = contenders[name];
      before();
      if (collect) globalThis.gc();
      const start = performance.now();
      const untimed = (calls === 1 && (await run())?.untimed) || 0;
      if (calls > 1) for (let call = 0; call < calls; call++) run();
      // The first round only warms up.
      if (round >= 0) times[name].push((performance.now() - start - untimed) / calls);
    }
  }
  return Object.fromEntries(names.map((name) => [name, median(times[name])]));
}

/** The most megabytes of heap and buffers that one call of each contender adds. The peak is just before a collection, or last. */
export async function memoryOf(contenders) {
  const inUse = () => getHeapStatistics().used_heap_size + getHeapStatistics().external_memory;
  const added = {};
  for (const [name, run] of Object.entries(contenders)) {
    // Buffers are freed after the collection that finds them dead.
    globalThis.gc();
    globalThis.gc();
    const [start, profiler] = [inUse(), new GCProfiler()];
    profiler.start();
    await run();
    const peaks = profiler
      .stop()
      .statistics.map(({ beforeGC: { heapStatistics: at } }) => at.usedHeapSize + at.externalMemory);
    added[name] = (Math.max(inUse(), ...peaks) - start) / 2 ** 20;
  }
  return added;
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
