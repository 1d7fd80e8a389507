import { InputError } from "../../errors";
import { examine } from "./examine";
import { moveMails } from "./moves";
import type { Pass } from "./pass";
import { markDone, uidsIn } from "./state";
import { originOf } from "./undo";

/** Learns the mail with this key and moves it to where it belongs, as its owner asks. Says what was done. */
export async function correct(pass: Pass, key: string, isSpam: boolean): Promise<string> {
  const { session, state, model } = pass;
  const folders = [...state.folders.values()].filter(({ side }) => side !== "sent");
  const to = isSpam ? folders.find(({ side }) => side === "junk") : originOf(state, key);
  let [isFound, isMoved] = [false, false];
  for (const from of folders) {
    for await (const batch of examine(
      pass,
      from,
      uidsIn(from, (mail) => mail.key === key),
    )) {
      const [examined] = batch;
      if (examined?.message && model.canLearn && !isFound) {
        await model.learn([{ message: examined.message, isSpam, isCorrection: true }], false);
        pass.report(examined, isSpam ? "learned-spam" : "learned-normal");
      }
      const uids = batch.map(({ uid }) => uid);
      for (const uid of uids) markDone(from, uid);
      if (to && from.side !== to.side) isMoved = (await moveMails(pass, from, to, uids)).length > 0 || isMoved;
      isFound ||= uids.length > 0;
    }
  }
  if (!isFound)
    throw new InputError(`${session.account.url}: the mail has been deleted; correct it with spamml learn --id`);
  const learned = model.canLearn
    ? `learned as ${isSpam ? "spam" : "normal"}`
    : "not learned, since the starter cannot be changed";
  return `${isMoved ? `Moved ${isSpam ? "" : "back "}to ${to?.path}` : "Left where it is"}, and ${learned}.`;
}
