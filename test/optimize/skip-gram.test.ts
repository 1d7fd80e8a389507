import { expect, test } from "vitest";
import { randomNumbers } from "../../src/optimize/random";
import { learnBlock, learnWordVectors } from "../../src/optimize/skip-gram";

const SETTINGS = { dimensions: 15, window: 3, passes: 5, seed: 11 };
const [TOPICS, WORDS] = [5, 100];
const topicOf = (word) => Math.floor(word / (WORDS / TOPICS));

/** Each text keeps to the words of one topic. */
function corpus() {
  const random = randomNumbers(1);
  const texts = Array.from({ length: 2000 }, (_, at) =>
    Int32Array.from({ length: 12 }, () => Math.floor((((at % TOPICS) + random()) * WORDS) / TOPICS)),
  );
  const counts = new Uint32Array(WORDS);
  for (const text of texts) for (const word of text) counts[word]++;
  return { texts, counts };
}

test("each word's nearest are exactly those of its topic", async () => {
  const { texts, counts } = corpus();
  const vectors = await learnWordVectors(texts, counts, SETTINGS);
  const vectorOf = (word) => vectors.subarray(word * SETTINGS.dimensions, (word + 1) * SETTINGS.dimensions);
  const cosine = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0) / Math.hypot(...a) / Math.hypot(...b);
  const words = [...counts.keys()];
  for (const word of words) {
    const nearness = words.map((other) => cosine(vectorOf(word), vectorOf(other)));
    const nearest = words.toSorted((a, b) => nearness[b] - nearness[a]).slice(0, WORDS / TOPICS);
    expect(new Set(nearest.map(topicOf))).toEqual(new Set([topicOf(word)]));
  }
});

test("the order in which blocks run side by side changes no bit", async () => {
  const { texts, counts } = corpus();
  let turn = 0;
  const backwards = (block) =>
    new Promise((done) => setTimeout(done, 8 - 2 * (turn++ % 4))).then(() => learnBlock(block));
  expect(await learnWordVectors(texts, counts, SETTINGS, backwards)).toEqual(
    await learnWordVectors(texts, counts, SETTINGS),
  );
});

test("one word, or none, is no fault", async () => {
  const vectors = await learnWordVectors([Int32Array.of(0, 0, 0), new Int32Array(0)], Uint32Array.of(3), SETTINGS);
  expect(vectors.filter(Number.isFinite)).toHaveLength(SETTINGS.dimensions);
  expect(await learnWordVectors([], new Uint32Array(0), SETTINGS)).toHaveLength(0);
});
