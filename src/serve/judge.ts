import { SKIPPED, type Status, statusOf } from "../delivery/status";
import { errorText, LimitError } from "../errors";
import { hashingOf } from "../memory/lesson";
import type { UserFit } from "../memory/users";
import { asBuffer } from "../message/parse";
import type { Explanation } from "../model/explanation";
import type { Decision, Model } from "../model/model";
import { modelStamp } from "../model/store";
import { decide, type Verdict } from "../model/verdict";
import { Lane } from "./lane";
import type { Protocol } from "./listen";
import type { Monitor } from "./monitor";
import type { Done, ServeTasks } from "./tasks";
import type { Item, Sent, Upload } from "./unpack";
import type { Users } from "./users";

/** A message above this size goes to another thread, so that it cannot hold up the others. */
const LARGE_BYTES = 200_000;

type Question = "classify" | "explain" | "examine";
type Answer<Q extends Question> = Awaited<ReturnType<ServeTasks[Q]>>["result"];

/** One message from a client. */
export interface Job extends Sent {
  protocol: Protocol;
  user?: string;
  /** The mail is refused at this many points. */
  reject?: number;
}

export interface MailStatus extends Status {
  isRejected?: boolean;
  explanation?: Explanation;
}

export interface JudgeSettings {
  name: string;
  load(name: string): Model;
  asked: Partial<Decision>;
  monitor: Monitor;
  users?: Users;
}

const sentOf = ({ bytes, format, fields }: Job): Sent => ({ bytes, format, fields });

/** Answers for a model file that may change while a server runs, and tells the monitor of each answer. */
export class Judge {
  private model: Model;
  private stamp: string;
  private isStale = false;
  private readonly lanes = {
    small: new Lane(false),
    large: new Lane(true),
    corrections: new Lane(true),
    fits: new Lane(true),
  };

  constructor(private readonly settings: JudgeSettings) {
    this.stamp = modelStamp(settings.name);
    this.model = settings.load(settings.name);
  }

  /** `isStale`: the model's file is damaged or gone, and an earlier model is in use. */
  state(): { model: Model; isStale: boolean; users: number } {
    this.refresh();
    return { model: this.model, isStale: this.isStale, users: this.settings.users?.loaded ?? 0 };
  }

  get hasUsers(): boolean {
    return this.settings.users !== undefined;
  }

  /** The messages of a web request. A body that is no plain text may unpack to far more than its size. */
  unpack(upload: Upload): Promise<Item[]> {
    const isSmall = upload.bytes.length <= LARGE_BYTES && !upload.bytes.subarray(0, 512).some((byte) => byte < 9);
    return this.lanes[isSmall ? "small" : "large"].ready().run("unpack", upload);
  }

  /** The user whose corrections apply to mail for this address. */
  ownerOf(address: string): string {
    return this.settings.users?.ownerOf(address) ?? address;
  }

  /** The answer, and the decision that its label was drawn by. */
  async ask<Q extends Question>(
    question: Q,
    job: Job,
  ): Promise<{ answer: Answer<Q>; decision: Decision; status: MailStatus }> {
    const { protocol, bytes, user, reject = Number.POSITIVE_INFINITY } = job;
    const started = performance.now();
    const { model, decision } = this.current();
    const layer = user === undefined ? undefined : await this.settings.users?.layerOf(user, this.fitUser);
    const pool = this.lanes[bytes.length > LARGE_BYTES ? "large" : "small"].with(model, decision);
    const { result, messageId }: Done<Verdict> = await pool.run(question as Question, sentOf(job), layer);
    const status = statusOf(result, decision);
    const isRejected = status.points >= reject;
    const outcome = isRejected ? "rejected" : result.label;
    this.settings.monitor.verdict({ protocol, outcome, user, messageId, started }, status.points);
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
    this.settings.monitor.verdict({ protocol, outcome: "skipped", user, messageId, started }, SKIPPED.points);
    return SKIPPED;
  }

  /** With no class, the message is forgotten. Says whether that was news. */
  async learn(job: Job, isSpam: boolean | undefined): Promise<boolean> {
    const { protocol, user } = job;
    const started = performance.now();
    const { name, users, monitor } = this.settings;
    const { corrections } = this.lanes;
    const forUser = (target: string): Promise<Done<boolean>> => {
      const { model, decision } = this.current();
      return corrections.with(model, decision).run("learnForUser", target, sentOf(job), isSpam);
    };
    const { result, messageId } = await (users && user !== undefined
      ? forUser(users.target(user))
      : corrections.ready().run("learn", name, sentOf(job), isSpam));
    const outcome = isSpam === undefined ? "forgot" : isSpam ? "learned-spam" : "learned-normal";
    monitor.correction({ protocol, outcome, user, messageId, started }, result);
    return result;
  }

  /** Reads the model and the users' corrections again, whether or not their files seem to have changed. */
  reload(): void {
    const { name, load, monitor, users } = this.settings;
    this.stamp = modelStamp(name);
    try {
      const earlier = this.model;
      this.model = load(name);
      this.isStale = false;
      if (hashingOf(earlier.settings) === hashingOf(this.model.settings)) users?.outdate();
      else users?.clear();
      monitor.notice(`Reloaded ${name}.`);
    } catch (error) {
      this.isStale = true;
      monitor.notice(`Keeping the model that is loaded. ${errorText(error)}`);
    }
  }

  close(): void {
    for (const lane of Object.values(this.lanes)) lane.close();
  }

  private readonly fitUser = (target: string): Promise<UserFit> => {
    const { model } = this;
    return this.lanes.fits.with(model, model.decision).run("fitUser", target);
  };

  private refresh(): void {
    if (modelStamp(this.settings.name) !== this.stamp) this.reload();
  }

  private current(): { model: Model; decision: Decision } {
    this.refresh();
    return { model: this.model, decision: decide(this.model.decision, this.settings.asked) };
  }
}
