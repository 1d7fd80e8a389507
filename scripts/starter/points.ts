// Beside words that all but settle each training mail, the signs get little weight. On a stranger's mail the words
// settle far less, so the signs are fitted once more by themselves, and those points are added to the score.
import { groupsOf, Place } from "../../src/features/settings";
import { answersIn, WARNING_ANSWERS } from "../../src/features/signs/features";
import { PAIRED_SIGNS } from "../../src/features/signs/signs";
import { denseDesign } from "../../src/optimize/dense-design";
import { solveSmooth } from "../../src/optimize/objective";
import { LOGISTIC } from "../../src/optimize/problem";
import { bucketsIn, type Sample, SETTINGS } from "./collections";

const PENALTY = 3.3;
/** A warning is rare, so its value is larger, and the penalty holds it back less. */
const WARNING_VALUE = 2;
/** Some warnings are too rare in the collections to be fitted, and none speaks for a mail. */
const LEAST_OF_A_WARNING = 0.7;
/** A sender's `n` mails count as `n` to this power, and a class of a real collection as this many mails at most. */
const SENDER_POWER = 0.3;
const MOST_OF_A_COLLECTION = 150;

/** The "no" of a lone sign says only that it could be asked, which tells the collections apart. */
const isMereAbsence = (answer: number): boolean =>
  answer >= 2 * PAIRED_SIGNS.length && answer % 2 === 0 && !WARNING_ANSWERS.includes(answer);

const answersOf = ({ rows }: Sample): number[] =>
  Array.from(bucketsIn(rows, Place.signs), (bucket) => bucket - groupsOf(SETTINGS)[Place.signs].first).filter(
    (bucket) => answersIn(bucket).length === 1 && !isMereAbsence(bucket),
  );

/** For each mail, the summed weight of those that share its key. */
function totalsBy(keys: string[], weights: number[]): number[] {
  const totals = new Map<string, number>();
  for (const [at, key] of keys.entries()) totals.set(key, (totals.get(key) ?? 0) + weights[at]);
  return keys.map((key) => totals.get(key) ?? 0);
}

function weightsOf(mails: Sample[]): Float64Array {
  const kinds = mails.map(({ collection, isSpam }) => `${collection} ${isSpam}`);
  const senders = mails.map(({ sender }, at) => `${kinds[at]} ${sender}`);
  const weights = totalsBy(
    senders,
    mails.map(() => 1),
  ).map((count) => count ** (SENDER_POWER - 1));
  return Float64Array.from(totalsBy(kinds, weights), (total, at) =>
    mails[at].collection === "model-written" ? weights[at] : weights[at] * Math.min(1, MOST_OF_A_COLLECTION / total),
  );
}

export async function fitSignPoints(samples: Sample[]): Promise<[answer: number, points: number][]> {
  const mails = samples.filter(({ rows }) => bucketsIn(rows, Place.signs).length > 0);
  const given = mails.map(answersOf);
  const answers = [...new Set([...given.flat(), ...WARNING_ANSWERS])].sort((a, b) => a - b);
  const values = answers.map((answer) => (WARNING_ANSWERS.includes(answer) ? WARNING_VALUE : 1));
  const vectors = given.map((own) =>
    Float64Array.from(answers, (answer, at) => (own.includes(answer) ? values[at] : 0)),
  );
  const { weights, intercept } = await solveSmooth(
    {
      design: denseDesign(vectors, answers.length),
      signs: Int8Array.from(mails, ({ isSpam }) => (isSpam ? 1 : -1)),
      rowWeights: weightsOf(mails),
      loss: LOGISTIC,
      l1: 0,
      l2: PENALTY,
    },
    { iterations: 500, tolerance: 1e-6 },
  );
  // A text has no signs and must get no points, so the intercept is spread over the signs that every mail answers.
  const usual = answers.filter(
    (answer) =>
      !WARNING_ANSWERS.includes(answer) && given.every((own) => own.includes(answer) || own.includes(answer ^ 1)),
  );
  const signs = new Set(usual.map((answer) => answer >> 1)).size;
  return answers.map((answer, at) => {
    const fitted = weights[at] * values[at] + (usual.includes(answer) ? intercept / signs : 0);
    const points = WARNING_ANSWERS.includes(answer) ? Math.max(LEAST_OF_A_WARNING, fitted) : fitted;
    return [answer, Number(points.toFixed(3))];
  });
}
