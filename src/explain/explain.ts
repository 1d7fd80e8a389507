import { partOfRow, wholeStretches } from "../features/row-parts";
import { type GroupName, groupsOf, Place } from "../features/settings";
import { answerName, answersIn } from "../features/signs/features";
import { joinTexts, type Message } from "../message/message";
import type { Classifier } from "../model/classifier";
import { verdictFor } from "../model/rules";
import type { Analysis, Explained, Reason } from "./explanation";
import { lackName, reasonName } from "./reason-names";
import { summarize } from "./summary";

interface Feature extends Reason {
  /** Counted from the start of its group. */
  bucket: number;
  places: [first: number, last: number][];
}

function weighFeatures(classifier: Classifier, message: Message, top: number): Explained & { features: Feature[] } {
  const { model, extractor, weigher } = classifier;
  const groups = groupsOf(model.settings);
  const byBucket = new Map<number, Feature>();
  const rows = extractor.only(message, (bucket, name, tokens) => {
    const { name: group, first } = groups.findLast(({ first }) => first <= bucket) ?? groups[0];
    const feature = byBucket.get(bucket) ?? {
      group,
      feature: name,
      bucket: bucket - first,
      contribution: 0,
      places: [],
    };
    if (tokens) feature.places.push(tokens);
    byBucket.set(bucket, feature);
  });
  const facts = classifier.caseOf(rows, 0, message);
  const { evidence } = facts;
  const credit = (bucket: number, share: number): void => {
    const feature = byBucket.get(bucket);
    if (feature) feature.contribution += share;
  };
  const lacks: Reason[] = [];
  let intercept = 0;
  for (const { reader, factor } of weigher.fits) {
    const view = (reader.sums && evidence.window?.stretches) || wholeStretches(rows, 0, Object.keys(Place).length);
    intercept += factor * reader.fitted.intercept;
    reader.forEachShare(
      partOfRow(rows, 0, view),
      0,
      (bucket, share) => credit(bucket, factor * share),
      (at, share) => {
        lacks[at] ??= { group: groups[at].name, feature: lackName(groups[at].name), contribution: 0 };
        lacks[at].contribution += factor * share;
      },
    );
  }
  weigher.corrections(rows, 0, classifier.layers, credit);
  const features = [...byBucket.values()];
  const verdict = verdictFor(facts, classifier.decision);
  const reasons = [...gatherReasons(features, message), ...Object.values(lacks)];
  return { ...verdict, explanation: { ...summarize(verdict, evidence, reasons, top), intercept }, features };
}

/** A run of characters is credited to the words that it lies in, and a pair of signs to both. */
function gatherReasons(features: Feature[], message: Message): Reason[] {
  const reasons: Reason[] = [];
  const named: Partial<Record<GroupName, Map<string, Reason>>> = {};
  const reasonFor = (group: GroupName, feature: string): Reason => {
    named[group] ??= new Map();
    const known = named[group].get(feature);
    if (known) return known;
    const reason = { group, feature, contribution: 0 };
    named[group].set(feature, reason);
    reasons.push(reason);
    return reason;
  };
  // Every mail that is remembered comes through here, so each word is looked up once, and not for each run in it.
  const words: Reason[] = [];
  for (const { group, feature, bucket, places, contribution } of features) {
    if (group === "words") {
      const reason = reasonFor(group, reasonName(group, feature, message));
      reason.contribution += contribution;
      for (const [token] of places) words[token] = reason;
    } else if (contribution === 0) continue;
    else if (group === "characters" && places.length > 0) {
      for (const [token] of places) words[token].contribution += contribution / places.length;
    } else if (group === "signs") {
      const answers = answersIn(bucket);
      for (const answer of answers) reasonFor(group, answerName(answer)).contribution += contribution / answers.length;
    } else reasonFor(group, reasonName(group, feature, message)).contribution += contribution;
  }
  return reasons;
}

/** The verdict, with the `top` strongest reasons each way. */
export function explain(classifier: Classifier, message: Message, top = 8): Explained {
  const { features: _, ...explained } = weighFeatures(classifier, message, top);
  return explained;
}

/** Like `explain`, and also says where in the text the evidence stands. */
export function analyse(classifier: Classifier, message: Message, top = 8): Analysis {
  const { features, ...explained } = weighFeatures(classifier, message, top);
  const { cleaner } = classifier.extractor;
  if (classifier.model.settings.tokens === "raw") return { ...explained, ...rawHighlights(features, message) };
  const shares = new Float64Array(cleaner.tokens.count);
  for (const { places, contribution } of features) {
    for (const [first, last] of places) {
      for (let token = first; token <= last; token++)
        shares[token] += contribution / places.length / (last - first + 1);
    }
  }
  const { starts, ends } = cleaner.tokens;
  const highlights = Array.from(shares, (contribution, token) => ({
    start: starts[token],
    end: ends[token],
    contribution,
  }));
  return { ...explained, text: cleaner.text, highlights: highlights.filter(({ contribution }) => contribution !== 0) };
}

function rawHighlights(features: Feature[], message: Message): Pick<Analysis, "text" | "highlights"> {
  const text = joinTexts(message.subject, message.rawText).normalize("NFC");
  const contributions = new Map(features.map(({ feature, contribution }) => [feature, contribution]));
  const highlights = Array.from(text.matchAll(/[^ \t-\r]+/g), ({ 0: term, index }) => ({
    start: index,
    end: index + term.length,
    contribution: contributions.get(term) ?? 0,
  }));
  return { text, highlights: highlights.filter(({ contribution }) => contribution !== 0) };
}
