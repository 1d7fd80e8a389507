import { isMarkedAsSpam, marksOf } from "../../sources/imap/marks";
import { type Examined, examine } from "./examine";
import type { Pass } from "./pass";
import { type Folder, markDone, uidsIn, uidsToDo } from "./state";

/** So many of a folder's mails show what it is for. */
const SAMPLE = 9;
/** Where an empty folder's name is all there is to go by. */
const KEEPSAKES =
  /\b(?:receipts?|invoices?|bills|orders|work|family|friends|personal|important|keep|saved|travel|projects?|clients|customers)\b/i;

/** A folder of the owner's making may be a second junk folder, under any name. Its other mail tells. */
async function holdsWantedMail(pass: Pass, folder: Folder): Promise<boolean> {
  if (!pass.chart.get(folder.path)?.isHomeMade) return true;
  const others = uidsIn(folder, ({ key, todo, retry }) => key !== "" && todo !== "normal" && !retry).slice(-SAMPLE);
  const labels: (string | undefined)[] = [];
  for await (const batch of examine(pass, folder, others)) labels.push(...batch.map(({ facts }) => facts.label));
  return labels.length === 0
    ? KEEPSAKES.test(folder.path)
    : 2 * labels.filter((label) => label === "normal").length > labels.length;
}

/** Whether the owner's deed shows that a mail is spam, and whether it puts something right. */
function lessonOf(
  folder: Folder,
  { mail, flags, facts }: Examined,
): { isSpam: boolean; isCorrection: boolean } | undefined {
  const byKeyword = isMarkedAsSpam(marksOf(flags));
  if (mail.todo === "confirm") return byKeyword ? undefined : { isSpam: false, isCorrection: false };
  const isSpam = mail.todo === "spam" || mail.todo === "marked-spam";
  // Mail programs set the keywords on much that was rightly sorted.
  const agrees = facts.label === (isSpam ? "spam" : "normal") && folder.side === (isSpam ? "junk" : "wanted");
  return { isSpam, isCorrection: !(mail.todo?.startsWith("marked") && agrees) };
}

/** Learns from what the owner has done. Learning twice does no harm, so the state is saved after it. */
export async function learnFromOwner(pass: Pass): Promise<void> {
  const { state, model, settings } = pass;
  const isJunk = ({ side }: Folder): number => Number(side === "junk");
  const waiting: [Folder, number[]][] = [];
  for (const folder of [...state.folders.values()].sort((one, other) => isJunk(other) - isJunk(one))) {
    const uids = uidsToDo(folder, "spam", "normal", "marked-spam", "marked-normal", "confirm");
    if (uids.length > 0 && model.canLearn && (await holdsWantedMail(pass, folder))) waiting.push([folder, uids]);
    else for (const uid of uids) markDone(folder, uid);
  }
  for (const [folder, uids] of waiting) {
    for await (const batch of examine(pass, folder, uids)) {
      const lessons = batch.flatMap((examined) => {
        const [{ message }, lesson] = [examined, lessonOf(folder, examined)];
        return message && lesson ? { ...lesson, message, examined } : [];
      });
      await model.learn(lessons, settings.isDryRun);
      for (const { examined, isSpam, isCorrection } of lessons)
        pass.report(examined, !isCorrection ? "confirmed" : isSpam ? "learned-spam" : "learned-normal");
      for (const { uid } of batch) markDone(folder, uid);
      pass.save();
    }
  }
}
