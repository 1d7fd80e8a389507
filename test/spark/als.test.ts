import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { factorize } from "../../src/optimize/als";
import { randomNumbers } from "../../src/optimize/random";
import { lines, program, workspace } from "../helpers";

const random = randomNumbers(3);
const ratings = Array.from({ length: 12 * 9 }, (_, cell) => ({
  user: cell % 12,
  item: Math.floor(cell / 12),
  value: Math.floor(6 * random()) - 1,
})).filter(() => random() < 0.6);
const explicit = { rank: 3, iterations: 2, regularization: 0.1, seed: 11 };
const SETTINGS = [explicit, { ...explicit, confidence: 4 }];
const space = workspace({
  "ratings.jsonl": lines(ratings.map((rating) => JSON.stringify(rating))),
  "settings.json": JSON.stringify(SETTINGS),
});

test.skipIf(!program("spark-submit"))("from the same start, ALS gives Spark's factors", { timeout: 300_000 }, () => {
  const { stdout, stderr } = spawnSync(
    program("spark-submit"),
    ["--master", "local[1]", join(__dirname, "als_peer.py")],
    {
      cwd: space.home,
      encoding: "utf8",
    },
  );
  expect(stdout, stderr).toContain("RESULT ");
  const results = JSON.parse(/RESULT (.*)/.exec(stdout)[1]);
  for (const [at, settings] of SETTINGS.entries()) {
    const own = factorize(
      ratings,
      settings,
      results[at].start.map((factors) => Float64Array.from(factors)),
    );
    for (const side of ["users", "items"])
      expect(own[side].flatMap((factors) => [...factors])).toEqual(
        results[at][side].flat().map((value) => expect.closeTo(value, 3)),
      );
  }
});
