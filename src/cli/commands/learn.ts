import { InputError } from "../../errors";
import { correctionAction, identityOf, type Note } from "../../history/entry";
import { noteOf } from "../../history/note";
import { isFor } from "../../history/search";
import { History } from "../../history/store";
import { correctionById, learn, modelExists, modelToCorrect, recall } from "../../memory/learn";
import { type Lesson, lessonMaker } from "../../memory/lesson";
import { learnerModel } from "../../memory/refit";
import { learnForUser } from "../../memory/users";
import { asBase, baseOf, correctionsNeeded, type Model } from "../../model/model";
import { checkModelTarget, readBase, readModelFile, STARTER } from "../../model/store";
import { jsonLine, printable } from "../../printable";
import { entrySize, type ReadOptions, type Side } from "../../sources/entry";
import { displayName } from "../../sources/input";
import { visitMessages } from "../../sources/visit";
import { settingsOnBase } from "../../train/base";
import { counted, grouped } from "../../wording";
import { chosenModel, modelPath, readiness } from "../choose-model";
import { describeReading, fieldsKnownTo, pathsOrInput, readOptions } from "../choose-sources";
import { chosenUser, type User } from "../choose-user";
import type { BaseFlags, ModelFlags } from "../flags/common";
import type { UserFlags } from "../flags/memory";
import { notify, print, write } from "../output";

interface Flags extends ModelFlags, BaseFlags, UserFlags, ReadOptions {
  id?: string[];
  spam?: boolean;
  normal?: boolean;
  ham?: boolean;
  labelled?: boolean;
  json?: boolean;
}

/** A first correction adds to what `predict` knew, which with no model named was the starter. */
function startingModel(path: string, flags: Flags): Model {
  const asked = flags.base ?? (chosenModel(flags) === undefined ? STARTER : "none");
  const name = asked === "none" ? undefined : asked;
  if (name === undefined || modelExists(path)) {
    const model = modelToCorrect(path);
    if (name !== undefined && !baseOf(model))
      notify(`${path} exists already, so --base is not used; spamml train takes one.`);
    return model;
  }
  const base = readBase(name);
  notify(`Starting ${path} from ${name === STARTER ? "the starter model" : name}.`);
  return learnerModel(settingsOnBase(base, name), asBase(base));
}

interface Given {
  lessons: Lesson[];
  /** For the history, of each lesson. */
  notes: Note[];
  skipped: number;
}

async function fromSources(paths: string[], flags: Flags, side: Side, model: Model): Promise<Given> {
  const lessonFor = lessonMaker(model.settings);
  const options = { ...readOptions(flags), ...fieldsKnownTo(model) };
  const sources = pathsOrInput(paths).map((source) => ({ ...source, side }) as const);
  const [lessons, notes]: [Lesson[], Note[]] = [[], []];
  const census = await visitMessages(sources, { options, notify }, (message, found) => {
    if (entrySize(found) === 0 && message.fields.length === 0) return;
    lessons.push(lessonFor(message, found.isSpam));
    notes.push(noteOf(message));
  });
  if (side === "labelled") describeReading(census);
  if (lessons.length === 0) throw new InputError(`${displayName(sources[0].path)}: it is empty; give a message`);
  return { lessons, notes, skipped: census.skipped };
}

async function fromHistory(ids: string[], side: Side, path: string, history: History, user?: User): Promise<Given> {
  const given: Given = { lessons: [], notes: [], skipped: 0 };
  for (const id of ids) {
    const identity = identityOf(id);
    const entry = (await history.find(id)).findLast((one) => isFor(one, user?.name));
    if (identity === undefined || (!entry && user) || !(entry || (await recall(path, identity))))
      throw new InputError(`--id ${printable(id)}: no such message is in the history; spamml history lists them`);
    given.lessons.push(
      await correctionById(path, identity, side === "unknown" ? undefined : side === "spam", user?.target),
    );
    given.notes.push({ id, from: entry?.from ?? "", subject: entry?.subject ?? "", messageId: entry?.messageId });
  }
  return given;
}

/** With no class, the messages are forgotten. */
async function correct(paths: string[], flags: Flags, side: Side): Promise<undefined> {
  if (flags.id && (paths.length > 0 || side === "labelled"))
    throw new InputError("--id names the message by itself, and takes --spam or --normal; leave out the paths");
  const path = modelPath(flags);
  const user = chosenUser(flags, true);
  if (!user) checkModelTarget(path);
  const current = side === "unknown" || user || flags.id ? readModelFile(path) : startingModel(path, flags);
  const history = new History(path, notify);
  const given = await (flags.id
    ? fromHistory(flags.id, side, path, history, user)
    : fromSources(paths, flags, side, current));
  const { lessons: corrections, notes, skipped } = given;
  const { model, changed } = user
    ? { model: current, changed: await learnForUser(path, user.target, corrections) }
    : await learn(path, corrections, current);
  // Only a model that remembers has a history.
  if (changed > 0 && (history.exists || (current.origin === "trained" && current.remembered?.count)))
    history.add(
      notes.map((note, at) => ({
        ...note,
        action: correctionAction(corrections[at].isSpam),
        via: "learn",
        user: user?.name,
      })),
    );
  const unchanged = corrections.length - changed;
  const caveat = readiness(model);
  if (caveat) notify(caveat);
  if (flags.json)
    write(jsonLine({ model: path, messages: corrections.length, changed, skipped, needed: correctionsNeeded(model) }));
  else if (side === "unknown")
    print(
      `Forgot ${counted(changed, "message")}${unchanged > 0 ? `; ${grouped(unchanged)} had not been learned` : ""}.`,
    );
  else
    print(
      `Learned ${counted(changed, "message")} as ${side}${unchanged > 0 ? `; ${grouped(unchanged)} already known` : ""}.`,
    );
}

export async function run(paths: string[], flags: Flags): Promise<undefined> {
  if (!flags.spam && !flags.normal && !flags.ham && !flags.labelled)
    throw new InputError(
      "it is not said what these messages are; add --spam or --normal, or --labelled for a table of both",
    );
  return correct(paths, flags, flags.labelled ? "labelled" : flags.spam ? "spam" : "normal");
}

export function forget(paths: string[], flags: Flags): Promise<undefined> {
  return correct(paths, flags, "unknown");
}
