import { analyse, explain } from "../explain/explain";
import type { Examination, Explained, Step } from "../explain/explanation";
import type { Note } from "../history/entry";
import { noteOf } from "../history/note";
import { judgedForRecord } from "../memory/judged";
import { correctionById, learn } from "../memory/learn";
import { type Lesson, lessonMaker, sentLesson } from "../memory/lesson";
import { Rememberer } from "../memory/remember";
import { fitUser, learnForUser, type UserFit } from "../memory/users";
import { decodeText } from "../message/charset";
import { fieldValue } from "../message/header-block";
import { formOf, joinTexts, type Message, wholeText } from "../message/message";
import { asBuffer, parseMessage } from "../message/parse";
import { Classifier } from "../model/classifier";
import type { Decision, Layer, Model } from "../model/model";
import { readModelFile } from "../model/store";
import type { Verdict } from "../model/verdict";
import { Cleaner } from "../text/clean";
import { type Item, type Sent, type Upload, unpack } from "./unpack";

const MAX_STEP_LENGTH = 20_000;
const PATIENCE_MS = 8000;

/** A task's result, and what the log calls its message. */
export interface Done<T> {
  result: T;
  messageId: string;
  /** For the history and the memory. */
  kept?: { note: Note; lesson: Lesson };
}

/** How a message is to be judged. */
export interface Asking {
  /** One user's corrections. */
  layers: Layer[];
  keeps: boolean;
}

async function withMessage<T>(
  { bytes, format, fields }: Sent,
  task: (message: Message) => Omit<Done<T>, "messageId">,
): Promise<Done<T>> {
  const message = await parseMessage(bytes, format, fields);
  return { ...task(message), messageId: fieldValue(message.headers, "message-id") };
}

function cleaningSteps(bytes: Buffer, message: Message, cleaner: Cleaner): Step[] {
  const tokens = Array.from({ length: cleaner.tokens.count }, (_, token) => token);
  const steps = {
    "As given": decodeText(bytes.subarray(0, MAX_STEP_LENGTH)),
    "MIME and charsets decoded": joinTexts(message.subject, message.rawText),
    "HTML stripped, hidden text dropped": wholeText(message),
    "Disguises undone": cleaner.text,
    "Lower case; URLs, addresses, numbers and money replaced": tokens
      .map((token) => cleaner.normalized(token))
      .join(" "),
    Stemmed: cleaner.words().join(" "),
  };
  return Object.entries(steps).map(([name, text]) => ({ name, text: text.slice(0, MAX_STEP_LENGTH) }));
}

/** What a server does with a message, in its own thread or another. */
export class ServeTasks {
  #adopted: Classifier | undefined;

  #classifier(layers: Layer[] = []): Classifier {
    if (!this.#adopted) throw new Error("no model has been adopted");
    // A set that is searched often grows an index, many times the size of a user's layer. This copy never gets that far.
    return layers.reduce((below, layer) => below.withLayer({ ...layer, buckets: { ...layer.buckets } }), this.#adopted);
  }

  adopt(model: Model, decision: Decision): void {
    this.#adopted = new Classifier(model, decision);
  }

  unpack(upload: Upload): Promise<Item[]> {
    return unpack(upload);
  }

  async classify(sent: Sent, asking: Asking): Promise<Done<Verdict>> {
    if (!asking.keeps)
      return withMessage(sent, (message) => ({ result: this.#classifier(asking.layers).classify(message) }));
    const done = await this.explain(sent, asking);
    const { explanation: _, ...result } = done.result;
    return { ...done, result };
  }

  explain(sent: Sent, asking: Asking): Promise<Done<Explained>> {
    return withMessage(sent, (message) => {
      const classifier = this.#classifier(asking.layers);
      if (!asking.keeps) return { result: explain(classifier, message) };
      const { verdict: result, ...kept } = judgedForRecord(classifier, message);
      return { result, kept };
    });
  }

  /** What is only tried out on the page is never kept. */
  examine(sent: Sent, { layers }: Asking): Promise<Done<Examination & { form: "mail" | "text" }>> {
    return withMessage(sent, (message) => {
      const classifier = this.#classifier(layers);
      const analysis = analyse(classifier, message);
      const cleaner = new Cleaner(classifier.model.settings.language).read(message);
      const steps = cleaningSteps(asBuffer(sent.bytes), message, cleaner);
      return { result: { ...analysis, form: formOf(message), steps, disguises: cleaner.disguises } };
    });
  }

  /** With no class, the lesson is to forget the message. */
  correction(sent: Sent, isSpam: boolean | undefined): Promise<Done<{ note: Note; lesson: Lesson }>> {
    const { model, extractor } = this.#classifier();
    return withMessage(sent, (message) => ({
      result: { note: noteOf(message), lesson: lessonMaker(model.settings, extractor)(message, isSpam) },
    }));
  }

  correctionById(path: string, identity: number, isSpam: boolean, target?: string): Promise<Lesson> {
    return correctionById(path, identity, isSpam, target);
  }

  sentLesson(sent: Sent, recipients: string[]): Promise<Done<Lesson>> {
    return withMessage(sent, (message) => ({ result: sentLesson(message, recipients) }));
  }

  /** Says whether any was news. For the user at `target`, their layer is fitted when they next get mail. */
  async learn(path: string, lessons: Lesson[], target?: string): Promise<boolean> {
    if (target !== undefined) return (await learnForUser(path, target, lessons)) > 0;
    return (await learn(path, lessons, readModelFile(path))).changed > 0;
  }

  /** Gives a notice if that failed. */
  async remember(path: string, lessons: Lesson[]): Promise<string | undefined> {
    let notice: string | undefined;
    const hear = (text: string): void => {
      notice = text;
    };
    await new Rememberer(path, () => this.#classifier().model, hear, PATIENCE_MS).add(lessons);
    return notice;
  }

  fitUser(target: string): Promise<UserFit> {
    return fitUser(this.#classifier().model, target);
  }
}
