import { SKIPPED, type Status, statusOf } from "../delivery/status";
import { LimitError } from "../errors";
import type { Explanation } from "../explain/explanation";
import { loginOf, verdictAction } from "../history/entry";
import type { UserFit } from "../memory/users";
import { asBuffer } from "../message/parse";
import type { Decision, Layer, Model } from "../model/model";
import type { Verdict } from "../model/verdict";
import { type Job, laneFor, sentOf, type Workshop } from "./job";
import type { Protocol } from "./listen";
import type { Done, ServeTasks } from "./tasks";
import type { Item, Upload } from "./unpack";

type Question = "classify" | "explain" | "examine";
type Answer<Q extends Question> = Awaited<ReturnType<ServeTasks[Q]>>["result"];

export interface MailStatus extends Status {
  isRejected?: boolean;
  explanation?: Explanation;
}

/** Gives verdicts, and tells the monitor and the keeper of each. */
export class Judge {
  constructor(private readonly workshop: Workshop) {}

  state(): { model: Model; isStale: boolean; users: number } {
    const { loaded, users } = this.workshop;
    loaded.follow();
    return { model: loaded.model, isStale: loaded.isStale, users: users?.loaded ?? 0 };
  }

  get hasUsers(): boolean {
    return this.workshop.users !== undefined;
  }

  /** The messages of a web request. */
  unpack(upload: Upload): Promise<Item[]> {
    return this.workshop.loaded.lane(laneFor(upload.bytes)).run("unpack", upload);
  }

  /** What the user at this address is called. */
  ownerOf(address: string): string {
    return this.workshop.users?.ownerOf(address) ?? address;
  }

  /** The answer, and the decision that its label was drawn by. */
  async ask<Q extends Question>(
    question: Q,
    job: Job,
  ): Promise<{ answer: Answer<Q>; decision: Decision; status: MailStatus }> {
    const { protocol, user, sharers = [], reject = Number.POSITIVE_INFINITY } = job;
    const started = performance.now();
    const { loaded, keeper, monitor, users } = this.workshop;
    loaded.follow();
    const judgeWith = (layers: Layer[]): Promise<Done<Verdict>> =>
      loaded.lane(laneFor(job.bytes)).run(question as Question, sentOf(job), { layers, keeps: keeper.remembers });
    let done = await judgeWith(await this.layersOf(protocol, user));
    // An answer to one user must not be lost because it went to another as well.
    for (const sharer of sharers) {
      if (done.result.label !== "spam") break;
      const layers = await this.layersOf(protocol, sharer);
      const theirs = layers.length > 0 ? await judgeWith(layers) : undefined;
      if (theirs?.result.rule === "reply" || theirs?.result.rule === "correspondent") done = theirs;
    }
    const { result, messageId, kept } = done;
    const { decision } = loaded;
    const status = statusOf(result, decision);
    const isRejected = status.points >= reject;
    const outcome = isRejected ? "rejected" : result.label;
    monitor.verdict({ protocol, outcome, user, messageId, started }, status.points);
    const action = isRejected ? "rejected" : verdictAction(result.label);
    if (kept) keeper.verdict({ ...kept.note, action, via: protocol, user: users && user }, kept.lesson);
    return { answer: result as Answer<Q>, decision, status: { ...status, isRejected } };
  }

  /** For a mail server, which must get an answer for a mail past a limit too. */
  async mailStatus(question: "classify" | "explain", job: Job): Promise<MailStatus> {
    const started = performance.now();
    try {
      const { answer, status } = await this.ask(question, job);
      return "explanation" in answer ? { ...status, explanation: answer.explanation } : status;
    } catch (error) {
      if (error instanceof LimitError) return this.skip(job, started);
      throw error;
    }
  }

  /** For a mail past a limit. `bytes` need hold no more than its start. */
  skip({ protocol, user, bytes }: Job, started = performance.now()): MailStatus {
    const messageId =
      /^message-id:\s*(\S+)/im.exec(
        asBuffer(bytes)
          .toString("latin1", 0, 65_536)
          .split(/\n\r?\n/)[0],
      )?.[1] ?? "";
    this.workshop.monitor.verdict({ protocol, outcome: "skipped", user, messageId, started }, SKIPPED.points);
    return SKIPPED;
  }

  /** The milter knows only an address, whose user may make corrections under their login as well. */
  private async layersOf(protocol: Protocol, user: string | undefined): Promise<Layer[]> {
    const { users, loaded } = this.workshop;
    if (!users || user === undefined) return [];
    const fit = (target: string): Promise<UserFit> => loaded.lane("fits").run("fitUser", target);
    const names = new Set(protocol === "milter" ? [loginOf(user), user] : [user]);
    const layers = await Promise.all(Array.from(names, (name) => users.layerOf(name, fit)));
    return layers.filter((layer) => layer !== undefined);
  }
}
