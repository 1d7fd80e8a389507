import { sigmoid } from "./problem";
import { randomNumbers } from "./random";
import { dot, scale } from "./vectors";

// Skip-gram with negative sampling (Mikolov et al., 2013), arranged so that threads never touch the same vector.
//
// The words are dealt into parts. A block learns only the pairs of a centre word from one part and a neighbour from
// another, so as many blocks as there are parts run side by side, and the result is the same for any number of threads.
// A centre word's neighbours share their noise words, which are weighted to match. That saves over half of the work.

/** Also the most threads that can be of use. */
const PARTS = 4;
/** For each neighbour, in expectation. */
const NOISE_WORDS = 5;
/** For each centre word, from each part. */
const NOISE_DRAWS = 2;
const NOISE_POWER = 0.75;
const NOISE_SLOTS = 2 ** 18;
/** A word is skipped at random if it has more than about this share of the text, and this count. */
const COMMON = { share: 1e-4, count: 100 };
const FIRST_RATE = 0.05;
const LAST_RATE = 1e-4;
/** A pair that is predicted this well teaches nothing. */
const NEGLIGIBLE = 0.0025;
/** Every block has its turn on so many words before the next are read. */
const STRETCH = 2 ** 16;
/** Stands between two texts. */
const BREAK = -1;

export interface SkipGramSettings {
  dimensions: number;
  /** The farthest neighbour on each side. */
  window: number;
  passes: number;
  seed: number;
}

/** All arrays are in shared memory. */
export interface SkipGramBlock {
  centres: Float32Array;
  neighbours: Float32Array;
  dimensions: number;
  window: number;
  text: Int32Array;
  centrePart: number;
  neighbourPart: number;
  noise: Noise;
  rate: number;
  seed: number;
}

/** One part's words, each about as often as it is to be drawn, and the part's share of all draws. */
interface Noise {
  words: Int32Array;
  share: number;
}

const shared = (length: number): SharedArrayBuffer => new SharedArrayBuffer(4 * length);

/** Moves one neighbour's vector, and adds to `change` what the centre's should move by. */
function learnPair(
  centre: Float64Array,
  change: Float64Array,
  vectors: Float32Array,
  from: number,
  label: number,
  rate: number,
): void {
  // Four at a time: the loop's own checks cost as much as its arithmetic, and no sum need wait for the one before.
  const size = centre.length;
  const fours = size & ~3;
  let product = 0;
  for (let at = 0, to = from; at < fours; at += 4, to = (to + 4) | 0) {
    product +=
      centre[at] * vectors[to] +
      centre[at | 1] * vectors[(to + 1) | 0] +
      (centre[at | 2] * vectors[(to + 2) | 0] + centre[at | 3] * vectors[(to + 3) | 0]);
  }
  for (let at = fours; at < size; at++) product += centre[at] * vectors[from + at];
  const error = label - sigmoid(product);
  if (Math.abs(error) < NEGLIGIBLE) return;
  const step = rate * error;
  for (let at = 0, to = from; at < fours; at += 4, to = (to + 4) | 0) {
    const first = vectors[to];
    const second = vectors[(to + 1) | 0];
    const third = vectors[(to + 2) | 0];
    const fourth = vectors[(to + 3) | 0];
    change[at] += step * first;
    change[at | 1] += step * second;
    change[at | 2] += step * third;
    change[at | 3] += step * fourth;
    vectors[to] = first + step * centre[at];
    vectors[(to + 1) | 0] = second + step * centre[at | 1];
    vectors[(to + 2) | 0] = third + step * centre[at | 2];
    vectors[(to + 3) | 0] = fourth + step * centre[at | 3];
  }
  for (let at = fours; at < size; at++) {
    change[at] += step * vectors[from + at];
    vectors[from + at] += step * centre[at];
  }
}

export function learnBlock(block: SkipGramBlock): void {
  const { centres, neighbours, dimensions, window, text, centrePart, neighbourPart, noise, rate } = block;
  if (noise.words.length === 0) return;
  const random = randomNumbers(block.seed);
  const centre = new Float64Array(dimensions);
  const change = new Float64Array(dimensions);
  for (let place = 0; place < text.length; place++) {
    const word = text[place];
    if (word === BREAK || word % PARTS !== centrePart) continue;
    const reach = 1 + Math.floor(random() * window);
    let first = place;
    let last = place;
    while (first > 0 && first > place - reach && text[first - 1] !== BREAK) first--;
    while (last + 1 < text.length && last < place + reach && text[last + 1] !== BREAK) last++;
    const from = word * dimensions;
    for (let at = 0; at < dimensions; at++) centre[at] = centres[from + at];
    for (let other = first; other <= last; other++) {
      if (other !== place && text[other] % PARTS === neighbourPart)
        learnPair(centre, change, neighbours, text[other] * dimensions, 1, rate);
    }
    // A wide window takes more draws, not larger steps.
    const draws = NOISE_DRAWS * Math.ceil((last - first) / 10);
    const noiseRate = (rate * NOISE_WORDS * (last - first) * noise.share) / draws;
    for (let draw = 0; draw < draws; draw++) {
      const drawn = noise.words[Math.floor(random() * noise.words.length)];
      learnPair(centre, change, neighbours, drawn * dimensions, 0, noiseRate);
    }
    for (let at = 0; at < dimensions; at++) {
      centres[from + at] += change[at];
      change[at] = 0;
    }
  }
}

function noiseByPart(counts: Uint32Array): Noise[] {
  const total = counts.reduce((sum, count) => sum + count ** NOISE_POWER, 0);
  return Array.from({ length: PARTS }, (_, part) => {
    const words = new Int32Array(shared(NOISE_SLOTS + 1));
    let share = 0;
    let filled = 0;
    for (let word = part; word < counts.length; word += PARTS) {
      share += counts[word] ** NOISE_POWER / total;
      while (filled < share * NOISE_SLOTS) words[filled++] = word;
    }
    return { words: words.subarray(0, filled), share };
  });
}

/** One pass over the texts, with the common words thinned out. Each stretch comes with how many words were read for it. */
function* stretchesOf(texts: Int32Array[], keeps: (word: number) => boolean): Generator<[Int32Array, number]> {
  const stretch = new Int32Array(shared(STRETCH + 1));
  let length = 0;
  let read = 0;
  for (const text of texts) {
    for (const word of text) {
      read++;
      if (keeps(word)) stretch[length++] = word;
      if (length < STRETCH) continue;
      yield [stretch.subarray(0, length), read];
      length = read = 0;
    }
    if (length > 0 && stretch[length - 1] !== BREAK) stretch[length++] = BREAK;
  }
  yield [stretch.subarray(0, length), read];
}

/**
 * Gives `dimensions` numbers for each word: the sum of its vectors as a centre and as a neighbour, as in GloVe, at
 * unit length. Words are numbered from 0, and `counts` has how often each occurs in the texts.
 * `run` does `learnBlock`, in any thread.
 */
export async function learnWordVectors(
  texts: Int32Array[],
  counts: Uint32Array,
  { dimensions, window, passes, seed }: SkipGramSettings,
  run: (block: SkipGramBlock) => Promise<void> | void = learnBlock,
  onProgress?: (done: number, total: number) => void,
): Promise<Float64Array> {
  const random = randomNumbers(seed);
  const [centres, neighbours] = [0, 0].map(() => new Float32Array(shared(counts.length * dimensions)));
  for (let at = 0; at < centres.length; at++) centres[at] = (2 * random() - 1) / dimensions;
  const words = counts.reduce((sum, count) => sum + count, 0);
  const rarities = Float64Array.from(counts, (count) => Math.max(COMMON.share * words, COMMON.count) / count);
  const chances = rarities.map((rarity) => Math.sqrt(rarity) + rarity);
  const noises = noiseByPart(counts);
  let done = 0;
  for (let pass = 0; pass < passes; pass++) {
    for (const [text, read] of stretchesOf(texts, (word) => random() < chances[word])) {
      const rate = Math.max(LAST_RATE, FIRST_RATE * (1 - done / (passes * words)));
      for (let turn = 0; turn < PARTS; turn++) {
        const blocks = noises.map((noise, neighbourPart) => ({
          ...{ centres, neighbours, dimensions, window, text, noise, rate, neighbourPart },
          centrePart: (neighbourPart + turn) % PARTS,
          seed: Math.floor(random() * 2 ** 32),
        }));
        await Promise.all(blocks.map((block) => run(block)));
      }
      done += read;
      onProgress?.(done, passes * words);
    }
  }
  const vectors = Float64Array.from(centres, (value, at) => value + neighbours[at]);
  for (let from = 0; from < vectors.length; from += dimensions) {
    const vector = vectors.subarray(from, from + dimensions);
    scale(vector, 1 / (Math.sqrt(dot(vector, vector)) || 1));
  }
  return vectors;
}
