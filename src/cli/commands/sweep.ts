import { SweepModel } from "../../delivery/sweep/model";
import type { Action, Outcome } from "../../delivery/sweep/pass";
import { Sweeper } from "../../delivery/sweep/sweeper";
import { watch } from "../../delivery/sweep/watch";
import { InputError } from "../../errors";
import type { Decision } from "../../model/model";
import { checkModelTarget } from "../../model/store";
import { jsonLine, printable } from "../../printable";
import type { AccountOptions } from "../../sources/entry";
import { connector } from "../../sources/imap/connect";
import { type Account, parseImapUrl, URL_FORM } from "../../sources/imap/url";
import { counted, grouped } from "../../wording";
import { chosenModel, openModel } from "../choose-model";
import { readOptions } from "../choose-sources";
import type { ModelFlags } from "../flags/common";
import { notify, print, write } from "../output";
import { endProgress, terminalProgress } from "../progress";

interface Flags extends ModelFlags, AccountOptions, Partial<Decision> {
  json?: boolean;
  dryRun?: boolean;
  undo?: boolean;
  watch?: boolean;
  poll?: number;
}

type Counts = Record<Action, number>;

const DEFAULT_POLL_SECONDS = 15;

function accountAt(url: string): Account {
  const { account, folder = "inbox" } = parseImapUrl(url);
  if (folder.toLowerCase() === "inbox") return account;
  throw new InputError(`${url}: sweep works on an account's inbox; give ${URL_FORM} with no folder`);
}

/** Mail must never be sorted by the starter unless that was asked for. */
function sweepModel(flags: Flags, { url }: Account): SweepModel {
  const name = chosenModel(flags);
  if (name === undefined)
    throw new InputError(`there is no model to sweep with; make one with spamml train ${url}, or give --model starter`);
  const model = new SweepModel(name, openModel(name), { threshold: flags.threshold, unsure: flags.unsure });
  if (!model.canLearn) notify("The starter cannot be changed, so nothing is learned from your moves.");
  else if (!flags.dryRun) checkModelTarget(name);
  return model;
}

function show({ source, action, ...facts }: Outcome, { json }: Flags): void {
  endProgress();
  if (json) write(jsonLine({ source, action, ...facts }));
  else if (action !== "kept")
    print([action, facts.probability?.toFixed(4) ?? "-", facts.from, facts.subject].map(printable).join("\t"));
}

function summary(counts: Counts, { undo, dryRun }: Flags): string {
  const { moved, kept, restored } = counts;
  const [spam, normal] = [counts["learned-spam"], counts["learned-normal"]];
  if (undo) {
    if (restored === 0) return "There is nothing to put back.";
    return `${dryRun ? "Would put" : "Put"} ${counted(restored, "mail")} back into the inbox.`;
  }
  const [move, learn] = dryRun ? ["would move", "Would learn"] : ["moved", "Learned"];
  const judged =
    moved + kept === 0
      ? "No new mail."
      : `Judged ${counted(moved + kept, "mail")}, and ${move} ${grouped(moved)} to Junk.`;
  return spam + normal === 0 ? judged : `${judged} ${learn} ${grouped(spam)} as spam and ${grouped(normal)} as normal.`;
}

export async function run([url]: string[], flags: Flags): Promise<undefined> {
  const account = accountAt(url);
  if (flags.poll !== undefined && !flags.watch)
    throw new InputError("--poll is for --watch; add that, or leave it out");
  const options = readOptions(flags);
  const model = sweepModel(flags, account);
  const connect = connector(account, options);
  const stop = new AbortController();
  const counts: Counts = {
    moved: 0,
    kept: 0,
    "learned-spam": 0,
    "learned-normal": 0,
    restored: 0,
    "set-aside": 0,
    confirmed: 0,
  };
  const sweeper = new Sweeper(account, model, {
    folders: ["INBOX"],
    includesRead: false,
    junk: options.junk,
    since: options.since,
    isDryRun: flags.dryRun === true,
    signal: stop.signal,
    notify,
    progress: terminalProgress(),
    report(outcome) {
      counts[outcome.action]++;
      if (outcome.action !== "confirmed") show(outcome, flags);
    },
  });
  if (flags.dryRun) notify("This is a dry run: nothing is moved, learned or remembered.");
  if (flags.watch) {
    for (const signal of ["SIGTERM", "SIGINT"]) process.once(signal, () => stop.abort());
    await watch(connect, sweeper, {
      sweepsOtherFolders: false,
      pollMs: 1000 * (flags.poll ?? DEFAULT_POLL_SECONDS),
      signal: stop.signal,
      notify,
    });
  } else {
    const session = await connect();
    await (flags.undo ? sweeper.undo(session, []) : sweeper.sweep(session)).finally(() => session.end());
  }
  endProgress();
  if (!flags.json) print(summary(counts, flags));
}
