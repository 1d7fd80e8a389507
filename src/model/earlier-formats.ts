import { ensure, type Fields, fieldsOf } from "./packing";

// Formats 1 to 3 held one fit, which might be blank, and in it a whole model as its base. They stored no constants.

const MAX_DEPTH = 8;
/** Where their constants differ from today's. */
const USUAL = { windowHandicap: 4 };
const OF_STARTER = { ...USUAL, noteEvidence: 1.8, pitchWords: 3, familiarShare: 0.55, unseenGroups: 0 };

const settingsOf = (model: Fields): Fields => ({ ...fieldsOf(model.settings, "settings"), revision: model.version });

function partsOf(model: Fields, weight: number, depth: number): Fields[] {
  const { spam, normal } = fieldsOf(fieldsOf(model.columns, "columns").messages, "counts");
  const messages = Number(spam) + Number(normal);
  const constants = model.origin === "starter" ? OF_STARTER : { ...USUAL, noteEvidence: messages < 20 ? 1.5 : 4 };
  const own = { weight, isBase: depth > 0, fitted: { ...model, settings: settingsOf(model), constants } };
  const fixed = depth > 0 && model.corrections ? [{ weight, isBase: true, shift: model.corrections }] : [];
  if (model.base === undefined) return [...fixed, own];
  const base = fieldsOf(model.base, "base");
  ensure(typeof base.weight === "number" && depth < MAX_DEPTH, "base");
  const below = partsOf(fieldsOf(base.model, "base"), weight * base.weight, depth + 1);
  // A training on too few messages for a fit was kept as corrections of its base.
  if (depth === 0 && messages === 0 && model.origin === "trained" && below[0].shift) below[0].isBase = false;
  return [...fixed, ...(messages > 0 ? [own] : []), ...below];
}

/** A stored model of format 1, 2 or 3, laid out as format 4 has it. */
export const flattened = (model: Fields): Fields => ({
  ...model,
  settings: settingsOf(model),
  parts: partsOf(model, 1, 0),
  baseWeight: (model.base as Fields | undefined)?.weight,
});
