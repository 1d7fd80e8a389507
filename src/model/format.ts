import { InputError } from "../errors";
import { type BucketSet, pageCount, widened } from "../features/bucket-set";
import { type Columns, columnCount } from "../features/columns";
import { bucketCount, extractionKey, groupsOf, hasPlainRatios, Place, REVISION } from "../features/settings";
import { voteCount } from "../features/vectorizer";
import type { Known } from "../senders/known";
import { flattened } from "./earlier-formats";
import { packForest, readForest } from "./forest";
import {
  type Decision,
  type Fitted,
  type Layer,
  type Model,
  type Origin,
  type Part,
  type Remembered,
  type Shift,
  scoringFor,
  type Training,
} from "./model";
import { Damage, ensure, type Fields, fieldsOf, type Packed, pack, unpack } from "./packing";
import { growsTrees, isStored, RULES, type Settings } from "./settings";
import type { Weights } from "./weights";

const FORMAT = "spamml-model";

const packBuckets = (set: BucketSet): Record<string, Packed> => ({
  pageStarts: pack(set.pageStarts),
  lows: pack(set.lows),
});
const packWeights = ({ codes, step }: Weights): { step: number; codes: Packed } => ({ step, codes: pack(codes) });

/** Each base is kept whole, so a longer list would only grow. */
export const MAX_PARTS = 18;

const packShift = ({ buckets, weights }: Shift): Fields => ({
  buckets: packBuckets(buckets),
  weights: packWeights(weights),
});

const packKnown = (known?: Known): Fields | undefined =>
  known && { facts: pack(known.facts), counts: pack(known.counts) };

function packFitted({ columns, forest, weights, vectors, ...plain }: Fitted): Fields {
  return {
    ...plain,
    columns: {
      messages: columns.messages,
      buckets: packBuckets(columns.buckets),
      tallyOf: pack(columns.tallyOf),
      spamTallies: pack(columns.tallies.spam),
      normalTallies: pack(columns.tallies.normal),
      boosts: columns.boosts && pack(columns.boosts),
    },
    weights: forest ? undefined : packWeights(weights),
    forest: forest && packForest(forest),
    vectors: vectors && packWeights(vectors),
  };
}

function storedForm({
  origin,
  settings,
  decision,
  training,
  remembered,
  parts,
  baseWeight,
  known,
  layer,
}: Model): Fields {
  return {
    format: FORMAT,
    version: REVISION,
    origin,
    settings,
    decision,
    training,
    remembered,
    baseWeight,
    known: packKnown(known),
    parts: parts.map(({ weight, isBase, fitted, shift }) => ({
      weight,
      isBase,
      fitted: fitted && packFitted(fitted),
      shift: shift && packShift(shift),
    })),
    corrections: layer && {
      spam: pack(layer.identities.spam),
      normal: pack(layer.identities.normal),
      ...packShift(layer),
      known: packKnown(layer.known),
    },
  };
}

export const serializeModel = (model: Model): string => `${JSON.stringify(storedForm(model))}\n`;

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
const isProbability = (value: unknown): value is number => typeof value === "number" && value >= 0 && value <= 1;

function readSettings(value: unknown): Settings {
  const fields = fieldsOf(value, "settings");
  for (const [name, rule] of Object.entries(RULES))
    ensure(isStored(name, fields) ? rule.accepts(fields[name]) : fields[name] === undefined, `setting "${name}"`);
  return fields as unknown as Settings;
}

export function isSoundDecision({ threshold, unsure }: { threshold?: unknown; unsure?: unknown }): boolean {
  const isBand = Array.isArray(unsure) && unsure.length === 2 && unsure.every(isProbability) && unsure[0] < unsure[1];
  return isProbability(threshold) && (unsure === undefined || isBand);
}

function readTraining(value: unknown): Training {
  const { sources, options, spam, normal, maxFalsePositives = 0, sent = [] } = fieldsOf(value, "training");
  ensure(Array.isArray(sources) && isCount(spam) && isCount(normal) && isProbability(maxFalsePositives), "training");
  ensure(Array.isArray(sent) && sent.every((path) => typeof path === "string"), "sources");
  for (const source of sources) {
    const { path, side } = fieldsOf(source, "sources");
    ensure(typeof path === "string" && ["spam", "normal", "labelled"].includes(side as string), "sources");
  }
  ensure(
    Object.values(fieldsOf(options, "options"))
      .flat()
      .every((option) => typeof option === "string"),
    "options",
  );
  return value as Training;
}

function readBuckets(value: unknown, space: number, name: string): BucketSet {
  const fields = fieldsOf(value, name);
  const set = { pageStarts: unpack(fields.pageStarts, name, "u32"), lows: unpack(fields.lows, name, "u8"), lookUps: 0 };
  ensure(set.pageStarts.length <= pageCount(space) + 1 && set.pageStarts.at(-1) === set.lows.length, name);
  return widened(set, space);
}

function readWeights(value: unknown, buckets: BucketSet, name: string, each = 1): Weights {
  const { step, codes: stored } = fieldsOf(value, name);
  const codes = unpack(stored, name, "i8", "i16");
  ensure(codes.length === each * buckets.lows.length && typeof step === "number" && step > 0 && step < 1e30, name);
  return { codes, step };
}

function readColumns(value: unknown, space: number): Columns {
  const fields = fieldsOf(value, "columns");
  const { spam, normal } = fieldsOf(fields.messages, "counts");
  const buckets = readBuckets(fields.buckets, space, "buckets");
  const tallyOf = unpack(fields.tallyOf, "counts", "u16", "u32");
  const tallies = {
    spam: unpack(fields.spamTallies, "counts", "u32"),
    normal: unpack(fields.normalTallies, "counts", "u32"),
  };
  const boosts = fields.boosts === undefined ? undefined : unpack(fields.boosts, "scales", "f32");
  ensure(isCount(spam) && isCount(normal) && tallyOf.length === buckets.lows.length, "counts");
  ensure(tallies.spam.length > 0 && tallies.spam.length === tallies.normal.length, "counts");
  ensure(!boosts || boosts.length === tallyOf.length, "scales");
  return { buckets, tallyOf, tallies, messages: { spam, normal }, boosts };
}

function readShift(value: unknown, space: number): Shift {
  const fields = fieldsOf(value, "corrections");
  const buckets = readBuckets(fields.buckets, space, "corrections");
  return { buckets, weights: readWeights(fields.weights, buckets, "corrections") };
}

function readKnown(value: unknown): Known | undefined {
  if (value === undefined) return undefined;
  const fields = fieldsOf(value, "senders");
  const known = { facts: unpack(fields.facts, "senders", "f64"), counts: unpack(fields.counts, "senders", "i32") };
  ensure(known.facts.length === known.counts.length, "senders");
  return known;
}

function readRemembered(value: unknown): Remembered {
  const { limit = 1, count = 0, time = 0, heritage = { weighs: 1, since: 0 }, fields = [] } = fieldsOf(value, "memory");
  const { weighs, since } = fieldsOf(heritage, "memory");
  ensure([count, time, since].every(Number.isFinite) && isCount(limit) && limit > 0 && Number(weighs) > 0, "memory");
  ensure(Array.isArray(fields) && fields.every((name) => typeof name === "string"), "memory");
  return value as Remembered;
}

function readLayer(value: unknown, space: number): Layer {
  const fields = fieldsOf(value, "corrections");
  const [spam, normal] = [fields.spam, fields.normal].map((stored) => unpack(stored, "corrections", "f64"));
  return { identities: { spam, normal }, ...readShift(value, space), known: readKnown(fields.known) };
}

const isFactor = (value: unknown): value is number => typeof value === "number" && value >= 0 && value < 1e3;

function readOrigin(origin: unknown): Origin {
  ensure(origin === "trained" || origin === "learned" || origin === "starter", "origin");
  return origin;
}

function readSignPoints(value: unknown, settings: Settings): Fitted["signPoints"] {
  const answers = groupsOf(settings)[Place.signs]?.size ?? 0;
  const isSound = (pair: unknown): boolean =>
    Array.isArray(pair) && isCount(pair[0]) && pair[0] < answers && Number.isFinite(pair[1]);
  ensure(value === undefined || (hasPlainRatios(settings) && Array.isArray(value) && value.every(isSound)), "signs");
  return value as Fitted["signPoints"];
}

function readFitted(value: unknown): Fitted {
  const fields = fieldsOf(value, "parts");
  const { intercept, confidence = 1, voteWeights } = fields;
  const settings = readSettings(fields.settings);
  const columns = readColumns(fields.columns, bucketCount(settings));
  const constants = { ...scoringFor(settings, columns.messages), ...fieldsOf(fields.constants, "constants") };
  ensure(Object.values(constants).every(Number.isFinite), "constants");
  ensure(typeof intercept === "number" && Number.isFinite(intercept), "intercept");
  ensure(
    Array.isArray(voteWeights) && voteWeights.length === voteCount(settings) && voteWeights.every(Number.isFinite),
    "weights",
  );
  ensure(isFactor(confidence), "confidence");
  const hasTrees = growsTrees(settings) && columns.messages.spam + columns.messages.normal > 0;
  ensure(hasTrees ? settings.weighting !== "ratio" : fields.forest === undefined, "trees");
  const width = columnCount(columns);
  return {
    settings,
    origin: readOrigin(fields.origin),
    constants,
    columns,
    weights: hasTrees
      ? { codes: new Int8Array(width), step: 1 }
      : readWeights(fields.weights, columns.buckets, "weights"),
    forest: hasTrees ? readForest(fieldsOf(fields.forest, "trees"), settings.trees ?? 1, width) : undefined,
    vectors:
      fields.vectors === undefined
        ? undefined
        : readWeights(fields.vectors, columns.buckets, "word vectors", settings.dimensions),
    signPoints: readSignPoints(fields.signPoints, settings),
    voteWeights,
    intercept,
    confidence,
  };
}

function readPart(value: unknown, settings: Settings): Part {
  const { weight, isBase, fitted: stored, shift } = fieldsOf(value, "parts");
  ensure(isFactor(weight) && typeof isBase === "boolean", "parts");
  if (shift !== undefined) return { weight, isBase, shift: readShift(shift, bucketCount(settings)) };
  const fitted = readFitted(stored);
  ensure(extractionKey(fitted.settings) === extractionKey(settings), "base");
  return { weight, isBase, fitted };
}

function readFields(stored: Fields): Model {
  ensure(RULES.revision.accepts(stored.version), "version");
  const fields = (stored.version as number) < 4 ? flattened(stored) : stored;
  const { parts: list, baseWeight } = fields;
  const settings = readSettings(fields.settings);
  ensure(Array.isArray(list) && list.length <= MAX_PARTS, "parts");
  const parts = list.map((part) => readPart(part, settings));
  ensure(parts.at(-1)?.fitted, "parts");
  ensure(isSoundDecision(fieldsOf(fields.decision, "threshold")), "threshold");
  ensure(baseWeight === undefined || (isFactor(baseWeight) && baseWeight > 0), "base");
  return {
    settings,
    origin: readOrigin(fields.origin),
    decision: fields.decision as Decision,
    training: fields.training === undefined ? undefined : readTraining(fields.training),
    parts,
    layer: fields.corrections === undefined ? undefined : readLayer(fields.corrections, bucketCount(settings)),
    baseWeight,
    known: readKnown(fields.known),
    remembered: fields.remembered === undefined ? undefined : readRemembered(fields.remembered),
  };
}

/** True also for a model that is cut off or otherwise damaged. */
export function isModelText(text: string): boolean {
  return new RegExp(`"format"\\s*:\\s*"${FORMAT}"`).test(text) || `{"format":"${FORMAT}"`.startsWith(text);
}

const RETRAIN = "restore it from a copy, or run spamml train again";

/** `name` is for error messages. */
export function parseModel(text: string, name: string): Model {
  let fields: Fields | null;
  try {
    fields = JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch {
    if (text.trim() === "") throw new InputError(`${name}: the model file is empty; ${RETRAIN}`);
    if (isModelText(text)) throw new InputError(`${name}: the model is cut off or damaged; ${RETRAIN}`);
    throw new InputError(`${name}: it is not a spamml model, or even JSON; name a model that spamml train wrote`);
  }
  return readModel(fields, name);
}

/** A model from its parsed JSON. */
export function readModel(fields: Fields | null, name: string): Model {
  if (fields?.format !== FORMAT) {
    throw new InputError(
      `${name}: it is another program's JSON, not a spamml model; name a model that spamml train wrote`,
    );
  }
  if (typeof fields.version === "number" && fields.version > REVISION) {
    throw new InputError(
      `${name}: the model has the newer format version ${fields.version}, and this spamml reads up to ${REVISION}; upgrade spamml`,
    );
  }
  try {
    return readFields(fields);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    throw new InputError(`${name}: the model is damaged in its ${error.message}; ${RETRAIN}`);
  }
}
