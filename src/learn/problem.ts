export interface SparseRow {
  length: number;
  columns: Int32Array;
  values: Float64Array;
}

/** The training vectors, X, known only by what can be done with them. */
export interface Design {
  rows: number;
  columns: number;
  /** `out` = X `weights` */
  multiply(weights: Float64Array, out: Float64Array): Promise<void>;
  /** `out` = Xᵀ `coefficients` */
  multiplyTransposed(coefficients: Float64Array, out: Float64Array): Promise<void>;
  /** Valid until the next call. */
  row(row: number): SparseRow;
}

/** A loss, as a function of the margin: the score, with its sign flipped for a negative example. */
export interface Loss {
  value(margin: number): number;
  slope(margin: number): number;
}

export const sigmoid = (score: number): number => 1 / (1 + Math.exp(-score));

export const logit = (probability: number): number => Math.log(probability / (1 - probability));

export const LOGISTIC: Loss = {
  value: (margin) => {
    const tail = Math.exp(-Math.abs(margin));
    // For most rows the series is exact to the last bits, and far quicker.
    return (
      Math.max(0, -margin) + (tail < 1e-3 ? tail * (1 - tail * (1 / 2 - tail * (1 / 3 - tail / 4))) : Math.log1p(tail))
    );
  },
  slope: (margin) => -sigmoid(-margin),
};

/** Unlike the plain hinge it has a gradient everywhere. LIBLINEAR's SVM uses it too. */
export const SQUARED_HINGE: Loss = {
  value: (margin) => (margin < 1 ? (1 - margin) ** 2 : 0),
  slope: (margin) => (margin < 1 ? 2 * (margin - 1) : 0),
};

/** Minimise the sum of the losses, plus `l2 * |w|² / 2`, plus `l1 * |w|₁`. The intercept is not penalised. */
export interface Problem {
  design: Design;
  /** 1 or -1 for each row. */
  signs: Int8Array;
  loss: Loss;
  l1: number;
  l2: number;
}

export interface Stopping {
  iterations: number;
  /** Stop when the objective falls by less than this share over the last few iterations. */
  tolerance: number;
  onIteration?: (iteration: number) => void;
}

export interface Linear {
  weights: Float64Array;
  intercept: number;
}

export interface Solution extends Linear {
  iterations: number;
  outcome: "converged" | "stopped" | "diverged";
}

/** The summed loss at `products + intercept`. Each row's derivative goes into `slopes`. */
export function sumLoss(problem: Problem, products: Float64Array, intercept: number, slopes: Float64Array): number {
  const { loss, signs } = problem;
  let sum = 0;
  for (let row = 0; row < signs.length; row++) {
    const margin = signs[row] * (products[row] + intercept);
    sum += loss.value(margin);
    slopes[row] = signs[row] * loss.slope(margin);
  }
  return sum;
}

const WINDOW = 4;

/** `values` are the objective's, one for each iteration so far. */
export function hasLevelledOff(values: number[], tolerance: number): boolean {
  const last = values[values.length - 1];
  // With no penalty, separable data lets the loss fall for ever.
  if (last <= 1e-3 * tolerance * values[0]) return true;
  return values.length > WINDOW && values[values.length - 1 - WINDOW] - last <= tolerance * last;
}
