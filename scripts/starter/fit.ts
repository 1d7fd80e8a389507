import { STARTER_SCORING } from "../../src/constants";
import { partOfRow, wholeStretches } from "../../src/features/row-parts";
import type { Rows } from "../../src/features/rows";
import { Place } from "../../src/features/settings";
import type { Model } from "../../src/model/model";
import { modelOf, ownPart } from "../../src/train/base";
import { allMessages, corpusOf } from "../../src/train/corpus";
import { withCaution } from "../../src/train/cut";
import { fit, toFitted } from "../../src/train/fit";
import { withTrainPool } from "../../src/train/read";
import { type Sample, SETTINGS } from "./collections";

/** The most messages of a class that each collection gives. The old and large ones would drown present-day mail. */
const QUOTAS: Record<string, number> = {
  inbox: 1000,
  "spam-archive": 1000,
  newsletters: 150,
  parcels: 1000,
  bounces: 100,
  enron1: 1500,
  spamassassin: 900,
  "mailing-lists": 700,
  texts: 500,
  sms: 500,
  youtube: 300,
  "model-written": 1000,
  everyday: 1000,
};
const MOST_OF_A_SENDER = 20;
/** Like the quotas, it was chosen by cross-validation within the parts that are not held out. */
const CAUTION = { cut: 1, confidence: 1 };

function withinQuotas(samples: Sample[]): Sample[] {
  const taken = new Map<string, number>();
  const isAllowed = (key: string, most = 0): boolean => {
    taken.set(key, (taken.get(key) ?? 0) + 1);
    return (taken.get(key) ?? 0) <= most;
  };
  return samples
    .toSorted((a, b) => a.identity - b.identity)
    .filter(
      ({ collection, isSpam, sender }) =>
        isAllowed(`${collection} ${isSpam} ${sender}`, MOST_OF_A_SENDER) &&
        isAllowed(`${collection} ${isSpam}`, QUOTAS[collection]),
    );
}

/** Each collection came through its own server, so only its text and its signs say anything of other mail. */
function portablePart(rows: Rows): Rows {
  const stretches = wholeStretches(rows, 0, rows.groups);
  for (const group of [Place.headers, Place.markup, Place.links]) stretches[2 * group + 1] = stretches[2 * group];
  return partOfRow(rows, 0, stretches);
}

export async function fitStarter(samples: Sample[]): Promise<Model> {
  const chosen = withinQuotas(samples).map((sample) => ({ ...sample, rows: portablePart(sample.rows) }));
  const corpus = corpusOf(chosen, SETTINGS);
  const fitted = await withTrainPool({ featureSets: [] }, 1, (pool) =>
    fit(corpus, allMessages(corpus), SETTINGS, pool, { inPlace: true, trustsLabels: true }),
  );
  const own = withCaution(toFitted(fitted, SETTINGS), CAUTION);
  return {
    ...modelOf(SETTINGS, [ownPart({ ...own, origin: "starter", constants: STARTER_SCORING })]),
    origin: "starter",
  };
}
