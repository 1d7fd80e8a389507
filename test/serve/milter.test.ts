import { connect } from "node:net";
import { beforeAll, describe, expect, test } from "vitest";
import { mail, NORMAL_MAIL, SPAM_MAIL, trainedWorkspace } from "../helpers";
import { answerOn, frame, milterClient, offer, startServer } from "./clients";

const space = trainedWorkspace();

/** The replies that put on a mail what `filter` does. */
function marks(one) {
  const [flag, status] = space.ok("filter", one).out.replaceAll(": ", " ").split("\n");
  return [`i 0 ${status}`, `i 0 ${flag}`, "c"];
}

describe("with no flags", () => {
  const [spam, normal] = [SPAM_MAIL, NORMAL_MAIL].map(marks);
  let server: Awaited<ReturnType<typeof startServer>>;
  beforeAll(async () => {
    server = await startServer(space, "--milter 0 --idle-timeout 2");
  });

  test("one connection carries several mails, and an abort leaves nothing behind", async () => {
    const client = await milterClient(server.milter);
    expect(await client.deliver(SPAM_MAIL)).toEqual(spam);
    expect(await client.deliver(NORMAL_MAIL)).toEqual(normal);
    await client.begin(`X-Spam-Flag: NO\n${SPAM_MAIL}`);
    client.send("A");
    expect(await client.deliver(NORMAL_MAIL)).toEqual(normal);
    client.send("Q");
    expect(await client.next()).toBe("closed");
  });

  test("folded headers, other charsets and a body in many pieces get the verdict of filter", async () => {
    const large = mail(`café ${"the agenda and free cash\n".repeat(12_000)}`, "a naïve\n\turgent offer");
    expect(await (await milterClient(server.milter)).deliver(large)).toEqual(marks(large));
  });

  test("forged headers are removed, the last first", async () => {
    const forged = `X-Spam-Flag: NO\nX-Spam-Level: *\nx-spam-flag : NO\nX-Spam-Flagged: kept\n${SPAM_MAIL}`;
    const replies = await (await milterClient(server.milter)).deliver(forged);
    expect(replies.filter((reply) => reply[0] === "m")).toEqual([
      "m 2 x-spam-flag",
      "m 1 X-Spam-Level",
      "m 1 X-Spam-Flag",
    ]);
  });

  /** As Stalwart does it: trimmed headers, and then the whole mail as the body. */
  async function sendWhole(daemon, one) {
    const client = await milterClient(server.milter);
    client.send("D", `C{daemon_name}\0${daemon}\0`);
    await client.begin(`${one.slice(0, one.indexOf("\n\n"))}\n\n${one}`);
    return client.finish();
  }

  test("a body that is the whole mail is read as that from Stalwart, and from no other server", async () => {
    const body = Buffer.from("click to claim your free cash prize, winner of the casino bonus").toString("base64");
    const encoded = mail(body, "a\n\tnote", "Content-Transfer-Encoding:   base64\n");
    expect(marks(encoded)).toContain("i 0 X-Spam-Flag YES");
    expect(await sendWhole("Stalwart v0.13.2", encoded)).toEqual(marks(encoded));
    expect(await sendWhole("Stalwart v0.13.2", `X-Spam-Flag: NO\n${encoded}`)).toEqual([
      "m 1 X-Spam-Flag",
      ...marks(encoded),
    ]);
    const pitch = mail("the agenda", "notes", "X-Note: free cash prize winner casino bonus claim cheap pills loan\n");
    expect(await sendWhole("mx.example.org", pitch)).toEqual(
      marks(pitch.replace("\n\n", `\n\n${pitch.split("\n\n")[0]}\n\n`)),
    );
    const client = await milterClient(server.milter);
    client.send("D", "C{daemon_name}\0Stalwart v9\0");
    expect(await client.deliver(encoded)).toEqual(marks(encoded));
  });

  test("version 2, which cannot insert headers, has them added", async () => {
    const replies = await (await milterClient(server.milter, 2)).deliver(SPAM_MAIL);
    expect(replies).toEqual(["h X-Spam-Flag YES", spam[0].replace("i 0", "h"), "c"]);
  });

  test.each(["", null])("a sender who logged in is left alone, and the next is not (login: %j)", async (login) => {
    const client = await milterClient(server.milter);
    expect(await client.deliver(SPAM_MAIL, { login: "ann" })).toEqual(["a"]);
    expect(await client.deliver(SPAM_MAIL, { login })).toEqual(spam);
  });

  test("a mail past the size limit passes, marked as skipped", async () => {
    const replies = await (await milterClient(server.milter)).deliver(SPAM_MAIL + "x".repeat(2 ** 26));
    expect(replies.join()).toMatch(/SPAMML_SKIPPED.*X-Spam-Flag NO,c$/);
  });

  test("a mail that cannot be handled fails for now, and the next is served", async () => {
    const client = await milterClient(server.milter);
    expect(await client.deliver("X-Spam-Flag: NO\n".repeat(1001) + SPAM_MAIL)).toEqual(["t"]);
    expect(await client.deliver(SPAM_MAIL)).toEqual(spam);
  });

  test.each([
    ["CHECK SPAMC/1.5\r\n\r\n", /a packet claims \d+ bytes/],
    [frame("M", "<a@example.org>\0"), /did not negotiate/],
    [offer(1, 0), /version 1 is too old/],
    [offer(6, 0, 0), /does not let milters add and change headers/],
  ])("a client that does not speak the protocol is dropped, and the log says why: %#", async (bytes, reason) => {
    expect(await answerOn(connect(server.milter, "127.0.0.1").end(bytes))).toBe("");
    await expect.poll(() => server.log.join("\n")).toMatch(reason);
  });

  test("it waits for a slow sender, but not for a mail server that falls silent within a mail", async () => {
    const [waiting, silent] = [await milterClient(server.milter), await milterClient(server.milter)];
    await silent.begin(SPAM_MAIL);
    expect(await silent.next()).toBe("closed");
    expect(await waiting.deliver(SPAM_MAIL)).toEqual(spam);
  });
});

test("--reject refuses from that many points up, and --level adds the stars", async () => {
  const points = Number(/score=(\S+)/.exec(marks(SPAM_MAIL)[0])[1]);
  const at = await startServer(space, `--milter 0 --reject ${points} --filter-authenticated`);
  const client = await milterClient(at.milter);
  expect(await client.deliver(SPAM_MAIL, { login: "ann" })).toEqual(["y 550 5.7.1 This message was refused as spam"]);
  const above = await startServer(space, `--milter 0 --reject ${points + 0.1} --level`);
  const replies = await (await milterClient(above.milter)).deliver(SPAM_MAIL);
  expect(replies).toEqual([`i 0 X-Spam-Level ${"*".repeat(points)}`, ...marks(SPAM_MAIL)]);
});

test("on SIGTERM it closes idle connections, and finishes the mail under way", async () => {
  const { child, milter } = await startServer(space, "--milter 0");
  const [idle, busy] = [await milterClient(milter), await milterClient(milter)];
  await busy.begin(SPAM_MAIL);
  child.kill("SIGTERM");
  expect(await idle.next()).toBe("closed");
  expect(await busy.finish()).toEqual(marks(SPAM_MAIL));
  expect(await child.exited).toBe(0);
});
