import { expect, test } from "vitest";
import { Extractor } from "../../src/features/extractor";
import { parseMessage } from "../../src/message/parse";
import { Weigher } from "../../src/model/evidence";
import { readModelFile } from "../../src/model/store";
import { lines, NORMAL_MAIL, ROOT, SPAM_MAIL, texts, trainedWorkspace } from "../helpers";

const space = trainedWorkspace();
const LONG = lines(Array.from({ length: 5000 }, (_, at) => `w${at.toString(26).replace(/\d/g, "q")} cash`));
const MESSAGES = ["", "zorblax", SPAM_MAIL, NORMAL_MAIL, LONG, ...texts("spam", 40, 5), ...texts("normal", 40, 5)];

test.each([
  ["a new model", space.path("spamml.model.json")],
  ["the starter", "starter"],
  ["a model of version 1", `${ROOT}/test/fixtures/v1/best.json`],
])("the score table gives the plain path's scores, to the bit, for %s", async (_, path) => {
  const model = readModelFile(path);
  const extractor = new Extractor(model.settings);
  const [fast, plain] = [0, Number.POSITIVE_INFINITY].map((features) => new Weigher(model, features));
  for (const message of MESSAGES) {
    const rows = extractor.only(await parseMessage(message));
    expect(fast.weigh(rows, 0, [])).toEqual(plain.weigh(rows, 0, []));
  }
  expect([fast, plain].map(({ fits }) => fits[0].reader.sums.table !== undefined)).toEqual([true, false]);
});
