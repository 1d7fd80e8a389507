// How the starter does on what it has not seen. Each figure comes from a starter trained without the tested messages.

import { Classifier } from "../../src/model/classifier";
import { asBase, type Model } from "../../src/model/model";
import { randomNumbers, shuffle } from "../../src/optimize/random";
import { corpusOf } from "../../src/train/corpus";
import { withTrainPool } from "../../src/train/read";
import { trainModel } from "../../src/train/train";
import { grouped } from "../../src/wording";
import { type Sample, SETTINGS } from "./collections";
import { fitStarter } from "./fit";

/** The senders that are tested where the rest of their collection is trained on. */
const HELD_OUT = 0;
const LOST_MAIL_COST = 5;
const OWN_SIZES = [20, 100, 1000];
const DRAWS = 5;
/** A language with fewer messages has no row of its own. */
const NAMED_FROM = 20;

const row = (...cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);

function flagged(model: Model, samples: Sample[]): Sample[] {
  const classifier = new Classifier(model);
  return samples.filter(({ rows }) => classifier.judge(rows, 0).score > 0);
}

function shares(model: Model, samples: Sample[]): string[] {
  return [true, false].map((kind) => {
    const own = samples.filter(({ isSpam }) => isSpam === kind);
    const count = flagged(model, own).length;
    return own.length > 0 ? `${((100 * count) / own.length).toFixed(1)}% of ${grouped(own.length)}` : "";
  });
}

/** For each hundred messages. */
function costOf(model: Model, samples: Sample[]): number {
  const hits = flagged(model, samples);
  const caught = hits.filter(({ isSpam }) => isSpam).length;
  const missed = samples.filter(({ isSpam }) => isSpam).length - caught;
  return (100 * (missed + LOST_MAIL_COST * (hits.length - caught))) / samples.length;
}

/** Model-written mail is training data, and no evidence of accuracy. */
const isReal = ({ collection }: Sample): boolean => collection !== "model-written";

export async function measureStarter(samples: Sample[]): Promise<void> {
  const starter = await fitStarter(samples.filter((sample) => sample.part !== HELD_OUT || !isReal(sample)));
  row("collection", "never seen: spam caught", "normal flagged", "other senders: spam caught", "normal flagged");
  for (const name of new Set(samples.filter(isReal).map(({ collection }) => collection))) {
    const own = samples.filter(({ collection }) => collection === name);
    const stranger = await fitStarter(samples.filter(({ collection }) => collection !== name));
    row(
      name,
      ...shares(stranger, own),
      ...shares(
        starter,
        own.filter(({ part }) => part === HELD_OUT),
      ),
    );
  }
}

/** No real message in another language than English is trained on, and in the last two columns no written one either. */
export async function measureLanguages(samples: Sample[], prose: Sample[]): Promise<void> {
  const isEnglish = ({ language }: Sample): boolean => language.startsWith("en");
  const tested = [...samples.filter((sample) => isReal(sample) && !isEnglish(sample)), ...prose];
  const trained = samples.filter((sample) => isEnglish(sample) || !isReal(sample));
  const starter = await fitStarter(trained);
  const isNamed = (language: string): boolean =>
    samples.filter((one) => one.language === language).length >= NAMED_FROM;
  const named = [...new Set(tested.map(({ language }) => language))].filter(isNamed).sort();
  row("language", "spam caught", "normal flagged", "language never seen: spam caught", "normal flagged");
  for (const name of named) {
    const own = tested.filter(({ language }) => language === name);
    const stranger = await fitStarter(trained.filter(({ language }) => language !== name));
    row(name, ...shares(starter, own), ...shares(stranger, own));
  }
  const others = tested.filter(({ language }) => !named.includes(language));
  row(`${new Set(others.map(({ language }) => language)).size} others`, ...shares(starter, others), "", "");
}

async function meanCost(pool: Sample[], size: number, tested: Sample[], base: Model | undefined): Promise<string> {
  let total = 0;
  for (let draw = 1; draw <= DRAWS; draw++) {
    const mixed = pool.slice();
    shuffle(mixed, randomNumbers(draw));
    const own = [true, false].flatMap((kind) => mixed.filter(({ isSpam }) => isSpam === kind).slice(0, size / 2));
    if (own.length < size) return "";
    const corpus = corpusOf(own, SETTINGS);
    const { model } = await withTrainPool({ featureSets: [] }, 1, (threads) =>
      trainModel(corpus, { settings: SETTINGS, base: base && asBase(base) }, threads),
    );
    total += costOf(model, tested);
  }
  return (total / DRAWS).toFixed(1);
}

/** The starter, the owner's messages and the tested ones have no sender in common. */
export async function measureBase(samples: Sample[]): Promise<void> {
  row("collection", "starter alone", ...OWN_SIZES.flatMap((size) => [`${grouped(size)} own`, "on the starter"]));
  for (const [name, isKnown] of [
    ["inbox", true],
    ["enron1", true],
    ["enron1", false],
    ["sms", false],
    ["youtube", false],
  ] as const) {
    const isOwners = ({ collection, part }: Sample): boolean => collection === name && !(isKnown && part === 1);
    const base = await fitStarter(samples.filter((sample) => sample.part !== HELD_OUT && !isOwners(sample)));
    const pool = samples.filter((sample) => sample.part !== HELD_OUT && isOwners(sample));
    const tested = samples.filter(({ collection, part }) => collection === name && part === HELD_OUT);
    const costs: string[] = [];
    for (const size of OWN_SIZES)
      for (const on of [undefined, base]) costs.push(await meanCost(pool, size, tested, on));
    row(`${name}, ${isKnown ? "partly" : "not"} known to the starter`, costOf(base, tested).toFixed(1), ...costs);
  }
}
