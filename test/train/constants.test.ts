import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TRAINING } from "../../src/constants";
import { Extractor } from "../../src/features/extractor";
import { singleRow } from "../../src/features/row-parts";
import { parseMessage } from "../../src/message/parse";
import { asBase } from "../../src/model/model";
import { resolveSettings } from "../../src/model/settings";
import { readModelFile } from "../../src/model/store";
import { corpusOf } from "../../src/train/corpus";
import { scoresOf } from "../../src/train/held-out";
import { fitShift } from "../../src/train/layer";
import { withTrainPool } from "../../src/train/read";
import { trainModel } from "../../src/train/train";
import { BUNDLED, mail } from "../helpers";

const settings = resolveSettings();
const extractor = new Extractor(settings);
let identity = 0;
const examples = (list, isSpam) =>
  Promise.all(
    list.map(async (text) => {
      const message = await parseMessage(text);
      return { rows: singleRow(extractor.only(message), 0), isSpam, identity: identity++ };
    }),
  );
const [spamTexts, normalTexts] = BUNDLED.map((path) =>
  readFileSync(path, "utf8")
    .split("\n")
    .filter((_, at) => at % 15 === 0)
    .map((text) => text.slice(0, 400)),
);
const [spam, normal] = [await examples(spamTexts, true), await examples(normalTexts, false)];
const flipped = (list) => list.map((one) => ({ ...one, isSpam: !one.isSpam }));
const some = (spams, normals) => [...spam.slice(0, spams), ...normal.slice(0, normals)];
const marked = [
  ...(await examples(
    spamTexts.slice(0, 8).map((text) => mail(text, "s", "X-Tint: red\n")),
    true,
  )),
  ...(await examples(
    normalTexts.slice(0, 8).map((text) => mail(text, "s", "X-Tint: green\n")),
    false,
  )),
];
const notes = await examples(["free money", "click here now", "guaranteed offer", "our list"], true);
const probes = corpusOf([...spam.slice(-20), ...normal.slice(-20), marked[0], ...notes], settings);

const trained = async (list, base?) =>
  (
    await withTrainPool({ featureSets: [] }, 1, (pool) =>
      trainModel(corpusOf(list, settings), { settings, base }, pool),
    )
  ).model;
const starter = () => asBase(readModelFile("starter"));

async function corrected() {
  const model = await trained(some(60, 100));
  const shift = fitShift(model, [
    ...flipped(normal.slice(100, 130)),
    ...spam.slice(60, 100),
    ...normal.slice(130, 170),
  ]);
  return { ...model, layer: { ...shift, identities: { spam: new Float64Array(), normal: new Float64Array() } } };
}

const MODELS = {
  "a handful": () => trained(some(4, 4)),
  "few normal": () => trained(some(60, 2)),
  misfiled: () => trained([...some(80, 150), ...flipped(spam.slice(80, 90))]),
  marked: () => trained(marked),
  "a base": () => trained(some(4, 20), starter()),
  "a bad base": () => trained(flipped(some(10, 10)), starter()),
  "spam on a base": () => trained(flipped(some(0, 10)), starter()),
  corrected,
};

/** Each is switched off, or set where it can have no effect. Those of the memory are tested with it. */
const WITHOUT = {
  enoughOnBase: [5, "a base"],
  enoughForMarks: [100, "marked"],
  handful: [0, "a handful"],
  partlyLeftOut: [1, "a handful"],
  noteInHandful: [100, "a handful"],
  smallSet: [1e-9, "misfiled"],
  mostFeatures: [0, "misfiled"],
  giveaway: [2, "marked"],
  misfiled: [{ spam: 1e-9, normal: 1e-9 }, "misfiled"],
  cleanPrior: [0, "misfiled"],
  leastTrust: [0, "misfiled"],
  ownPull: [0, "misfiled"],
  usualCut: [0, "misfiled"],
  normalWeight: [1, "misfiled"],
  leastConfidence: [0, "a handful"],
  fewNormal: [0, "few normal"],
  toleratedError: [1e9, "a bad base"],
  errorCosts: [{ spam: 0, normal: 0 }, "a bad base"],
  leastWeight: [0, "a base"],
  spamAlone: [1, "spam on a base"],
  keepingMargin: [4, "corrected"],
  resistance: [0, "corrected"],
  leastReach: [1e-9, "corrected"],
  normalSpreads: [0, "corrected"],
};

test("every constant of training is listed here, or belongs to learn", () => {
  expect([...Object.keys(WITHOUT), "enoughCorrections", "assumedWeight"].sort()).toEqual(Object.keys(TRAINING).sort());
});

test.each(Object.entries(WITHOUT))("%s decides some score", async (name, [off, kind]) => {
  const usual = TRAINING[name];
  const scoresWith = async (value) => {
    TRAINING[name] = value;
    return scoresOf(probes, await MODELS[kind]());
  };
  const without = await scoresWith(off).finally(() => Object.assign(TRAINING, { [name]: usual }));
  const moves = (await scoresWith(usual)).map((score, at) => Math.abs(score - without[at]));
  expect(Math.max(...moves)).toBeGreaterThan(0.01);
});
