import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { withLock } from "../../src/memory/lock";
import { lines, mail, texts, trainedWorkspace } from "../helpers";
import { check, milterClient, startServer, tell } from "./clients";

const MISSED = mail("notes on the zorblax kratom backlink exchange for your blog", "guest post");
const SIMILAR = mail("more notes on the zorblax kratom backlink exchange for your blog", "Re: guest post");
const FLAGS = "--spamd 0 --milter 0 --allow-tell --users users";

const space = trainedWorkspace({ "more.txt": lines(texts("spam", 140, 5)) });
const model = readFileSync(space.path("spamml.model.json"));
let server: Awaited<ReturnType<typeof startServer>>;
const isSpamFor = async (user, one = SIMILAR) => /Spam: True/.test(await check(server.spamd, one, user));

beforeAll(async () => {
  server = await startServer(space, FLAGS);
  expect(await isSpamFor("ann")).toBe(false);
  for (const user of ["ann", "cy@example.org"])
    expect(await tell(server.spamd, "spam", MISSED, user)).toMatch(/DidSet/);
});

test("a user's correction moves nobody else's verdicts", async () => {
  expect(await Promise.all(["ann", "Ann", "bob", undefined].map((user) => isSpamFor(user)))).toEqual([
    true,
    true,
    false,
    false,
  ]);
  expect(readFileSync(space.path("spamml.model.json")).equals(model)).toBe(true);
  expect(statSync(space.path("users")).mode & 0o077).toBe(0);
});

test.each([
  [["cy@example.org"], true],
  [["Cy+shop@Example.org"], true],
  [["ann@example.org"], true],
  [["cy@example.net"], false],
  [["cy@example.org", "bob@example.org"], false],
])("the milter's sole recipient chooses: %j", async (to, isSpam) => {
  const replies = await (await milterClient(server.milter)).deliver(SIMILAR, { to });
  expect(replies).toContain(`i 0 X-Spam-Flag ${isSpam ? "YES" : "NO"}`);
});

test("forgetting gives the shared verdict again", async () => {
  const shared = await check(server.spamd, SIMILAR);
  await tell(server.spamd, "spam", MISSED, "dee");
  expect(await check(server.spamd, SIMILAR, "dee")).not.toBe(shared);
  expect(await tell(server.spamd, "forget", MISSED, "dee")).toMatch(/DidRemove/);
  expect(await check(server.spamd, SIMILAR, "dee")).toBe(shared);
});

test("a name is never a path", async () => {
  const before = readdirSync(space.home);
  for (const user of ["../spamml.model.json", "..", space.path("outside"), "Zoà", "n".repeat(500)]) {
    expect(await tell(server.spamd, "spam", MISSED, user)).toMatch(/DidSet/);
    expect(await isSpamFor(user)).toBe(true);
  }
  expect(readdirSync(space.home)).toEqual(before);
});

test("a user whose file is damaged gets the shared verdict, and the log says so", async () => {
  writeFileSync(space.path("users/eve.corrections"), "something else entirely");
  expect(await check(server.spamd, SIMILAR, "eve")).toBe(await check(server.spamd, SIMILAR));
  await expect.poll(() => server.log.join("\n")).toMatch(/shared model alone.*eve\.corrections/);
});

test("after a shared correction, a user's mail does not wait for their layer to be fitted again", async () => {
  expect(await isSpamFor("ann")).toBe(true);
  // While the journal is locked, no fit of it can end.
  await withLock(space.path("users/ann.corrections"), async () => {
    await tell(server.spamd, "ham", mail("minutes of the quokka meeting"));
    expect([await isSpamFor("ann"), await isSpamFor("ann"), await isSpamFor("bob")]).toEqual([true, true, false]);
  });
});

test("corrections outlive the shared model and the server, and outweigh shared ones", async () => {
  space.ok("train more.txt normal.txt");
  expect([await isSpamFor("ann"), await isSpamFor("bob")]).toEqual([true, false]);
  server.child.kill("SIGKILL");
  server = await startServer(space, FLAGS);
  expect([await isSpamFor("ann"), await isSpamFor("bob")]).toEqual([true, false]);
  await tell(server.spamd, "spam", SIMILAR);
  await tell(server.spamd, "ham", SIMILAR, "flo");
  expect([await isSpamFor("bob"), await isSpamFor("flo")]).toEqual([true, false]);
});
