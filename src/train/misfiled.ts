import { TRAINING } from "../constants";
import { solveLinear } from "../optimize/dense";
import { sigmoid } from "../optimize/problem";
import { addScaled, dot, multiplyDense, multiplyDenseTransposed } from "../optimize/vectors";

const { misfiled: USUAL_RATES, cleanPrior } = TRAINING;
const PENALTY = 0.01;
const NEWTON_STEPS = 25;
const RATE_STEPS = 30;
/** Enough to fit some fifteen weights by. */
const MAX_FITTED_ROWS = 10_000;

type Rates = typeof USUAL_RATES;

/** The chance that a message is spam, given its label and the votes' opinion of it. */
function chanceOfSpam(opinion: number, sign: number, rates: Rates): number {
  const asSpam = opinion * (sign > 0 ? 1 - rates.spam : rates.spam);
  return asSpam / (asSpam + (1 - opinion) * (sign > 0 ? rates.normal : 1 - rates.normal));
}

/** Adds `weight` times a row's outer product with itself to the lower half of `curvature`. */
function addOuterProduct(
  curvature: Float64Array,
  rows: Float64Array,
  from: number,
  size: number,
  weight: number,
): void {
  for (let one = 0; one < size; one++) {
    const factor = weight * rows[from + one];
    for (let other = 0; other <= one; other++) curvature[one * size + other] += factor * rows[from + other];
  }
}

/** Each row's votes, and then a 1 for the intercept. */
function withIntercept(votes: Float64Array, count: number, stride: number): Float64Array {
  const width = votes.length / count;
  const rows = new Float64Array(Math.ceil(count / stride) * (width + 1)).fill(1);
  for (let at = 0; at * stride < count; at++)
    rows.set(votes.subarray(at * stride * width, (at * stride + 1) * width), at * (width + 1));
  return rows;
}

/** Turns each row's score into its error, and gives the curvature of the fit there. */
function judgeRows(rows: Float64Array, signs: Int8Array, scores: Float64Array): Float64Array {
  const size = rows.length / signs.length;
  const kept = 1 - USUAL_RATES.spam - USUAL_RATES.normal;
  const curvature = new Float64Array(size * size);
  for (let at = 0; at < signs.length; at++) {
    const opinion = sigmoid(scores[at]);
    scores[at] = chanceOfSpam(opinion, signs[at], USUAL_RATES) - opinion;
    const filed = USUAL_RATES.normal + kept * opinion;
    const information = (kept * opinion * (1 - opinion)) ** 2 / (filed * (1 - filed));
    if (information >= 1e-6) addOuterProduct(curvature, rows, at * size, size, information);
  }
  return curvature;
}

/** Logistic regression on the votes alone, allowing for flipped labels, by Fisher scoring. Gives each row's probability. */
function opinions(votes: Float64Array, signs: Int8Array): Float64Array {
  const stride = Math.ceil(signs.length / MAX_FITTED_ROWS);
  const fittedSigns = signs.filter((_, at) => at % stride === 0);
  const rows = withIntercept(votes, signs.length, stride);
  const size = rows.length / fittedSigns.length;
  const [weights, gradient, errors] = [size, size, fittedSigns.length].map((length) => new Float64Array(length));
  for (let step = 0; step < NEWTON_STEPS; step++) {
    multiplyDense(rows, weights, errors);
    const curvature = judgeRows(rows, fittedSigns, errors);
    multiplyDenseTransposed(rows, errors, gradient);
    for (let one = 0; one < size; one++) {
      if (one < size - 1) gradient[one] -= PENALTY * weights[one];
      curvature[one * size + one] += PENALTY;
      for (let other = 0; other < one; other++) curvature[other * size + one] = curvature[one * size + other];
    }
    const move = solveLinear(curvature, gradient);
    addScaled(weights, 1, move);
    if (dot(move, gradient) < 1e-2) break;
  }
  const scores = new Float64Array(signs.length);
  multiplyDense(votes, weights.subarray(0, -1), scores);
  return scores.map((score) => sigmoid(score + weights[size - 1]));
}

/**
 * The chance that each row's label is right. A row's votes were counted without it, so they are an outside opinion
 * that needs no second fit. The two rates of misfiling are estimated by expectation-maximization.
 */
export function trustInLabels(votes: Float64Array, signs: Int8Array): Float64Array {
  const opinion = opinions(votes, signs);
  let rates = USUAL_RATES;
  for (let step = 0; step < RATE_STEPS; step++) {
    let [spam, missed, lost] = [0, 0, 0];
    for (let at = 0; at < signs.length; at++) {
      const chance = chanceOfSpam(opinion[at], signs[at], rates);
      spam += chance;
      if (signs[at] < 0) missed += chance;
      else lost += 1 - chance;
    }
    rates = {
      spam: (missed + 1e-3) / (spam + cleanPrior),
      normal: (lost + 1e-3) / (signs.length - spam + cleanPrior),
    };
  }
  return opinion.map((own, at) => {
    const chance = chanceOfSpam(own, signs[at], rates);
    return signs[at] > 0 ? chance : 1 - chance;
  });
}
