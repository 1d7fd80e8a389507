import { errorText } from "../errors";
import type { NewEntry } from "../history/entry";
import type { History } from "../history/store";
import type { Lesson } from "../memory/lesson";
import { Refresher } from "../memory/refresher";
import type { Pool } from "../threads/pool";
import { Batcher } from "./batcher";
import type { LoadedModel } from "./loaded-model";
import type { ServeTasks } from "./tasks";

export interface KeeperSettings {
  loaded: LoadedModel;
  history: History;
  remembers: boolean;
  notify(notice: string): void;
}

const VERDICTS_PAUSE_MS = 10;
/** Sent mail changes the shared model's file, which then has to be loaded again. */
const SENT_PAUSE_MS = 5000;
/** After so many verdicts, it looks whether a refresh is due. */
const VERDICTS_A_LOOK = 100;

/** Keeps what a server has seen, and has the model refreshed from it. No mail waits for that, or fails with it. */
export class Keeper {
  private readonly refresher: Refresher | undefined;
  private readonly judged = new Batcher<Lesson>(
    (lessons) =>
      this.write(async (writer) => this.noticeOnce(await writer.run("remember", this.settings.loaded.name, lessons))),
    VERDICTS_PAUSE_MS,
  );
  private readonly sent = new Batcher<Lesson>(
    (lessons) => this.write((writer) => writer.run("learn", this.settings.loaded.name, lessons)),
    SENT_PAUSE_MS,
  );
  private last: Promise<void> = Promise.resolve();
  private verdicts = 0;
  private lastNotice = "";

  constructor(private readonly settings: KeeperSettings) {
    this.refresher = settings.remembers ? new Refresher(settings.loaded.name, settings.notify) : undefined;
    // So that the first verdict is in the memory by the time that someone corrects it.
    if (settings.remembers) settings.loaded.lane("writer");
    this.poke();
  }

  get remembers(): boolean {
    return this.settings.remembers;
  }

  verdict(entry: NewEntry, lesson: Lesson): void {
    this.settings.history.add([entry]);
    this.judged.add(lesson);
    if (++this.verdicts % VERDICTS_A_LOOK === 0) this.poke();
  }

  correction(entry: NewEntry): void {
    const { history, remembers } = this.settings;
    if (remembers || history.exists) history.add([entry]);
    this.poke();
  }

  /** `target` is the place of the user who sent it. */
  sentMail(lesson: Lesson, target?: string): void {
    if (target === undefined) this.sent.add(lesson);
    else void this.write((writer) => writer.run("learn", this.settings.loaded.name, [lesson], target));
  }

  /** Says that there may be something new to refresh from. */
  poke(): void {
    this.refresher?.poke();
  }

  /** A correction must reach the memory after the verdict that it corrects. */
  flush(): void {
    void this.judged.flush();
  }

  async stop(): Promise<void> {
    void this.judged.flush();
    void this.sent.flush();
    await Promise.all([this.last, this.refresher?.stop()]);
  }

  /** The one thread that writes runs its tasks in order. */
  private write(task: (writer: Pool<ServeTasks>) => Promise<unknown>): Promise<void> {
    const attempt = async (): Promise<void> => {
      try {
        await task(this.settings.loaded.lane("writer"));
      } catch (error) {
        this.noticeOnce(`Some mail was not remembered. ${errorText(error)}`);
      }
    };
    this.last = attempt();
    return this.last;
  }

  private noticeOnce(notice: string | undefined): void {
    if (notice === undefined || notice === this.lastNotice) return;
    this.settings.notify(notice);
    this.lastNotice = notice;
  }
}
