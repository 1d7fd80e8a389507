import { explain } from "../explain/explain";
import type { Explained } from "../explain/explanation";
import type { Note } from "../history/entry";
import { noteOf } from "../history/note";
import type { Message } from "../message/message";
import type { Classifier } from "../model/classifier";
import type { Verdict } from "../model/verdict";
import { type Lesson, lessonMaker } from "./lesson";

/** The other rules say nothing of the words: a forgery has those of wanted mail. */
const TEACHING: Verdict["rule"][] = [undefined, "regular", "reply", "correspondent"];

/**
 * What the memory keeps of a verdict. One that is not to be learned from gets a score that is never clear. The memory is
 * everyone's, so it gets the shared model's verdict, and learns nothing where a user's differs.
 */
export function judgedLesson(classifier: Classifier, message: Message, given: Verdict): Lesson {
  const { model, extractor, shared } = classifier;
  const { label, score, rule } = shared === classifier ? given : shared.classify(message);
  const teaches = label !== "unsure" && label === given.label && TEACHING.includes(rule);
  return lessonMaker(model.settings, extractor)(message, label === "spam", "judged", teaches ? score : 0);
}

/** A verdict, with what the memory and the history keep of it. */
export function judgedForRecord(
  classifier: Classifier,
  message: Message,
  top?: number,
): { verdict: Explained; lesson: Lesson; note: Note } {
  const verdict = explain(classifier, message, top);
  return { verdict, lesson: judgedLesson(classifier, message, verdict), note: noteOf(message, verdict) };
}
