import { addOuter, solveLinear } from "./dense";
import { randomNumbers } from "./random";

// Alternating least squares, with MLlib's objective: Hu, Koren and Volinsky's for implicit feedback, and a penalty
// that grows with the number of a user's or an item's ratings.

export interface Rating {
  user: number;
  item: number;
  value: number;
}

export interface AlsSettings {
  /** How many factors each user and item has. */
  rank: number;
  iterations: number;
  regularization: number;
  /** MLlib's `alpha`. With it, feedback is implicit: a rating says how sure a liking is, and no rating is a weak no. */
  confidence?: number;
  seed: number;
}

/** `rank` numbers for each user, and for each item. A rating is predicted by the product of the two. */
export interface Factors {
  users: Float64Array[];
  items: Float64Array[];
}

type Rated = [other: number, value: number][];

/** The best factors for one side, while the other's are held. */
function solveSide(side: Rated[], others: Float64Array[], settings: AlsSettings): Float64Array[] {
  const { rank, regularization, confidence } = settings;
  const isImplicit = confidence !== undefined;
  const ofUnrated = new Float64Array(rank * rank);
  if (isImplicit) for (const factors of others) addOuter(ofUnrated, 1, factors);
  return side.map((rated) => {
    const matrix = ofUnrated.slice();
    const target = new Float64Array(rank);
    let counted = 0;
    for (const [other, value] of rated) {
      const weight = isImplicit ? confidence * Math.abs(value) : 1;
      addOuter(matrix, weight, others[other]);
      if (isImplicit && value <= 0) continue;
      counted++;
      for (let at = 0; at < rank; at++) target[at] += (isImplicit ? 1 + weight : value) * others[other][at];
    }
    if (counted === 0) return target;
    for (let at = 0; at < rank; at++) matrix[at * rank + at] += regularization * counted;
    return solveLinear(matrix, target);
  });
}

function randomFactors(count: number, { rank, seed }: AlsSettings): Float64Array[] {
  const random = randomNumbers(seed);
  return Array.from({ length: count }, () =>
    new Float64Array(rank).map(() => (2 * random() - 1) * Math.sqrt(3 / rank)),
  );
}

/** Users and items are numbered from 0. `start` are the users' factors to begin with; by default, random ones. */
export function factorize(ratings: Rating[], settings: AlsSettings, start?: Float64Array[]): Factors {
  const byUser: Rated[] = [];
  const byItem: Rated[] = [];
  for (const { user, item, value } of ratings) {
    while (byUser.length <= user) byUser.push([]);
    while (byItem.length <= item) byItem.push([]);
    byUser[user].push([item, value]);
    byItem[item].push([user, value]);
  }
  const factors: Factors = { users: start ?? randomFactors(byUser.length, settings), items: [] };
  for (let iteration = 0; iteration < settings.iterations; iteration++) {
    factors.items = solveSide(byItem, factors.users, settings);
    factors.users = solveSide(byUser, factors.items, settings);
  }
  return factors;
}
