import { isGuarded } from "../features/settings";
import { leadingFit, type Model } from "../model/model";
import { printable } from "../printable";
import { counted } from "../wording";
import type { Corpus } from "./corpus";

// What training noticed about the messages, a line each, with the way out.

/** Below this, a class is small enough for a base to help much. */
const FEW = 100;
/** With fewer, chance makes marks too, and they are not worth a word. */
const ENOUGH_TO_NAME_MARKS = 20;
const MAX_NAMED_FIELDS = 3;

/** A message whose label is more likely wrong than right. */
export interface Doubt {
  message: number;
  isSpam: boolean;
  /** The chance that its label is wrong. */
  doubt: number;
}

export const doubtsOf = ({ numbers, isSpam }: Corpus, trust: Iterable<number> = []): Doubt[] =>
  [...trust]
    .flatMap((chance, at) =>
      chance < 0.5 ? { message: numbers[at], isSpam: isSpam[at] === 1, doubt: 1 - chance } : [],
    )
    .sort((a, b) => b.doubt - a.doubt);

function onDoubts(doubts: Doubt[]): string {
  const asSpam = doubts.filter(({ isSpam }) => isSpam).length;
  const [looks, counts, them] = doubts.length === 1 ? ["looks", "counts", "it"] : ["look", "count", "them"];
  return `${counted(doubts.length, "message")} ${looks} misfiled (${doubts.length - asSpam} among the normal, ${asSpam} among the spam), and ${counts} for less; train --doubtful lists ${them}.`;
}

function onMarks(fields: string[]): string {
  const more = fields.length > MAX_NAMED_FIELDS ? ` and ${fields.length - MAX_NAMED_FIELDS} more` : "";
  const names = fields.slice(0, MAX_NAMED_FIELDS).map((name) => printable(name.slice(0, 60)));
  const subject = fields.length === 1 ? `The header ${names[0]} gives` : `The headers ${names.join(", ")}${more} give`;
  return `${subject} the label away, as an earlier filter's mark does; that was set aside. If the two kinds came through different servers, add mail of both kinds from each.`;
}

function onFew({ parts, settings }: Model): string {
  const { messages } = leadingFit(parts).columns;
  const kinds = [
    messages.spam < FEW && counted(messages.spam, "spam message"),
    messages.normal < FEW && counted(messages.normal, "normal message"),
  ].filter((kind) => kind !== false);
  const wayOut =
    parts.length > 1 || settings.language !== "english" ? "" : ", or build on the starter with --base starter";
  return `There are only ${kinds.join(" and ")}, so verdicts are cautious and more spam gets through; add more${wayOut}.`;
}

export function remarksOn(model: Model, markedFields: string[], doubts: Doubt[]): string[] {
  const { spam, normal } = leadingFit(model.parts).columns.messages;
  const smaller = Math.min(spam, normal);
  return [
    doubts.length > 0 && onDoubts(doubts),
    markedFields.length > 0 && smaller >= ENOUGH_TO_NAME_MARKS && onMarks(markedFields),
    smaller < FEW && isGuarded(model.settings) && onFew(model),
  ].filter((remark) => remark !== false);
}
