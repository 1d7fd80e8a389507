import { followLinks } from "../../atomic-file";
import { explain } from "../../explain/explain";
import type { Explained } from "../../explain/explanation";
import { judgedLesson } from "../../memory/judged";
import { learn, lessonsFor, withLessons } from "../../memory/learn";
import { applyNews, type How, type Lesson, lessonMaker } from "../../memory/lesson";
import type { Message } from "../../message/message";
import { Classifier } from "../../model/classifier";
import type { Decision, Model } from "../../model/model";
import { modelStamp, readModelFile, STARTER } from "../../model/store";
import { decide, type Verdict } from "../../model/verdict";

/** The model that a sweep judges with and corrects. It follows its file, which others may train or correct meanwhile. */
export class SweepModel {
  private stamp = "";
  private readonly unsaved: Lesson[] = [];
  private classifier: Classifier;

  /** `name` is a path, or "starter". */
  constructor(
    readonly name: string,
    model: Model,
    private readonly asked: Partial<Decision>,
  ) {
    this.classifier = this.classifierOf(model);
  }

  get current(): Model {
    return this.classifier.model;
  }

  get canLearn(): boolean {
    return this.name !== STARTER;
  }

  get canBeUnsure(): boolean {
    return this.classifier.decision.unsure !== undefined;
  }

  follow(): void {
    const stamp = modelStamp(this.name);
    if (stamp !== this.stamp) this.classifier = this.classifierOf(readModelFile(this.name));
    this.stamp = stamp;
  }

  judge(message: Message): Explained {
    return explain(this.classifier, message);
  }

  lessonOf(message: Message, isSpam: boolean, how: How, score?: number): Lesson {
    return lessonMaker(this.current.settings, this.classifier.extractor)(message, isSpam, how, score);
  }

  lessonOfVerdict(message: Message, verdict: Verdict): Lesson {
    return judgedLesson(this.classifier, message, verdict);
  }

  /** A dry run learns without a trace, so that its verdicts are those of a real one. */
  async learn(lessons: Lesson[], isDryRun: boolean): Promise<void> {
    const model = this.current;
    if (lessons.length === 0) return;
    if (!isDryRun) {
      this.classifier = this.classifierOf((await learn(this.name, lessons, model)).model);
      return;
    }
    const stored = new Map((await lessonsFor(model, followLinks(this.name))).map((one) => [one.identity, one]));
    this.unsaved.push(...lessons);
    applyNews(stored, this.unsaved);
    this.classifier = this.classifierOf(await withLessons(model, [...stored.values()]));
  }

  private classifierOf(model: Model): Classifier {
    return new Classifier(model, decide(model.decision, this.asked));
  }
}
