import { beforeAll, describe, expect, test } from "vitest";
import { mail, mbox, NORMAL_MAIL, program, SPAM_MAIL, texts } from "../helpers";
import { hasMailSystem, mailSystem, SLOWLY, withId } from "./system";

const [START, TRAIN] = ["1. Start the server", "2. Train it"];

/** Two mails that are alike, and that the shared model takes for normal. */
const pairAbout = (topic) => ({
  missed: mail(`notes on the ${topic} for your blog`, "guest post"),
  similar: mail(`more notes on the ${topic} for your blog`, "Re: guest post"),
});

/** What senders and users do, by SMTP and IMAP. */
function people(system) {
  let count = 0;
  const imap = (user, folder, flags, input?) =>
    system.sh(`curl -sS -u ${user}:test 'imap://127.0.0.1/${encodeURI(folder)}' ${flags}`, input);
  const find = async (user, id) => {
    const found = await system.sh(`doveadm search -u ${user} header Message-ID '<${id}@'`);
    if (!found) return undefined;
    const fields = await system.sh(`doveadm fetch -u ${user} 'mailbox uid text' header Message-ID '<${id}@'`);
    const [, folder, uid, text] = /^mailbox: (.*)\nuid: (\d+)\ntext:\n([^\f]*)/.exec(fields);
    return { id, folder, uid, text };
  };
  return {
    imap,
    /** `sender` is the user who logs in to send it. */
    async deliver(user, one, sender?) {
      const id = `mail-${++count}`;
      const login = sender ? `-u ${sender}:test` : "";
      const envelope = `--mail-from dana@sender.test --mail-rcpt ${user}@example.test`;
      await system.sh(`curl -sS --crlf ${login} ${envelope} -T - smtp://127.0.0.1`, withId(id, one));
      await expect.poll(() => find(user, id), SLOWLY).toBeDefined();
      return find(user, id);
    },
    /** The user logs in, and writes to someone elsewhere. */
    write: (user, to, one) =>
      system.sh(
        `curl -sS --crlf -u ${user}:test --mail-from ${user}@example.test --mail-rcpt ${to} -T - smtp://127.0.0.1`,
        one,
      ),
    async move(user, { id, folder, uid }, to) {
      await imap(user, folder, `-X 'UID MOVE ${uid} "${to}"'`);
      return find(user, id);
    },
    upload: (user, { text }, to) => system.sh("cat >/tmp/upload", text).then(() => imap(user, to, "-T /tmp/upload")),
    corrections: async () =>
      (await system.sh("cat /var/log/spamml.log")).match(/(learned-\w+|forgot) changed=true/g) ?? [],
  };
}

/** Kills the server three times while the mails are delivered to bob. Each must arrive once, with a verdict. */
async function expectNoneLost(system, total) {
  const lineCount = async () => Number(await system.sh("wc -l </var/log/spamml.log"));
  const first = await lineCount();
  const ids = Array.from({ length: total }, (_, at) => `many-${at}`);
  const mails = ids.map((id, at) => withId(id, at % 2 ? SPAM_MAIL : NORMAL_MAIL));
  const sending = system.send("bob@example.test", mails);
  for (const share of [0.2, 0.4, 0.6]) {
    await expect.poll(lineCount, { ...SLOWLY, interval: 10 }).toBeGreaterThan(first + share * total);
    await system.sh("systemctl kill --signal KILL spamml; systemctl start spamml; postqueue -f");
  }
  const sent = await sending;
  expect(sent).toMatchObject({ accepted: total, refused: 0 });
  await expect.poll(() => system.sh("postqueue -f; postqueue -j"), { ...SLOWLY, interval: 500 }).toBe("");
  const stored = await system.sh(
    "doveadm -f tab fetch -u bob 'hdr.message-id hdr.x-spam-status' header Message-ID '<many-'",
  );
  const verdicts = Array.from(stored.matchAll(/^<(many-\d+)@\S+\t(\w*)/gm), ([, id, verdict]) => `${id} ${verdict}`);
  expect(verdicts.sort()).toEqual(ids.map((id, at) => `${id} ${at % 2 ? "Yes" : "No"}`).sort());
  return sent;
}

describe.skipIf(!hasMailSystem)("the whole mail server of docs/mail.md", () => {
  const system = mailSystem(START, TRAIN, "3. Postfix", "4. Dovecot");
  const { imap, deliver, move, upload, corrections } = people(system);

  test("passes its own check, and a reload does not end it", async () => {
    await system.sh("systemctl reload spamml");
    expect(await system.follow("5. Check it")).toMatch(/"status":"ok".*"model":"trained".*\/5\.0/s);
  });

  test("files by the verdict that filter gives, whatever a sender claims", async () => {
    const forged = "X-Spam-Flag: YES\nX-Spam-Level: *****\nx-spam-flag: YES\nX-Spam-Report: bad,\n\tvery bad\n";
    const [spam, normal] = [await deliver("alice", SPAM_MAIL), await deliver("alice", forged + NORMAL_MAIL)];
    expect([spam.folder, normal.folder]).toEqual(["Junk", "INBOX"]);
    const filtered = await system.sh("spamml filter -m /var/lib/spamml/model.json", withId(normal.id, NORMAL_MAIL));
    expect(normal.text.match(/^x-spam.*|very bad/gim)).toEqual(filtered.match(/^X-Spam.*/gm));
  });

  test("mail from a sender who logged in is left alone", async () => {
    const { folder, text } = await deliver("alice", SPAM_MAIL, "bob");
    expect([folder, /X-Spam/.test(text)]).toEqual(["INBOX", false]);
  });

  test("after a move to Junk, the next such spam lands there for that user only, even under a new model", async () => {
    const { missed, similar } = pairAbout("zorblax kratom backlink exchange");
    const first = await deliver("alice", missed);
    expect(first.folder).toBe("INBOX");
    await move("alice", first, "Junk");
    const folders = async () => [(await deliver("alice", similar)).folder, (await deliver("bob", similar)).folder];
    expect(await folders()).toEqual(["Junk", "INBOX"]);
    await system.follow(TRAIN);
    expect(await folders()).toEqual(["Junk", "INBOX"]);
  });

  test("a move out of Junk is a pardon, unless it is to a bin", async () => {
    const before = await corrections();
    for (const bin of ["Trash", "Deleted Items", "Deleted Messages", "Roskakori"]) {
      await imap("alice", "", `-X 'CREATE "${bin}"'`);
      expect(await move("alice", await deliver("alice", SPAM_MAIL), bin)).toMatchObject({ folder: bin });
    }
    expect(await corrections()).toEqual(before);
    const offer = mail("claim your bonus at the quuxley allotment society prize draw", "urgent offer");
    await move("alice", await deliver("alice", offer), "INBOX");
    expect(await corrections()).toEqual([...before, "learned-normal changed=true"]);
    expect((await deliver("alice", offer.replace("your", "a"))).folder).toBe("INBOX");
  });

  test("a client that moves by APPEND corrects too", async () => {
    const { missed, similar } = pairAbout("wibbleton vape sponsorship scheme");
    const first = await deliver("alice", missed);
    await upload("alice", first, "Junk");
    const second = await deliver("alice", similar);
    await upload("alice", first, "INBOX");
    expect([first.folder, second.folder, (await deliver("alice", similar)).folder]).toEqual(["INBOX", "Junk", "INBOX"]);
    await upload("alice", second, "INBOX");
    expect((await corrections()).slice(-3).join()).toMatch(/^learned-spam.*,forgot.*,learned-normal/);
  });

  test("it lists what it judged, and takes a correction by id", async () => {
    const one = await deliver("bob", mail("minutes of the flimflam steering group", "flimflam"));
    const spamml = (words) => system.sh(`runuser -u spamml -- spamml ${words} -m /var/lib/spamml/model.json`);
    const { id, action, user } = JSON.parse(await spamml("history --json --subject flimflam"));
    expect([one.folder, action, user]).toEqual(["INBOX", "passed", expect.stringMatching(/^bob/)]);
    await spamml(`learn --spam --id ${id} --user bob --users /var/lib/spamml/users`);
    expect((await deliver("bob", mail("more minutes of the flimflam steering group", "flimflam"))).folder).toBe("Junk");
    await expect
      .poll(() => system.sh("cat /var/log/spamml.log"))
      .not.toMatch(/not remembered|not written|not refreshed/);
  });

  test("Dovecot had nothing to complain of", async () => {
    expect(await system.sh("cat /var/log/dovecot.log")).not.toMatch(/Error|Fatal|Panic/);
  });

  test("while spamml is down, a user can still move mail", async () => {
    const one = await deliver("alice", NORMAL_MAIL);
    await system.sh("systemctl kill --signal KILL spamml");
    expect(await move("alice", one, "Junk")).toMatchObject({ folder: "Junk" });
    await system.sh("systemctl start spamml");
  });

  test("killing spamml during 1,000 deliveries loses none", async () => {
    expect((await expectNoneLost(system, 1000)).deferred).toBeGreaterThan(0);
  });

  test("with --reject, Postfix refuses spam during the session", async () => {
    await system.sh("sed -i 's/--allow-tell/& --reject 5/' /etc/systemd/system/spamml.service");
    await system.sh("systemctl kill --signal KILL spamml; systemctl start spamml");
    expect(await system.send("bob@example.test", [SPAM_MAIL, NORMAL_MAIL])).toMatchObject({ accepted: 1, refused: 1 });
    await expect
      .poll(() => system.sh("cat /var/log/postfix.log"), SLOWLY)
      .toMatch(/5.7.1 This message was refused as spam/);
  });

  test("the milter joins any other, once", async () => {
    await system.sh("postconf smtpd_milters=unix:opendkim/opendkim.sock");
    for (const _ of [1, 2]) await system.follow("3. Postfix");
    expect(await system.sh("postconf -h smtpd_milters")).toMatch(
      /^unix:opendkim\/opendkim.sock, \{[^{]*11332[^{]*\}$/m,
    );
  });

  test.skipIf(!program("systemd-analyze"))("systemd finds the unit sound, and well confined", async () => {
    const unit = "/etc/systemd/system/spamml.service";
    expect(await system.sh(`systemd-analyze verify --recursive-errors=no ${unit} 2>&1`)).not.toMatch(/spamml/);
    expect(await system.sh(`systemd-analyze security --offline=true --threshold=20 ${unit}`)).toMatch(/exposure.* OK/);
  });
});

describe.skipIf(!hasMailSystem || !["opendkim-testmsg", "opendmarc", "dnsmasq"].every(program))(
  "beside OpenDKIM and OpenDMARC",
  () => {
    const system = mailSystem(START, TRAIN, "4. Dovecot");
    const { deliver, write } = people(system);
    const from = (sender, one) => `Date: Mon, 2 Mar 2026 09:15:31 +0000\n${one.replace("sender@example.org", sender)}`;
    const ofShop = (number) =>
      from("Shop <news@example.com>", mail(`the schedule and notes for project ${number}`, "review"));
    const signed = async (one) => (await system.sh("sign", one.replaceAll("\n", "\r\n"))).replaceAll("\r", "");

    beforeAll(async () => {
      await system.sh("check-senders </dev/null >/var/log/checks.log 2>&1");
      await system.sh("postconf 'smtpd_milters = inet:127.0.0.1:8891, inet:127.0.0.1:8893'");
      for (const heading of ["3. Postfix", "Beside OpenDKIM and OpenDMARC"]) await system.follow(heading);
    });

    test("a forgery of a known sender is filed, even with a planted pass, and the sender's own mail is not", async () => {
      for (const number of [1, 2, 3])
        expect((await deliver("alice", await signed(ofShop(number)))).text).toMatch(/dmarc=pass/);
      await system.sh(
        "cd /srv/training; rm normal; cp -r /home/alice/Maildir/new normal; chmod -R a+rX normal; cat >normal/texts.mbox",
        mbox(texts("normal", 150).map((text) => mail(text))),
      );
      await system.sh("cat >/srv/training/spam", mbox(texts("spam", 150).map((text) => mail(text))));
      await system.follow(TRAIN);
      const planted =
        "Authentication-Results: mail.example.test; dkim=pass header.d=example.com; dmarc=pass header.from=example.com\n";
      const folders = [];
      for (const one of [ofShop(4), planted + planted + ofShop(5), await signed(ofShop(6))])
        folders.push((await deliver("bob", one)).folder);
      expect(folders).toEqual(["Junk", "Junk", "INBOX"]);
      expect(await system.sh("spamml history --explain -m /var/lib/spamml/model.json")).toMatch(
        /from example.com, whose mail always passes/,
      );
    });

    test("a reply gets through to the user who wrote, whatever its words", async () => {
      const pitch = from("sam@example.net", SPAM_MAIL);
      expect((await deliver("alice", pitch)).folder).toBe("Junk");
      await write(
        "alice",
        "sales@example.net",
        `Message-ID: <question@example.test>\n${from("alice@example.test", NORMAL_MAIL)}`,
      );
      await expect.poll(() => system.sh("ls /var/lib/spamml/users"), SLOWLY).toBe("alice.corrections\n");
      const reply = `In-Reply-To: <question@example.test>\n${pitch}`;
      expect([(await deliver("alice", reply)).folder, (await deliver("bob", reply)).folder]).toEqual(["INBOX", "Junk"]);
    });
  },
);

describe.skipIf(!hasMailSystem)("Postfix without a milter", () => {
  const system = mailSystem(START, TRAIN, "Postfix without a milter", "4. Dovecot");
  const { deliver, move } = people(system);

  test("gives each user their own verdict", async () => {
    const { missed, similar } = pairAbout("zorblax kratom backlink exchange");
    await move("alice", await deliver("alice", missed), "Junk");
    expect([(await deliver("alice", similar)).folder, (await deliver("bob", similar)).folder]).toEqual([
      "Junk",
      "INBOX",
    ]);
  });

  test("keeps mail in its queue while spamml is down", async () => {
    await expectNoneLost(system, 150);
    expect(await system.sh("cat /var/log/postfix.log")).toMatch(/relay=spamml.*status=deferred/);
  });
});
