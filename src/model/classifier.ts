import { Extractor } from "../features/extractor";
import { messageIdentity } from "../features/identity";
import type { Rows } from "../features/rows";
import type { Message } from "../message/message";
import { type Corrections, type Decision, isReady, type Model } from "./model";
import { Scorer } from "./scorer";
import { finiteCuts, type Verdict, verdictOf } from "./verdict";

/** How far past the threshold a corrected message is put. */
export const CORRECTION_MARGIN = 4;

function includes(ascending: Float64Array, value: number): boolean {
  let low = 0;
  for (let high = ascending.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return ascending[low] === value;
}

/** Whether the message with this identity was learned as spam; undefined if it was never learned. */
export function lessonOf(corrections: Corrections | undefined, identity: number): boolean | undefined {
  if (!corrections) return undefined;
  return (
    includes(corrections.identities.spam, identity) ||
    (includes(corrections.identities.normal, identity) ? false : undefined)
  );
}

/** A model, ready to judge messages. */
export class Classifier {
  readonly extractor: Extractor;
  readonly scorer: Scorer;

  constructor(
    readonly model: Model,
    readonly decision: Decision = model.decision,
  ) {
    this.extractor = new Extractor(model.settings);
    this.scorer = new Scorer(model);
  }

  classify(message: Message): Verdict {
    return this.judge(message, this.extractor.only(message));
  }

  /** `rows` holds the message's features. */
  judge(message: Message, rows: Rows): Verdict {
    const score = this.scorer.score(rows, 0);
    const { corrections, decision } = this.model;
    const lesson = corrections && isReady(this.model) ? lessonOf(corrections, messageIdentity(message)) : undefined;
    if (lesson === undefined) return this.verdict(score);
    // The owner's word holds even against a near twin that was learned the other way.
    const { low, high } = finiteCuts(decision);
    return this.verdict(lesson ? Math.max(score, high + CORRECTION_MARGIN) : Math.min(score, low - CORRECTION_MARGIN));
  }

  verdict(score: number, decision: Decision = this.decision): Verdict {
    const verdict = verdictOf(score, decision);
    return isReady(this.model) ? verdict : { ...verdict, label: "normal" };
  }
}
