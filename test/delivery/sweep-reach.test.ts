import { describe, expect, test } from "vitest";
import { PASSWORD } from "../../scripts/dovecot";
import { jsonLines, workspace } from "../helpers";
import { dovecot, hasDovecot, LOGIN, launch, letter, specialUses } from "../imap";
import { actions, normal, spam, sweeping } from "./sweep-helpers";

const BAND = ["--unsure", "0.000000001,0.999999999"];
const doubtful = (subject) => letter(subject, "claim your free cash prize at the project review meeting, winner");

describe.skipIf(!hasDovecot)("sweep", () => {
  const imap = dovecot({ extra: specialUses({ Junk: "Junk" }) });
  const setUp = async (folders = []) => {
    const account = await imap.account(folders);
    return { account, ...sweeping(account.url) };
  };

  test("--explain gives the reasons, and the history keeps them", async () => {
    const { account, finish, json } = await setUp();
    for (const text of [spam("one"), normal("two")]) await account.add("INBOX", text);
    expect((await finish("--explain", "--dry-run")).out).toMatch(/^moved\t.*\n.*casino.*= score\nkept\t.*agenda/s);
    expect(json("history")).toEqual([]);
    const [first] = jsonLines((await finish("--explain", "--json")).out);
    expect(first.explanation.reasons[0].contribution).toBeGreaterThan(0);
    await account.move("INBOX", "two", "Junk");
    await finish();
    expect(json("history").map(({ action, subject }) => `${action} ${subject}`)).toEqual([
      "moved one",
      "kept two",
      "learned-spam two",
    ]);
  });

  test("unsure mail is counted, marked and set aside, and where the owner puts it is learned", async () => {
    const { account, finish, sweep, refuses } = await setUp();
    await account.add("INBOX", doubtful("first"));
    expect((await finish(...BAND, "--unsure-keyword", "Unsure")).out).toMatch(/^unsure\t.*first\n.* Unsure of 1\.\n$/);
    expect(await account.mails("INBOX")).toMatchObject([{ flags: ["Unsure"] }]);
    for (const subject of ["second", "third", "fourth"]) await account.add("INBOX", doubtful(subject));
    expect((await finish(...BAND, "--unsure-folder", "Unsure")).out).toContain("Unsure of 3, and moved 3 to Unsure.");
    await account.move("Unsure", "second", "Junk");
    await account.move("Unsure", "third", "INBOX");
    expect(await sweep()).toEqual(["learned-spam second", "learned-normal third"]);
    expect(await sweep("--undo")).toEqual(["restored fourth"]);
    refuses(["sweep", account.url, ...BAND, "--unsure-folder", "Later"], /train would take/, "", LOGIN);
  });

  test("other folders, and mail that was read, are swept on request", async () => {
    const { account, sweep } = await setUp(["Lists"]);
    for (const folder of ["INBOX", "Lists"]) await account.add(folder, spam(`read in ${folder}`), ["\\Seen"]);
    await account.add("Lists", spam("listed"));
    expect(await sweep()).toEqual([]);
    expect(await sweep("--folder", "lists")).toEqual(["moved listed"]);
    expect(await sweep("--include-read", `${account.url}/Lists`)).toEqual([
      "moved read in INBOX",
      "moved read in Lists",
    ]);
    await sweep("--undo");
    expect([await sweep("--include-read", "--folder", "Lists"), await account.subjects("Lists")]).toEqual([
      [],
      ["read in Lists"],
    ]);
  });

  test("--undo takes one mail, by either source, its Message-ID or its id in the history", async () => {
    const { account, finish, sweep, start, json, hasLearned } = await setUp();
    for (const subject of ["one", "two", "three", "four", "five"]) await account.add("INBOX", spam(subject));
    const lines = jsonLines((await finish("--json")).out);
    const names = [lines[0].source, `${account.url}/Junk:2`, lines[2].messageId, json("history")[3].id];
    for (const [at, name] of names.entries())
      expect(await sweep("--undo", name)).toEqual([`restored ${lines[at].subject}`]);
    expect(await start("--undo", names[0]).done).toMatchObject({
      status: 2,
      err: expect.stringContaining("is not in Junk"),
    });
    expect(await start(`${account.url}/Junk:5`).done).toMatchObject({
      status: 2,
      err: expect.stringContaining("add --undo"),
    });
    expect([await sweep(), await account.subjects("Junk"), hasLearned()]).toEqual([[], ["five"], false]);
  });

  test("one watch sweeps the accounts of a configuration file, and outlasts one's refused password", async () => {
    const [one, other, locked] = [await imap.account(), await imap.account(["Lists"]), await imap.account()];
    const { path } = sweeping(one.url);
    const config = `\ufeff# All of them\r\nmodel = ${path("spamml.model.json")}\r\nquiet\r\n[sweep]\r\nwatch = yes ; always\r\npassword-command = echo '${PASSWORD}'
      [${one.url}]\n[${other.url}]\nfolder = "Lists" # busy\n[${locked.url}]\npassword-command = echo wrong\n[serve]\nspamd = 0\n`;
    const space = workspace({ "spamml.conf": config });
    await other.add("Lists", spam("listed"));
    const { child, heard, done } = launch(space, ["sweep", "--config", "spamml.conf", "--json"], {});
    await expect.poll(() => heard.err, { timeout: 20_000 }).toContain("refused the user name");
    await one.add("INBOX", spam("later"));
    await expect.poll(() => actions(heard.out).sort(), { timeout: 20_000 }).toEqual(["moved later", "moved listed"]);
    child.kill("SIGTERM");
    expect((await done).status).toBe(2);
    expect((await space.serve("--config spamml.conf")).log.join()).toContain("spamd");
  });
});

test.each([
  ["treshold = 0.9", /conf:1: there is no such setting/],
  ["[sweep]\n\nthreshold = high", /conf:3: .*--threshold/],
  ["[sweep]\nmilter", /conf:2: there is no such setting/],
  ["[sweeps]", /conf:1: there is no such heading/],
  ["password = hunter2", /conf:1: no password belongs here/],
  ["[imaps://me:hunter2@localhost]", /conf:1: an IMAP URL must not hold a password/],
  ["model", /conf:1: model needs a value/],
  ["[imap://me@localhost]\n[imap://me@127.0.0.1]", /more than one server/],
  ["", /no account to sweep/],
])("the configuration %j is refused", (conf, pattern) => {
  expect(workspace({ conf }).refuses("sweep --config conf", pattern, "", LOGIN).err).not.toContain("hunter2");
});
