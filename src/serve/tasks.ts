import { learn, recordLessons } from "../memory/learn";
import { lessonMaker } from "../memory/lesson";
import { fitUser, type UserFit } from "../memory/users";
import { decodeText } from "../message/charset";
import { fieldValue } from "../message/header-block";
import { formOf, joinTexts, type Message, wholeText } from "../message/message";
import { asBuffer, parseMessage } from "../message/parse";
import { Classifier } from "../model/classifier";
import { analyse, explain } from "../model/explain";
import type { Examination, Explained, Step } from "../model/explanation";
import type { Decision, Layer, Model } from "../model/model";
import { readModelFile } from "../model/store";
import type { Verdict } from "../model/verdict";
import { Cleaner } from "../text/clean";
import { type Item, type Sent, type Upload, unpack } from "./unpack";

const MAX_STEP_LENGTH = 20_000;

/** A task's result, and what the log calls its message. */
export interface Done<T> {
  result: T;
  messageId: string;
}

async function withMessage<T>(
  { bytes, format, fields }: Sent,
  task: (message: Message) => T | Promise<T>,
): Promise<Done<T>> {
  const message = await parseMessage(bytes, format, fields);
  return { result: await task(message), messageId: fieldValue(message.headers, "message-id") };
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

/** What a server does with a message, in its own thread or another. `layer` holds one user's corrections. */
export class ServeTasks {
  #adopted: Classifier | undefined;

  #classifier(layer?: Layer): Classifier {
    if (!this.#adopted) throw new Error("no model has been adopted");
    // A set that is searched often grows an index, many times the size of a user's layer. This copy never gets that far.
    return layer ? this.#adopted.withLayer({ ...layer, buckets: { ...layer.buckets } }) : this.#adopted;
  }

  adopt(model: Model, decision: Decision): void {
    this.#adopted = new Classifier(model, decision);
  }

  unpack(upload: Upload): Promise<Item[]> {
    return unpack(upload);
  }

  classify(sent: Sent, layer?: Layer): Promise<Done<Verdict>> {
    return withMessage(sent, (message) => this.#classifier(layer).classify(message));
  }

  explain(sent: Sent, layer?: Layer): Promise<Done<Explained>> {
    return withMessage(sent, (message) => explain(this.#classifier(layer), message));
  }

  examine(sent: Sent, layer?: Layer): Promise<Done<Examination & { form: "mail" | "text" }>> {
    return withMessage(sent, (message) => {
      const classifier = this.#classifier(layer);
      const analysis = analyse(classifier, message);
      const cleaner = new Cleaner(classifier.model.settings.language).read(message);
      return {
        ...analysis,
        form: formOf(message),
        steps: cleaningSteps(asBuffer(sent.bytes), message, cleaner),
        disguises: cleaner.disguises,
      };
    });
  }

  /** Learns or forgets a message, and says whether that was news. */
  learn(path: string, sent: Sent, isSpam: boolean | undefined): Promise<Done<boolean>> {
    return withMessage(sent, async (message) => {
      const model = readModelFile(path);
      return (await learn(path, [lessonMaker(model.settings)(message, isSpam)], model)).changed > 0;
    });
  }

  /** Like `learn`, but it only writes the user's journal: the layer is fitted when that user next gets mail. */
  learnForUser(target: string, sent: Sent, isSpam: boolean | undefined): Promise<Done<boolean>> {
    return withMessage(sent, async (message) => {
      const correction = lessonMaker(this.#classifier().model.settings)(message, isSpam);
      return (await recordLessons(target, [correction])) > 0;
    });
  }

  fitUser(target: string): Promise<UserFit> {
    return fitUser(this.#classifier().model, target);
  }
}
