import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const TESTS = readdirSync("test", { recursive: true, encoding: "utf8" })
  .map((name) => `test/${name.replaceAll("\\", "/")}`)
  .filter((path) => path.endsWith(".test.ts"));
const STRESS = TESTS.filter((path) => path.endsWith(".stress.test.ts"));
const PACKAGE = TESTS.filter((path) => path.startsWith("test/package/"));

/** Files share a worker's modules, since loading the library takes longer than most of them. These cannot. */
const REPLACING_MODULES = TESTS.filter((path) => /vi\.(mock|doMock|resetModules)\(/.test(readFileSync(path, "utf8")));

/** The scripts choose a suite with `--mode`. Without one, every test runs in full. */
export default defineConfig(({ mode }) => {
  const exclude = { quick: [...STRESS, ...PACKAGE], stress: PACKAGE }[mode] ?? [];
  const shared = { name: "shared", include: ["test/**/*.test.ts"], exclude: [...exclude, ...REPLACING_MODULES] };
  return {
    test: {
      ...(mode === "stress" && { related: [...STRESS, "test/support/sampling.ts"] }),
      // Vitest would leave one core idle, which on two cores doubles the time.
      ...(mode === "quick" && { maxWorkers: availableParallelism() }),
      globalSetup: ["test/support/global-setup.ts"],
      projects: [
        { ...shared, isolate: false },
        { name: "isolated", include: REPLACING_MODULES, exclude },
      ].map((project) => ({
        test: {
          ...project,
          setupFiles: ["test/support/setup.ts"],
          env: { SUITE: mode },
          // So that tests can show it the paths of other systems.
          server: { deps: { inline: ["env-paths"] } },
          // No test measures time. This only ends one that hangs, on the slowest machine.
          testTimeout: 120_000,
          hookTimeout: 180_000,
        },
      })),
    },
  };
});
