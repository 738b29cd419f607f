/** A program that was written against a release must get the same from today's code, and leave the same files. */
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { REPOSITORY } from "../../support/bundle.js";
import { seeded } from "../../support/conformance.js";
import { RELEASES, releasedCheckout } from "../../support/programs.js";
import { compare, replayOn } from "./compare.js";
import { CORRECTIONS } from "./corrections.js";
import { PAST_BREAKS, scriptsFor } from "./scripts.js";

const VERSIONS = Object.keys(RELEASES);
const isAtLeast = (version, other) => VERSIONS.indexOf(version) >= VERSIONS.indexOf(other);

function checkoutOf(version, skip) {
  const checkout = releasedCheckout(version);
  skip(!checkout, `Git's history does not have ${version} (${RELEASES[version]}). Run git fetch --unshallow`);
  return checkout;
}

async function differences(version, checkouts, scripts) {
  const [released, current] = await Promise.all(checkouts.map((checkout) => replayOn(checkout, scripts)));
  const corrections = CORRECTIONS.filter(({ upTo }) => isAtLeast(upTo, version));
  return scripts.map((script, index) => compare(script, released[index], current[index], corrections));
}

describe("replayed scripts", { timeout: 1_800_000 }, () => {
  it.for(VERSIONS)("give what they gave on %s, but for the named corrections", async (version, { skip }) => {
    const random = fc.sample(
      scriptsFor((added) => isAtLeast(version, added)),
      seeded(200),
    );
    const scripts = [...Object.values(PAST_BREAKS), ...random];
    const results = await differences(version, [checkoutOf(version, skip), REPOSITORY], scripts);
    const unexplained = results.flatMap((result) => result.unexplained ?? []);
    const shortest = unexplained.sort((a, b) => a.length - b.length).slice(0, 5);
    expect(unexplained.length, `Mend these, or name them in corrections.ts:\n\n${shortest.join("\n\n")}\n\n`).toBe(0);

    // A correction that is too wide would end most scripts early.
    const total = (counts) => counts.reduce((sum, count) => sum + count);
    const steps = total(scripts.map((script) => script.steps.length + 1));
    expect(total(results.map(({ compared }) => compared)) / steps).toBeGreaterThan(0.8);
  });

  it("notice what 0.2.0 broke, and no correction excuses it", async ({ skip }) => {
    const checkouts = ["0.1.0", "0.2.0"].map((version) => checkoutOf(version, skip));
    const results = await differences("0.1.0", checkouts, Object.values(PAST_BREAKS));
    expect(Object.keys(PAST_BREAKS).filter((_name, index) => !results[index].unexplained)).toEqual([]);
  });
});
