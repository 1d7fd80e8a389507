import type { Correction } from "../../corrections/journal";
import { learn, modelExists, modelToCorrect } from "../../corrections/learn";
import { correctionMaker } from "../../corrections/make";
import { learnerModel } from "../../corrections/refit";
import { InputError } from "../../errors";
import { asBase, baseOf, correctionsNeeded, type Model } from "../../model/model";
import { checkModelTarget, readBase, readModelFile, STARTER } from "../../model/store";
import { jsonLine } from "../../printable";
import { entrySize, type ReadOptions, type Side } from "../../sources/entry";
import { displayName } from "../../sources/input";
import { visitMessages } from "../../sources/visit";
import { settingsOnBase } from "../../train/base";
import { counted, grouped } from "../../wording";
import { chosenModel, modelPath, readiness } from "../choose-model";
import { describeReading, fieldsKnownTo, pathsOrInput, readOptions } from "../choose-sources";
import type { BaseFlags, ModelFlags } from "../flags/common";
import { notify, print, write } from "../output";

interface Flags extends ModelFlags, BaseFlags, ReadOptions {
  spam?: boolean;
  normal?: boolean;
  ham?: boolean;
  labelled?: boolean;
  json?: boolean;
}

/** A first correction adds to what `predict` knew, which with no model named was the starter. */
function startingModel(path: string, flags: Flags): Model {
  const name = flags.base ?? (chosenModel(flags) === undefined ? STARTER : undefined);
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

/** With no class, the messages are forgotten. */
async function correct(paths: string[], flags: Flags, side: Side): Promise<undefined> {
  const path = modelPath(flags);
  checkModelTarget(path);
  const current = side === "unknown" ? readModelFile(path) : startingModel(path, flags);
  const correctionFor = correctionMaker(current.settings);
  const options = { ...readOptions(flags), ...fieldsKnownTo(current) };
  const sources = pathsOrInput(paths).map((source) => ({ ...source, side }) as const);
  const corrections: Correction[] = [];
  const census = await visitMessages(sources, { options, notify }, (message, found) => {
    if (entrySize(found) > 0 || message.fields.length > 0) corrections.push(correctionFor(message, found.isSpam));
  });
  const { skipped } = census;
  if (side === "labelled") describeReading(census);
  if (corrections.length === 0) throw new InputError(`${displayName(sources[0].path)}: it is empty; give a message`);
  const { model, changed } = await learn(path, corrections, current);
  const unchanged = corrections.length - changed;
  const caveat = readiness(model);
  if (caveat) notify(caveat);
  if (flags.json)
    write(jsonLine({ model: path, messages: corrections.length, changed, skipped, needed: correctionsNeeded(model) }));
  else if (side === "unknown")
    print(
      `Forgot ${counted(changed, "correction")}${unchanged > 0 ? `; ${grouped(unchanged)} had not been learned` : ""}.`,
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
