import { InputError } from "../errors";
import { correctionAction, type Entry, identityOf, type Note } from "../history/entry";
import type { Lesson } from "../memory/lesson";
import { type Job, laneFor, sentOf, type Workshop } from "./job";

/** Takes corrections and sent mail to the shared model, or to their user's files. */
export class Teacher {
  constructor(private readonly workshop: Workshop) {}

  /** It writes nothing unless it was given a place to. */
  get learnsSent(): boolean {
    return this.workshop.users !== undefined || this.workshop.keeper.remembers;
  }

  /** With no class, the message is forgotten. Says whether that was news. */
  async learn(job: Job, isSpam: boolean | undefined): Promise<boolean> {
    const { loaded, keeper } = this.workshop;
    const started = performance.now();
    loaded.follow();
    keeper.flush();
    const { result } = await loaded.lane("writer").run("correction", sentOf(job), isSpam);
    return this.take(result.lesson, result.note, job, started);
  }

  /** Corrects a mail of the history from its features in the memory. */
  async learnListed({ id, from, subject, messageId, user }: Entry, isSpam: boolean): Promise<void> {
    const { loaded, keeper, users } = this.workshop;
    if (user !== undefined && !users)
      throw new InputError("it is one user's mail, and this server has no users; start it with --users");
    const started = performance.now();
    keeper.flush();
    const lesson = await loaded
      .lane("writer")
      .run("correctionById", loaded.name, identityOf(id) ?? 0, isSpam, this.placeOf(user));
    await this.take(lesson, { id, from, subject, messageId }, { protocol: "http", user }, started);
  }

  /** Notes whom a user has written to. It never fails, and does not wait for the disk. */
  async learnSent(job: Job, recipients: string[]): Promise<void> {
    const { protocol, user, bytes } = job;
    const { loaded, keeper, monitor } = this.workshop;
    const started = performance.now();
    try {
      const { result, messageId } = await loaded.lane(laneFor(bytes)).run("sentLesson", sentOf(job), recipients);
      if (result.traits.wanted.length === 0) return;
      keeper.sentMail(result, this.placeOf(user));
      monitor.sent({ protocol, outcome: "sent", user, messageId, started });
    } catch (error) {
      monitor.fault(protocol, error);
    }
  }

  /** What a user's files lie beside; undefined where all share the model's. */
  placeOf(user: string | undefined): string | undefined {
    return user === undefined ? undefined : this.workshop.users?.target(user);
  }

  private async take(
    lesson: Lesson,
    note: Note,
    { protocol, user }: Pick<Job, "protocol" | "user">,
    started: number,
  ): Promise<boolean> {
    const { loaded, keeper, monitor, users } = this.workshop;
    const isNews = await loaded.lane("writer").run("learn", loaded.name, [lesson], this.placeOf(user));
    const action = correctionAction(lesson.isSpam);
    monitor.correction({ protocol, outcome: action, user, messageId: note.messageId ?? "", started }, isNews);
    if (isNews) keeper.correction({ ...note, action, via: protocol, user: users && user });
    return isNews;
  }
}
