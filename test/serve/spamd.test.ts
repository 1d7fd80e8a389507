import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { deflateSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { mail, NORMAL_MAIL, program, SPAM_MAIL, trainedWorkspace, workspace } from "../helpers";
import { answerOn, ask, check, request } from "./clients";

describe("a running server", () => {
  const space = trainedWorkspace();
  let port: number;
  beforeAll(async () => {
    const server = await space.serve("--spamd 0 --allow-tell");
    expect(server.address).toMatch(/^127\.0\.0\.1:/);
    ({ port } = server);
  });

  test.each([
    ["PING SPAMC/1.5\r\n\r\n", /^SPAMD\/1.5 0 PONG\r\n$/],
    ["SKIP SPAMC/1.5\r\n\r\n", /^$/],
    [request("CHECK SPAMC/1.5", SPAM_MAIL), /^SPAMD\/1.1 0 EX_OK\r\nSpam: True ; \d+\.\d \/ 5\.0\r\n\r\n$/],
    [`CHECK SPAMC/1.2\r\n\r\n${NORMAL_MAIL}`, /Spam: False/],
    [request("REPORT SPAMC/1.2", SPAM_MAIL), /^SPAMD\/1.1 0 EX_OK\r\nSpam: True ; [\d.]+ \/ 5.0\r\n\r\n.* words /s],
    [request("REPORT_IFSPAM SPAMC/1.5", NORMAL_MAIL), /Content-length: 0\r\nSpam: False.*\r\n\r\n$/],
    [request("HEADERS SPAMC/1.5", SPAM_MAIL), /\r\n\r\nX-Spam-Flag: YES.*Subject: urgent offer\n\n$/s],
    [request("CHECK SPAMC/1.5", `${SPAM_MAIL}${"free cash ".repeat(50_000)}`), /Spam: True/],
    [
      request("SYMBOLS SPAMC/1.5", mail("x", "s", "X-Pad: 0123456789\n".repeat(130_000))),
      /Spam: False.*SPAMML_SKIPPED$/s,
    ],
    [request("CHECK SPAMC/1.5", deflateSync(SPAM_MAIL), "Compress: zlib\r\n"), /Spam: True/],
    ["HELLO\r\n\r\n", /^SPAMD\/1.1 76 /],
    ["CHECK SPAMC/1.5\r\nContent-length: 99\r\n\r\nshort", /^SPAMD\/1.1 76 /],
    ["CHECK SPAMC/1.5\r\nContent-length: 99999999999\r\n\r\n", /^SPAMD\/1.1 65 /],
    [request("CHECK SPAMC/1.5", "not zlib", "Compress: zlib\r\n"), /^SPAMD\/1.1 65 /],
    [
      request("CHECK SPAMC/1.5", deflateSync(Buffer.alloc(2 ** 26 + 1)), "Compress: zlib\r\n"),
      /^SPAMD\/1.1 65 .*64 MiB/,
    ],
  ])("answers request %#", async (bytes, pattern) => expect(await ask(port, bytes)).toMatch(pattern));

  test("normal mail gets no flag, as spamass-milter takes any flag for spam", async () => {
    const answer = await ask(port, request("PROCESS SPAMC/1.5", `X-Spam-Flag: YES\n${NORMAL_MAIL}`));
    expect(answer).toMatch(/\r\n\r\nX-Spam-Status: No, /);
    expect(answer).not.toMatch(/X-Spam-Flag/);
  });

  test("the tests end where rspamd expects: at autolearn, with a version after it", async () => {
    const answer = await ask(port, request("HEADERS SPAMC/1.5", SPAM_MAIL));
    expect(answer).toMatch(/tests=SPAMML_SPAM autolearn=\w+ version=\d\.\d\.\d/);
  });

  test.each([SPAM_MAIL, NORMAL_MAIL, mail("x", "s", "X-Pad: 0123456789\n".repeat(130_000))])(
    "the rows below the report's dashes, which Postal adds up, give the points: %#",
    async (one) => {
      const [head, table] = (await ask(port, request("REPORT SPAMC/1.2", one))).split(/^---.*\n/m);
      const rows = table.trimEnd().split("\n");
      const sum = rows.reduce((total, row) => total + Number(/^([- ]?[\d.]+) +\w+ /.exec(row)[1]), 0);
      expect(sum).toBeCloseTo(Number(/; (\S+) \//.exec(head)[1]));
    },
  );

  test("a client that stalls holds up no other", async () => {
    const slow = connect(port, "127.0.0.1");
    slow.write("CHECK SPAMC/1.5\r\nContent-length: 500\r\n\r\nSubj");
    expect(await check(port, SPAM_MAIL)).toMatch(/Spam: True/);
    slow.destroy();
  });

  describe.skipIf(!program("spamc"))("spamc", () => {
    const spamc = (flags, input) =>
      spawnSync(program("spamc"), ["-x", "-d", "127.0.0.1", "-p", `${port}`, ...flags], { input, encoding: "utf8" });

    test("gets each kind of answer", () => {
      expect([SPAM_MAIL, NORMAL_MAIL].map((one) => spamc(["-c"], one).status)).toEqual([1, 0]);
      const marked = space.ok("filter", SPAM_MAIL).out;
      for (const flags of [[], ["--headers"]])
        expect(spamc(flags, SPAM_MAIL).stdout.replace(/ autolearn=\S+ version=\S+/, "")).toBe(marked);
      expect(spamc(["-y"], SPAM_MAIL).stdout).toBe("SPAMML_SPAM");
      expect(spamc(["-R"], NORMAL_MAIL).stdout).toMatch(/^-?[\d.]+\/5\.0\n.*not spam/);
      expect(spamc(["-r"], NORMAL_MAIL)).toMatchObject({ status: 0, stdout: "" });
      expect(spamc(["-K"], "").status).toBe(0);
    });

    test("corrects it", () => {
      const missed = mail("agenda for the zorblax meeting");
      expect(spamc(["-L", "spam"], missed).stdout).toMatch(/successfully/);
      expect(spamc(["-L", "spam"], missed).stdout).toMatch(/already/);
      expect(spamc(["-c"], missed).status).toBe(1);
      expect(spamc(["-L", "forget"], missed).stdout).toMatch(/successfully/);
      expect(spamc(["-c"], missed).status).toBe(0);
    });
  });
});

test("it follows the model file, but not into damage", async () => {
  const space = trainedWorkspace();
  const { port } = await space.serve("--spamd 0");
  expect(await ask(port, request("TELL SPAMC/1.5", SPAM_MAIL, "Message-class: ham\r\nSet: local\r\n"))).toMatch(
    /^SPAMD\/1.1 77 /,
  );
  space.ok("train normal.txt spam.txt");
  expect(await check(port, NORMAL_MAIL)).toMatch(/Spam: True/);
  writeFileSync(space.path("spamml.model.json"), "{");
  expect(await check(port, NORMAL_MAIL)).toMatch(/Spam: True/);
});

test.skipIf(!program("spamc"))("spamc -L fails when corrections are not allowed", async () => {
  const { port } = await trainedWorkspace().serve("--spamd 0");
  const { status, stdout } = spawnSync(program("spamc"), ["-d", "127.0.0.1", "-p", `${port}`, "-L", "spam"], {
    input: SPAM_MAIL,
    encoding: "utf8",
  });
  expect([status > 0, stdout]).toEqual([true, ""]);
});

test("it drops a silent client, and takes only so many", async () => {
  const { port } = await trainedWorkspace().serve("--spamd 0 --idle-timeout 2 --max-connections 1");
  const silent = connect(port, "127.0.0.1");
  await once(silent, "connect");
  expect(await check(port, SPAM_MAIL).catch(() => "")).toBe("");
  expect(await answerOn(silent)).toMatch(/^SPAMD\/1.1 79 /);
});

describe("a client that stops reading", () => {
  const space = trainedWorkspace();
  const attached = mail("x".repeat(60 * 2 ** 20), "note", "Content-Type: image/png\n");
  const large = request("PROCESS SPAMC/1.5", deflateSync(attached, { level: 1 }), "Compress: zlib\r\n");
  async function stalled(port) {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    socket.write(large);
    await once(socket, "readable");
    return { socket, status: socket.read(13).toString() };
  }

  test("counts toward the cap on memory until it has gone", async () => {
    const { port, child } = await space.serve("--spamd 0 --idle-timeout 600");
    const clients = [];
    for (let count = 0; count < 9; count++) clients.push(await stalled(port));
    expect(clients.map(({ status }) => status.split(" ")[1]).join()).toBe("0,0,0,0,0,0,0,0,75");
    expect(await check(port, SPAM_MAIL)).toMatch(/Spam: True/);
    for (const { socket } of clients) socket.destroy();
    await expect.poll(async () => (await stalled(port)).status, { timeout: 20_000 }).toMatch(/ 0 /);
    child.kill("SIGKILL");
  });

  test("is dropped, and does not keep the server from stopping", async () => {
    const { port, child } = await space.serve("--spamd 0 --idle-timeout 1 --max-connections 1");
    await stalled(port);
    await expect.poll(() => check(port, SPAM_MAIL).catch(() => ""), { timeout: 8000 }).toMatch(/Spam: True/);
    await expect.poll(async () => (await stalled(port)).status).toMatch(/ 0 /);
    child.kill("SIGTERM");
    expect(await child.exited).toBe(0);
  });
});

test("on SIGTERM it finishes its requests, and removes its socket", async () => {
  const space = trainedWorkspace();
  const path = space.path("spamd.sock");
  const killed = await space.serve(`--spamd ${path}`);
  killed.child.kill("SIGKILL");
  await killed.child.exited;
  const { child } = await space.serve(`--spamd ${path}`);
  const bytes = request("CHECK SPAMC/1.5", SPAM_MAIL);
  const client = connect(path);
  client.write(bytes.subarray(0, 60));
  await answerOn(connect(path).end("PING SPAMC/1.5\r\n\r\n"));
  child.kill("SIGTERM");
  await expect.poll(() => existsSync(path), { timeout: 20_000 }).toBe(false);
  expect(await answerOn(client.end(bytes.subarray(60)))).toMatch(/Spam: True/);
  expect(await child.exited).toBe(0);
});

test("it never falls back on the starter", () => void workspace().refuses("serve --spamd 0", /no such model/));
