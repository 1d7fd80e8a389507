import { resolve } from "node:path";
import { followLinks } from "../atomic-file";
import type { Correction } from "../corrections/journal";
import { checkInstallable, installModel, recordCorrections, standingCorrections } from "../corrections/learn";
import { correctionMaker } from "../corrections/make";
import { learnerModel, withCorrections } from "../corrections/refit";
import { InputError } from "../errors";
import { Classifier } from "../model/classifier";
import { readModel } from "../model/format";
import { asBase, type Model } from "../model/model";
import { readModelFile, STARTER } from "../model/store";
import { checkedMessage, checkedPath, expectThat } from "./arguments";
import { classifying, readMessage } from "./classify";
import type { FormatOptions, MessageInput, SpamClassifier } from "./types";

export interface SpamModel extends SpamClassifier {
  /** Takes a correction, at once. `save` keeps it. */
  learn(message: MessageInput, label: "spam" | "normal", options?: FormatOptions): Promise<void>;
  /** Takes a correction back, at once. */
  forget(message: MessageInput, options?: FormatOptions): Promise<void>;
  /** Writes the model as `spamml train` does: atomically, with its corrections and those made at that path. */
  save(path: string): Promise<void>;
}

/** `require` has bundlers take the starter along. */
export const modelNamed = (name: string): Model =>
  name === STARTER ? readModel(require("../../corpora/starter.model.json"), name) : readModelFile(name);

/** A model in memory, with the corrections that it was loaded with and those that it has been given. */
class Learner {
  classifier: Classifier;
  /** Changes and saves take their turns, and a verdict waits for those that were asked for before it. */
  turn: Promise<unknown> = Promise.resolve();
  /** What the corrections are applied to. */
  private ground: Model;
  private standing: Map<number, Correction> | undefined;
  /** Since the model was at `home`. */
  private unsaved: Correction[] = [];
  private make: ReturnType<typeof correctionMaker> | undefined;

  /** `home` is the file that the model came from, beside which its journal lies. */
  constructor(
    model: Model,
    private home?: string,
  ) {
    this.ground = model;
    this.classifier = new Classifier(model);
  }

  inTurn(job: () => Promise<void>): Promise<void> {
    const done = this.turn.then(job);
    this.turn = done.catch(() => {});
    return done;
  }

  async correct(input: MessageInput, options: FormatOptions, isSpam: boolean | undefined): Promise<void> {
    const message = await readMessage(input, options);
    if (checkedMessage(input, undefined).content.length + message.fields.length === 0)
      throw new InputError("the message is empty; give one that has something to learn from");
    this.make ??= correctionMaker(this.ground.settings);
    const correction = this.make(message, isSpam);
    const standing = new Map(await this.corrections());
    if (standing.get(correction.identity)?.isSpam === isSpam) return;
    standing.delete(correction.identity);
    if (isSpam !== undefined) standing.set(correction.identity, correction);
    const { ground } = this;
    const start = ground.origin === "starter" ? learnerModel(ground.settings, asBase(ground)) : ground;
    this.adopt(await withCorrections(start, standing.values()));
    this.standing = standing;
    this.unsaved.push(correction);
  }

  async save(path: string): Promise<void> {
    checkInstallable(path);
    const target = resolve(followLinks(path));
    const standing = await this.corrections();
    // At home, the command may have taken back some of the loaded corrections in the meantime.
    const news = target === this.home ? this.unsaved : [...this.unsaved, ...standing.values()];
    if (news.length > 0) await recordCorrections(target, news);
    const { model } = await installModel(path, this.ground);
    if (target === this.home || this.home === undefined) {
      [this.home, this.unsaved, this.standing] = [target, [], undefined];
      this.adopt(model);
    }
  }

  private adopt(model: Model): void {
    this.ground = model;
    this.classifier = new Classifier(model);
  }

  private async corrections(): Promise<Map<number, Correction>> {
    if (this.standing) return this.standing;
    const journal = this.home === undefined ? [] : await standingCorrections(this.home);
    const { ground } = this;
    const { spam = [], normal = [] } = ground.layer?.identities ?? {};
    // Without their journal, corrections cannot be fitted anew. So they stay as they are, in a base.
    if (journal.length === 0 && spam.length + normal.length > 0)
      this.ground = { ...ground, origin: "trained", parts: asBase(ground), layer: undefined };
    this.standing = new Map(journal.map((correction) => [correction.identity, correction]));
    return this.standing;
  }
}

const learners = new WeakMap<object, Learner>();

export function spamModel(model: Model, path?: string): SpamModel {
  const learner = new Learner(model, path === undefined ? undefined : resolve(followLinks(path)));
  const wrapped: SpamModel = {
    ...classifying(model, () => learner.turn.then(() => learner.classifier)),
    async learn(message, label, options = {}) {
      expectThat(label === "spam" || label === "normal", "the label", '"spam" or "normal"', label);
      return learner.inTurn(() => learner.correct(message, options, label === "spam"));
    },
    forget: (message, options = {}) => learner.inTurn(() => learner.correct(message, options, undefined)),
    save: (target) => learner.inTurn(() => learner.save(checkedPath(target))),
  };
  learners.set(wrapped, learner);
  return wrapped;
}

/** The model that an option names: "starter", a path, or one of this library's. */
export async function modelOf(given: string | SpamModel, name: string): Promise<Model> {
  if (typeof given === "string") return modelNamed(checkedPath(given, name));
  const learner = learners.get(given);
  expectThat(learner, name, '"starter", a path or a model', given);
  await learner.turn;
  return learner.classifier.model;
}
