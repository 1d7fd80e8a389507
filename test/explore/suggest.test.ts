import { expect, test } from "vitest";
import { lines, workspace } from "../helpers";

const SHOPS = ["shoes", "hats", "bags", "toys"].map((name) => `news@${name}.example`);
const listOf = (action, senders) => senders.map((sender) => `${action} ${sender}`);
/** Five users love the shops and five hate them. Each also has a friend, whom at most two have named. */
const users = Object.fromEntries(
  Array.from({ length: 10 }, (_, at) => [
    `users/u${at}.senders`,
    lines([...listOf(at % 2 ? "allow" : "block", SHOPS), `allow friend${at >> 1}@home.example`]),
  ]),
);
const space = workspace({
  ...users,
  "users/fan.senders": lines([...listOf("allow", SHOPS.slice(0, 2)), "allow own@home.example"]),
  "users/foe.senders": lines([...listOf("block", SHOPS.slice(0, 2)), "block bags.example"]),
  "few/a.senders": "block a.example\n",
  "few/b.senders": "block a.example\n",
});
const suggested = (user) =>
  space
    .json(`senders --suggest --users users --user ${user}`)
    .map(({ action, sender }) => `${action} ${sender}`)
    .sort();

test("each user gets what those like them chose, and nothing that they have settled, or that few have named", () => {
  expect(suggested("fan")).toEqual(listOf("allow", SHOPS.slice(2)));
  expect(suggested("foe")).toEqual([`block ${SHOPS[3]}`]);
});

test("a sender whom two others have named stays hidden even from their twin", () => {
  space.write({ "users/twin.senders": lines(listOf("block", SHOPS)) });
  expect(suggested("twin").join()).not.toMatch(/friend|own@/);
});

test("reported senders count, on both sides", () => {
  const from = (sender) => `From: ${sender}\nTo: you@example.org\nSubject: Sale\n\nOur sale starts today.\n`;
  space.ok("senders --allow ann@example.org");
  space.ok("predict --remember", from("ann@example.org"));
  for (const user of ["u0", "u2", "u4"])
    space.ok(`learn --spam --users users --user ${user}`, from("deals@socks.example"));
  space.ok("learn --spam --users users --user new", from(SHOPS[0]));
  const found = suggested("new");
  expect(found).toEqual(expect.arrayContaining(["block deals@socks.example", `block ${SHOPS[1]}`]));
  expect(found.join()).not.toContain(SHOPS[0]);
});

test("a user with nothing in common is told so", () => {
  expect(space.ok("senders --suggest --users users --user nobody")).toMatchObject({
    out: "",
    err: expect.stringMatching(/Nothing to suggest/),
  });
});

test.each([
  ["--suggest --users few --user a", /too few users/],
  ["--suggest", /needs --user/],
  ["--suggest --users missing --user a", /missing/],
  ["--rank 3", /--rank is for --suggest/],
  ["--suggest --users users --user fan --block a.example", /--suggest/],
])("senders %s is refused", (flags, pattern) => void space.refuses(`senders ${flags}`, pattern));
