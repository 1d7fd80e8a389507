import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { mbox, NORMAL_MAIL, SPAM_MAIL, trainedWorkspace } from "../helpers";

const space = trainedWorkspace({
  "[1].mbox": mbox([NORMAL_MAIL, SPAM_MAIL]),
  "lines.txt": "free cash prize\n\nagenda and notes\n",
  "lines.txt:9": "a file of that name\n",
  "rows.csv": "id,text\n1,free cash prize for you\n2,agenda and notes of ours\n",
  "a.eml": SPAM_MAIL,
  "b.eml": NORMAL_MAIL,
});
execFileSync("tar", ["-cf", "mail.tar", "a.eml", "b.eml"], { cwd: space.home });

test("each source that is printed gives that message back", () => {
  const all = space.json("predict [1].mbox lines.txt rows.csv mail.tar").reverse();
  expect(all).toHaveLength(8);
  expect(space.json(["predict", ...all.map(({ source }) => source)])).toEqual(all);
  expect(space.ok("learn --spam lines.txt:3").out).toContain("Learned 1 message");
});

test("a file of that very name comes first, and a number that no message has is refused", () => {
  expect(space.json("predict lines.txt:9")).toMatchObject([{ source: "lines.txt:9:1" }]);
  space.refuses("predict lines.txt:2", /lines.txt:2: the file has no such message/);
  space.refuses("predict gone.txt:2", /no such file/);
});
