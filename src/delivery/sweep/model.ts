import { followLinks } from "../../atomic-file";
import { noteOf } from "../../history/note";
import { History } from "../../history/store";
import { learn, lessonsFor, withLessons } from "../../memory/learn";
import { applyNews, lessonMaker, type Lesson as Stored } from "../../memory/lesson";
import type { Message } from "../../message/message";
import { Classifier } from "../../model/classifier";
import { explain } from "../../model/explain";
import type { Explained } from "../../model/explanation";
import type { Decision, Model } from "../../model/model";
import { modelStamp, readModelFile, STARTER } from "../../model/store";
import { decide } from "../../model/verdict";
import type { Examined } from "./examine";
import type { Action } from "./pass";

export interface Lesson {
  message: Message;
  isSpam: boolean;
  /** Rather than a confirmation. */
  isCorrection: boolean;
}

/** The model that a sweep judges with and corrects. It follows its file, which others may train or correct meanwhile. */
export class SweepModel {
  private stamp = "";
  private readonly unsaved: Stored[] = [];
  private readonly history: History;
  private classifier: Classifier;

  /** `name` is a path, or "starter". */
  constructor(
    readonly name: string,
    model: Model,
    private readonly asked: Partial<Decision>,
    notify: (notice: string) => void,
  ) {
    this.history = new History(name, notify);
    this.classifier = this.classifierOf(model);
  }

  get canLearn(): boolean {
    return this.name !== STARTER;
  }

  get canBeUnsure(): boolean {
    return this.classifier.decision.unsure !== undefined;
  }

  refresh(): void {
    const stamp = modelStamp(this.name);
    if (stamp !== this.stamp) this.classifier = this.classifierOf(readModelFile(this.name));
    this.stamp = stamp;
  }

  judge(message: Message): Explained {
    return explain(this.classifier, message);
  }

  /** Adds what was done with a mail to the history. */
  record({ message, mail, facts }: Examined, deed: Action): void {
    if (!message || deed === "confirmed" || deed === "restored") return;
    const action = deed === "set-aside" ? "kept" : deed;
    const note = noteOf(message, action.startsWith("learned-") ? undefined : (facts as Explained));
    this.history.add([{ ...note, action, via: "sweep", source: facts.source, place: mail.key }]);
  }

  /** A dry run learns in memory, so that its verdicts are those of a real one. */
  async learn(lessons: Lesson[], isDryRun: boolean): Promise<void> {
    const { model } = this.classifier;
    const correctionFor = lessonMaker(model.settings);
    const corrections = lessons
      .filter(({ isCorrection }) => isCorrection)
      .map(({ message, isSpam }) => correctionFor(message, isSpam));
    if (corrections.length === 0) return;
    if (!isDryRun) {
      this.classifier = this.classifierOf((await learn(this.name, corrections, model)).model);
      return;
    }
    const stored = new Map((await lessonsFor(model, followLinks(this.name))).map((one) => [one.identity, one]));
    this.unsaved.push(...corrections);
    applyNews(stored, this.unsaved);
    this.classifier = this.classifierOf(await withLessons(model, [...stored.values()]));
  }

  private classifierOf(model: Model): Classifier {
    return new Classifier(model, decide(model.decision, this.asked));
  }
}
