// What real mailboxes do to a classifier: each condition spoils the training or the test mail in one way.
import { MEMORY } from "../../src/constants";
import { parseMessage } from "../../src/message/parse";
import { randomNumbers } from "../../src/optimize/random";
import { grouped } from "../../src/wording";
import { rivals } from "./accuracy";
import type { Mail } from "./corpus";
import { printTable } from "./shell";
import { metricsOf, trainAndTest } from "./tools";

const MISFILED = { spam: 0.1, normal: 0.01 };
/** The shares that an earlier filter flagged. */
const FLAGGED = { spam: 0.98, normal: 0.005 };
const PADDING_WORDS = { mail: 200, text: 25 };

interface Trial {
  train: Mail[];
  test: Mail[];
}

const ofKind = (mails: Mail[], spam: boolean): Mail[] => mails.filter(({ isSpam }) => isSpam === spam);
const sideOf = ({ isSpam }: Mail): "spam" | "normal" => (isSpam ? "spam" : "normal");
const textOf = ({ bytes }: Mail): string => bytes.toString("latin1");
const isText = (mail: Mail): boolean => mail.bytes[0] === 10;
const isPlain = (mail: Mail): boolean =>
  !/^content-(?:type: *(?:multipart|text\/html)|transfer-encoding: *base64)/im.test(textOf(mail));

function stamped(mail: Mail, isFlagged: boolean): Mail {
  const text = textOf(mail);
  const at = text.startsWith("From ") ? text.indexOf("\n") + 1 : 0;
  const stamp = isFlagged ? "X-Doorman: refused\nX-Doorman-Rule: unsolicited bulk\n" : "X-Doorman: admitted\n";
  return { ...mail, bytes: Buffer.from(text.slice(0, at) + stamp + text.slice(at), "latin1") };
}

/** Each plain spam is followed by a stretch of the normal messages' words. */
async function withPadding(mails: Mail[], random: () => number): Promise<Mail[]> {
  const normal = await Promise.all(ofKind(mails, false).map(({ bytes }) => parseMessage(bytes)));
  const words = normal.flatMap(({ text }) => text.match(/\S+/g) ?? []);
  return mails.map((mail) => {
    if (!mail.isSpam || !isPlain(mail)) return mail;
    const length = isText(mail) ? PADDING_WORDS.text : PADDING_WORDS.mail;
    const start = Math.floor(random() * Math.max(0, words.length - length));
    const padding = Buffer.from(`\n${words.slice(start, start + length).join(" ")}\n`);
    return { ...mail, bytes: Buffer.concat([mail.bytes, padding]) };
  });
}

/** Trains on the first third of each class, in the order of the source. */
function aged(mails: Mail[]): Trial {
  const classes = [true, false].map((spam) => ofKind(mails, spam).sort((a, b) => a.place - b.place));
  return {
    train: classes.flatMap((own) => own.slice(0, own.length / 3)),
    test: classes.flatMap((own) => own.slice(own.length / 3)),
  };
}

async function trials(mails: Mail[]): Promise<Record<string, Trial>> {
  const random = randomNumbers(11);
  const train = mails.filter(({ hash }) => hash % 5 < 3);
  const test = mails.filter(({ hash }) => hash % 5 >= 3);
  const fewer = (spam: number, normal: number): Trial => ({
    train: [...ofKind(train, true).slice(0, spam), ...ofKind(train, false).slice(0, normal)],
    test,
  });
  const misfiled = train.map((mail) => (random() < MISFILED[sideOf(mail)] ? { ...mail, isSpam: !mail.isSpam } : mail));
  const marked = {
    train: train.map((mail) => stamped(mail, random() < FLAGGED[sideOf(mail)])),
    test: test.map((mail) => stamped(mail, false)),
  };
  return {
    clean: { train, test },
    misfiled: { train: misfiled, test },
    "30 spam": fewer(30, train.length),
    "30 normal": fewer(train.length, 30),
    "10 spam": fewer(10, train.length),
    "10 of each": fewer(10, 10),
    padded: { train, test: await withPadding(test, random) },
    ...(!mails.some(isText) && { marked }),
    later: aged(mails),
  };
}

export async function mailboxes(mails: Mail[]): Promise<void> {
  const tools = rivals();
  const rows = Object.entries(await trials(mails)).map(([name, { train, test }]) => [
    name,
    ...tools.map((tool) => {
      const { falsePositives: lost, falseNegatives: missed } = metricsOf(trainAndTest(tool, train, test));
      return `${grouped(missed + MEMORY.lostCost * lost)} (${grouped(lost)} lost)`;
    }),
  ]);
  printTable(
    "Missed spam, plus five for each lost normal message",
    ["condition", ...tools.map(({ name }) => name)],
    rows,
  );
}
