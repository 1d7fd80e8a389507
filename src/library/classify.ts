import { explain } from "../explain/explain";
import type { Message } from "../message/message";
import { parseMessage } from "../message/parse";
import type { Classifier } from "../model/classifier";
import { parseModel } from "../model/format";
import type { Model } from "../model/model";
import type { Verdict } from "../model/verdict";
import {
  type CheckedMessage,
  checkedDecision,
  checkedFormat,
  checkedMessage,
  checkedMessages,
  expectThat,
  isBytes,
} from "./arguments";
import type { ClassifyOptions, FormatOptions, MessageInput, ModelBytes, SpamClassifier } from "./types";

// This much of the library needs nothing of Node.

const parsed = ({ content, format, fields }: CheckedMessage): Promise<Message> => parseMessage(content, format, fields);

export const readMessage = (message: MessageInput, options: FormatOptions): Promise<Message> =>
  parsed(checkedMessage(message, checkedFormat(options)));

export function modelIn(bytes: ModelBytes): Model {
  const isBuffer = Object.prototype.toString.call(bytes) === "[object ArrayBuffer]";
  expectThat(typeof bytes === "string" || isBytes(bytes) || isBuffer, "the model", "a string or bytes", bytes);
  return parseModel(typeof bytes === "string" ? bytes : new TextDecoder().decode(bytes), "the bytes given");
}

/** `current` gives the classifier to judge with, which corrections may replace. */
export function classifying(
  { settings }: Model,
  current: () => Classifier | Promise<Classifier>,
  hear?: (classifier: Classifier, message: Message) => Promise<void>,
): SpamClassifier {
  const judging =
    <T extends Verdict>(judge: (classifier: Classifier, message: Message) => T) =>
    async (message: Message, options: ClassifyOptions = {}): Promise<T> => {
      const stored = await current();
      const classifier = stored.withDecision(checkedDecision(stored.decision, options));
      await hear?.(classifier, message);
      return judge(classifier, message);
    };
  const classify = judging((classifier, message) => classifier.classify(message));
  return {
    settings: Object.freeze({ ...settings }),
    classify: async (input, options = {}) => classify(await readMessage(input, options), options),
    explain: async (input, options = {}) => judging(explain)(await readMessage(input, options), options),
    async classifyAll(messages, options = {}) {
      const verdicts: Verdict[] = [];
      for await (const message of checkedMessages(messages, "the messages", checkedFormat(options)))
        verdicts.push(await classify(await parsed(message), options));
      return verdicts;
    },
  };
}
