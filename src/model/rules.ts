// From evidence to verdict. The first rule that has something to say decides; with none, the evidence's score stands.
import type { Scoring } from "../constants";
import type { Evidence } from "./evidence";
import type { Decision } from "./model";
import { finiteCuts, type Label, type Verdict, verdictOf } from "./verdict";

/** All that the rules may ask about a message. */
export interface Case {
  evidence: Evidence;
  constants: Scoring;
  /** False for a model that has yet to learn enough. */
  isReady: boolean;
  /** Whether this very message was learned as spam; undefined if it was never learned. */
  learnedAs?: boolean;
}

/** A rule's answer. Without a label, the score decides it. */
interface Ruling {
  score: number;
  label?: Label;
  /** A sentence for the owner. */
  because: string;
}

type Cuts = ReturnType<typeof finiteCuts>;
type Rule = (facts: Case, cuts: Cuts) => Ruling | undefined;

export const scoreOf = ({ score, corrections }: Evidence): number => score + corrections;

/** It holds whatever the threshold. */
function surely(isSpam: boolean, because: string, { evidence, constants }: Case, { low, high }: Cuts): Ruling {
  return isSpam
    ? { label: "spam", because, score: Math.max(scoreOf(evidence), high + constants.sureMargin) }
    : { label: "normal", because, score: Math.min(scoreOf(evidence), low - constants.sureMargin) };
}

/** A score this far above where it is held ends half a point above that. */
const HALF_HELD = 5;

const RULES = {
  untrained: ({ isReady, evidence, constants }, { low }) =>
    isReady
      ? undefined
      : {
          label: "normal",
          score: Math.min(scoreOf(evidence), Math.min(0, low) - constants.heldMargin),
          because: "The model has yet to learn enough messages of each kind.",
        },

  corrected: (facts, cuts) =>
    facts.learnedAs === undefined
      ? undefined
      : surely(facts.learnedAs, `This very message was marked as ${facts.learnedAs ? "spam" : "normal"}.`, facts, cuts),

  // The intercept may be positive, and shortness may look like spam: neither is a reason to lose a message.
  "little-evidence": ({ evidence: { score, support, corrections }, constants }, { low }) => {
    const held = Math.min(0, low) - constants.heldMargin;
    const excess = score - held;
    if (support >= 1 || excess <= 0) return undefined;
    // Held scores keep their order, for rankings.
    return {
      score: held + (constants.heldSpread * excess) / (excess + HALF_HELD) + corrections,
      because: "It says too little that the model knows, so it gets the benefit of the doubt.",
    };
  },
} satisfies Record<string, Rule>;

export type RuleName = keyof typeof RULES;
const IN_ORDER = Object.entries(RULES) as [RuleName, Rule][];

export function verdictFor(facts: Case, decision: Decision): Verdict {
  const cuts = finiteCuts(decision);
  for (const [rule, apply] of IN_ORDER) {
    const ruling = apply(facts, cuts);
    if (ruling) return { ...verdictOf(ruling.score, decision), ...ruling, rule };
  }
  return verdictOf(scoreOf(facts.evidence), decision);
}
