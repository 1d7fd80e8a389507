import { followLinks } from "../../atomic-file";
import { applyCorrection, type Correction, journalPath, readJournal } from "../../corrections/journal";
import { learn } from "../../corrections/learn";
import { correctionMaker } from "../../corrections/make";
import { withCorrections } from "../../corrections/refit";
import { messageIdentity } from "../../features/identity";
import type { Message } from "../../message/message";
import { Classifier, learnedAs } from "../../model/classifier";
import type { Decision, Model } from "../../model/model";
import { modelStamp, readModelFile, STARTER } from "../../model/store";
import { decide, type Verdict } from "../../model/verdict";

export interface Lesson {
  message: Message;
  isSpam: boolean;
  /** Rather than a confirmation. */
  isCorrection: boolean;
}

/** The model that a sweep judges with and corrects. It follows its file, which others may train or correct meanwhile. */
export class SweepModel {
  private stamp = "";
  private readonly unsaved: Correction[] = [];
  private classifier: Classifier;

  /** `name` is a path, or "starter". */
  constructor(
    readonly name: string,
    model: Model,
    private readonly asked: Partial<Decision>,
  ) {
    this.classifier = this.classifierOf(model);
  }

  get canLearn(): boolean {
    return this.name !== STARTER;
  }

  refresh(): void {
    const stamp = modelStamp(this.name);
    if (stamp !== this.stamp) this.classifier = this.classifierOf(readModelFile(this.name));
    this.stamp = stamp;
  }

  /** A mail that was learned as normal stays so, whatever threshold is asked for. */
  judge(message: Message): Verdict {
    const verdict = this.classifier.classify(message);
    const isPardoned =
      verdict.label === "spam" && learnedAs(this.classifier.model.layer, messageIdentity(message)) === false;
    return isPardoned ? { ...verdict, label: "normal" } : verdict;
  }

  /** A dry run learns in memory, so that its verdicts are those of a real one. */
  async learn(lessons: Lesson[], isDryRun: boolean): Promise<void> {
    const { model } = this.classifier;
    const correctionFor = correctionMaker(model.settings);
    const corrections = lessons
      .filter(({ isCorrection }) => isCorrection)
      .map(({ message, isSpam }) => correctionFor(message, isSpam));
    if (corrections.length === 0) return;
    if (!isDryRun) {
      this.classifier = this.classifierOf((await learn(this.name, corrections, model)).model);
      return;
    }
    const journal = readJournal(journalPath(followLinks(this.name)));
    this.unsaved.push(...corrections);
    for (const correction of this.unsaved) applyCorrection(journal, correction);
    this.classifier = this.classifierOf(await withCorrections(model, journal.corrections.values()));
  }

  private classifierOf(model: Model): Classifier {
    return new Classifier(model, decide(model.decision, this.asked));
  }
}
