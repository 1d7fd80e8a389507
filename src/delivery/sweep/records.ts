import type { Explained } from "../../explain/explanation";
import { noteOf } from "../../history/note";
import { History } from "../../history/store";
import { Refresher } from "../../memory/refresher";
import { Rememberer } from "../../memory/remember";
import type { Examined } from "./examine";
import type { SweepModel } from "./model";
import type { Action } from "./pass";

/** No mail waits for the memory, so it can wait out a refresh. */
const PATIENCE_MS = 30_000;

/** Keeps what the sweeps with one model do in its history and its memory, and refreshes it when enough is new. */
export class Records {
  readonly history: History;
  private readonly memory: Rememberer;
  private readonly refresher: Refresher;
  private hasNews = false;

  /** A watch refreshes as it goes, and a single sweep at its end. */
  constructor(
    model: SweepModel,
    private readonly isWatching: boolean,
    notify: (notice: string) => void,
  ) {
    this.history = new History(model.name, notify);
    this.memory = new Rememberer(model.name, () => model.current, notify, PATIENCE_MS);
    this.refresher = new Refresher(model.name, notify);
    if (model.canLearn && isWatching) this.refresher.poke();
  }

  add(model: SweepModel, { message, mail, facts }: Examined, deed: Action): void {
    if (!message) return;
    const verdict = facts as Explained;
    const isOwners = deed === "confirmed" || deed.startsWith("learned-");
    if (deed !== "confirmed" && deed !== "restored") {
      const note = noteOf(message, isOwners ? undefined : verdict);
      const action = deed === "set-aside" ? "kept" : deed;
      this.history.add([{ ...note, action, via: "sweep", source: facts.source, place: mail.key }]);
    }
    if (!model.canLearn) return;
    this.hasNews = true;
    if (isOwners) {
      if (this.isWatching) this.refresher.poke();
      return;
    }
    // A verdict that the owner's hand has stayed, or undone, is remembered as one that teaches nothing.
    const stands = deed === "moved" ? verdict.label === "spam" : deed === "kept" && verdict.label === "normal";
    void this.memory.add([model.lessonOfVerdict(message, stands ? verdict : { ...verdict, label: "unsure" })]);
  }

  /** Returns once the memory has all that was added. */
  written(): Promise<void> {
    return this.memory.written();
  }

  async end(): Promise<void> {
    await this.written();
    await this.refresher.stop(this.hasNews && !this.isWatching);
  }
}
