import { filterMail } from "../../delivery/filter";
import { errorText } from "../../errors";
import { MAX_MESSAGE_BYTES } from "../../message/limits";
import type { Message } from "../../message/message";
import { Classifier } from "../../model/classifier";
import type { Decision } from "../../model/model";
import { decide, type Verdict } from "../../model/verdict";
import { peek, rawChunks, STDIN } from "../../sources/input";
import { modelPath, openModel } from "../choose-model";
import { Exit } from "../exit";
import type { ModelFlags } from "../flags/common";
import { isTerminal, notify, write } from "../output";

interface Flags extends ModelFlags, Partial<Decision> {
  level?: boolean;
  remember?: boolean;
}

/** Room for headers from an earlier pass, which do not count toward the limit. */
const SLACK_BYTES = 4096;

/** Any failure is "try later" here, since every other exit code makes a mail server bounce the mail. */
async function orTryLater(job: () => Promise<number>): Promise<number> {
  try {
    return await job();
  } catch (error) {
    notify(`spamml: ${errorText(error)}`);
    return Exit.tryLater;
  }
}

/** The mail has been passed on by now, and no fault here may take that back. */
async function rememberOne(path: string, classifier: Classifier, message: Message): Promise<void> {
  try {
    const [{ recorder }, { judgedForRecord }] = await Promise.all([
      import("../recorder"),
      import("../../memory/judged"),
    ]);
    await recorder(path, classifier.model, "filter")([judgedForRecord(classifier, message)]);
  } catch (error) {
    notify(`The mail was not remembered: ${errorText(error)}`);
  }
}

export function passOn(): Promise<number> {
  return orTryLater(async () => {
    if (!isTerminal(0)) for await (const chunk of rawChunks(STDIN)) write(chunk);
    return Exit.tryLater;
  });
}

export function run(_paths: string[], flags: Flags): Promise<number> {
  return orTryLater(async () => {
    const { head, chunks } = await peek(rawChunks(STDIN), MAX_MESSAGE_BYTES + SLACK_BYTES);
    let pieces = [head];
    let remember: (() => Promise<void>) | undefined;
    const exitCode = await orTryLater(async () => {
      const model = openModel(modelPath(flags));
      const classifier = new Classifier(model, decide(model.decision, flags));
      const classify = (message: Message): Verdict => {
        const verdict = classifier.classify(message);
        if (flags.remember) remember = () => rememberOne(modelPath(flags), classifier, message);
        return verdict;
      };
      pieces = await filterMail(head, { classify, decision: classifier.decision }, { level: flags.level });
      return Exit.done;
    });
    for (const piece of pieces) write(piece);
    for await (const chunk of chunks) if (chunk !== head) write(chunk);
    await remember?.();
    return exitCode;
  });
}
