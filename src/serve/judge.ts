import { SKIPPED, type Status, statusOf } from "../delivery/status";
import { errorText, InputError, LimitError } from "../errors";
import { correctionAction, type Entry, identityOf, loginOf, type Note, verdictAction } from "../history/entry";
import type { History } from "../history/store";
import { hashingOf, type Lesson } from "../memory/lesson";
import type { UserFit } from "../memory/users";
import { asBuffer } from "../message/parse";
import type { Explanation } from "../model/explanation";
import type { Decision, Layer, Model } from "../model/model";
import { modelStamp } from "../model/store";
import { decide, type Verdict } from "../model/verdict";
import type { Pool } from "../threads/pool";
import { Keeper } from "./keeper";
import { Lane } from "./lane";
import type { Protocol } from "./listen";
import type { Monitor } from "./monitor";
import type { Done, ServeTasks } from "./tasks";
import type { Item, Sent, Upload } from "./unpack";
import type { Users } from "./users";

const LARGE_BYTES = 200_000;
const HAS_FILE = /^content-(?:type:\s*(?:application\/(?!pgp|pkcs7-sig)|image\/)|disposition:\s*attachment)/im;

/** Such a message goes to another thread, so that it cannot hold up the others. A small file may take long to unpack. */
const isHeavy = (bytes: Uint8Array): boolean =>
  bytes.length > LARGE_BYTES ||
  bytes.subarray(0, 512).some((byte) => byte < 9) ||
  HAS_FILE.test(asBuffer(bytes).toString("latin1"));

type Question = "classify" | "explain" | "examine";
type Answer<Q extends Question> = Awaited<ReturnType<ServeTasks[Q]>>["result"];

/** One message from a client. */
export interface Job extends Sent {
  protocol: Protocol;
  user?: string;
  /** Of a mail for several users, which gets one verdict. */
  sharers?: string[];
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
  history: History;
  remembers: boolean;
}

const sentOf = ({ bytes, format, fields }: Job): Sent => ({ bytes, format, fields });

/** Answers for a model file that may change while a server runs, and tells the monitor of each answer. */
export class Judge {
  private model: Model;
  private stamp: string;
  private isStale = false;
  private readonly keeper: Keeper;
  private readonly lanes = {
    small: new Lane(false),
    large: new Lane(true),
    writer: new Lane(true),
    fits: new Lane(true),
  };

  constructor(private readonly settings: JudgeSettings) {
    this.stamp = modelStamp(settings.name);
    this.model = settings.load(settings.name);
    const { name: path, history, remembers, monitor } = settings;
    this.keeper = new Keeper({
      path,
      history,
      remembers,
      writer: () => this.lane("writer"),
      notify: (notice) => monitor.notice(notice),
    });
    // So that the first verdict is in the memory by the time that someone corrects it.
    if (remembers) this.lane("writer");
  }

  /** `isStale`: the model's file is damaged or gone, and an earlier model is in use. */
  state(): { model: Model; isStale: boolean; users: number } {
    this.refresh();
    return { model: this.model, isStale: this.isStale, users: this.settings.users?.loaded ?? 0 };
  }

  get hasUsers(): boolean {
    return this.settings.users !== undefined;
  }

  get learnsSent(): boolean {
    return this.hasUsers || this.settings.remembers;
  }

  /** The messages of a web request. */
  unpack(upload: Upload): Promise<Item[]> {
    return this.lanes[isHeavy(upload.bytes) ? "large" : "small"].ready().run("unpack", upload);
  }

  /** What the user at this address is called. */
  ownerOf(address: string): string {
    return this.settings.users?.ownerOf(address) ?? address;
  }

  /** The answer, and the decision that its label was drawn by. */
  async ask<Q extends Question>(
    question: Q,
    job: Job,
  ): Promise<{ answer: Answer<Q>; decision: Decision; status: MailStatus }> {
    const { protocol, user, sharers = [], reject = Number.POSITIVE_INFINITY } = job;
    const started = performance.now();
    this.refresh();
    const judgeWith = (layers: Layer[]): Promise<Done<Verdict>> =>
      this.lane(isHeavy(job.bytes) ? "large" : "small").run(question as Question, sentOf(job), {
        layers,
        keeps: this.settings.remembers,
      });
    let done = await judgeWith(await this.layersOf(protocol, user));
    // An answer to one user must not be lost because it went to another as well.
    for (const sharer of sharers) {
      if (done.result.label !== "spam") break;
      const layers = await this.layersOf(protocol, sharer);
      const theirs = layers.length > 0 ? await judgeWith(layers) : undefined;
      if (theirs?.result.rule === "reply" || theirs?.result.rule === "correspondent") done = theirs;
    }
    const { result, messageId, kept } = done;
    const { decision } = this;
    const status = statusOf(result, decision);
    const isRejected = status.points >= reject;
    const outcome = isRejected ? "rejected" : result.label;
    this.settings.monitor.verdict({ protocol, outcome, user, messageId, started }, status.points);
    const action = isRejected ? "rejected" : verdictAction(result.label);
    if (kept)
      this.keeper.verdict({ ...kept.note, action, via: protocol, user: this.hasUsers ? user : undefined }, kept.lesson);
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
    this.refresh();
    void this.keeper.flush();
    const started = performance.now();
    const { result } = await this.lane("writer").run("correction", sentOf(job), isSpam);
    return this.take(result.lesson, result.note, job, started);
  }

  /** Corrects a mail of the history from its features in the memory. */
  async learnListed({ id, from, subject, messageId, user }: Entry, isSpam: boolean): Promise<void> {
    const started = performance.now();
    const target = this.placeOf(user);
    void this.keeper.flush();
    const lesson = await this.lane("writer").run(
      "correctionById",
      this.settings.name,
      identityOf(id) ?? 0,
      isSpam,
      target,
    );
    await this.take(lesson, { id, from, subject, messageId }, { protocol: "http", user }, started);
  }

  /** Notes whom a user has written to. It never fails, and does not wait for the disk. */
  async learnSent(job: Job, recipients: string[]): Promise<void> {
    const { protocol, user, bytes } = job;
    const { users, monitor } = this.settings;
    const started = performance.now();
    try {
      const lane = this.lane(bytes.length > LARGE_BYTES ? "large" : "small");
      const { result, messageId } = await lane.run("sentLesson", sentOf(job), recipients);
      if (result.traits.wanted.length === 0) return;
      this.keeper.sentMail(result, user === undefined ? undefined : users?.target(user));
      monitor.sent({ protocol, outcome: "sent", user, messageId, started });
    } catch (error) {
      monitor.fault(protocol, error);
    }
  }

  /** What a user's files lie beside; undefined for no user. */
  placeOf(user: string | undefined): string | undefined {
    if (user === undefined) return undefined;
    if (!this.settings.users)
      throw new InputError("it is one user's mail, and this server has no users; start it with --users");
    return this.settings.users.target(user);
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
      this.keeper.poke();
      monitor.notice(`Reloaded ${name}.`);
    } catch (error) {
      this.isStale = true;
      monitor.notice(`Keeping the model that is loaded. ${errorText(error)}`);
    }
  }

  async close(): Promise<void> {
    await this.keeper.stop();
    for (const lane of Object.values(this.lanes)) lane.close();
  }

  private async take(
    lesson: Lesson,
    note: Note,
    { protocol, user }: Pick<Job, "protocol" | "user">,
    started: number,
  ): Promise<boolean> {
    const owner = this.hasUsers ? user : undefined;
    const isNews = await this.lane("writer").run("learn", this.settings.name, [lesson], this.placeOf(owner));
    const action = correctionAction(lesson.isSpam);
    this.settings.monitor.correction(
      { protocol, outcome: action, user, messageId: note.messageId ?? "", started },
      isNews,
    );
    if (isNews) this.keeper.correction({ ...note, action, via: protocol, user: owner });
    return isNews;
  }

  /** The milter knows only an address, whose user may make corrections under their login as well. */
  private async layersOf(protocol: Protocol, user: string | undefined): Promise<Layer[]> {
    const { users } = this.settings;
    if (!users || user === undefined) return [];
    const fit = (target: string): Promise<UserFit> => this.lane("fits").run("fitUser", target);
    const names = new Set(protocol === "milter" ? [loginOf(user), user] : [user]);
    const layers = await Promise.all(Array.from(names, (name) => users.layerOf(name, fit)));
    return layers.filter((layer) => layer !== undefined);
  }

  private lane(name: keyof Judge["lanes"]): Pool<ServeTasks> {
    return this.lanes[name].with(this.model, this.decision);
  }

  private refresh(): void {
    if (modelStamp(this.settings.name) !== this.stamp) this.reload();
  }

  private get decision(): Decision {
    return decide(this.model.decision, this.settings.asked);
  }
}
