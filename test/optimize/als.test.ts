import { expect, test } from "vitest";
import { factorize } from "../../src/optimize/als";
import { dot } from "../../src/optimize/vectors";

test("one iteration gives the factors that the normal equations do", () => {
  const ratings = [{ user: 0, item: 0, value: 3 }];
  const settings = { rank: 1, iterations: 1, regularization: 1, seed: 1 };
  // 3 × 2 / (2² + 1), and then 3 × 1.2 / (1.2² + 1).
  const explicit = factorize(ratings, settings, [Float64Array.of(2)]);
  expect(explicit.items[0][0]).toBeCloseTo(1.2, 12);
  expect(explicit.users[0][0]).toBeCloseTo(3.6 / 2.44, 12);
  // The confidence is 1 + 2 × 3, so 7 × 2 / (7 × 2² + 1).
  expect(factorize(ratings, { ...settings, confidence: 2 }, [Float64Array.of(2)]).items[0][0]).toBeCloseTo(14 / 29, 12);
});

test("it fills the gap in a table of rank one", () => {
  const all = [1, 2, 3, 4].flatMap((a, user) => [1, 2, 5].map((b, item) => ({ user, item, value: a * b })));
  const { users, items } = factorize(all.slice(0, -1), { rank: 1, iterations: 200, regularization: 1e-6, seed: 11 });
  expect(dot(users[3], items[2])).toBeCloseTo(20, 2);
});
