import { expect, test } from "vitest";
import { formOf } from "../../src/message/message";
import { parseMessage } from "../../src/message/parse";
import { SPAM_MAIL, workspace } from "../helpers";

const PASTED = [
  "\n",
  " ",
  "\r\n\r\n\t",
  "\u00a0\n\u200b",
  "-----Original Message-----\n",
  "\n\n---------- Forwarded message ---------\n",
  "-------- Ursprüngliche Nachricht --------\r\n",
  "Begin forwarded message:\n\n",
  "________________________________\n",
  "Original Message\nMessage ID\t<1@example.org>\nFrom:\tA\n\nDownload Original\tCopy to clipboard\n",
]
  .map((preamble) => preamble + SPAM_MAIL)
  .concat(SPAM_MAIL.replace(/^(?=.)/gm, "    "));

test.each(PASTED)("a pasted mail is a mail: %j", async (pasted) => {
  expect(await parseMessage(pasted)).toEqual(await parseMessage(SPAM_MAIL));
  expect(formOf(await parseMessage(pasted))).toBe("mail");
  expect(formOf(await parseMessage(pasted, "text"))).toBe("text");
});

test.each(["\n hello", "--- Note ---\nCall me: today", "Original message\nwas lost"])(
  "%j stays whole",
  async (text) => {
    const message = await parseMessage(text);
    expect([formOf(message), message.text]).toEqual(["text", text]);
  },
);

test("a pasted mail scores the same from a file and from a pipe", () => {
  const { scores } = workspace(Object.fromEntries(PASTED.map((one, at) => [`pasted${at}`, one])));
  const [plain] = scores("predict -m starter", SPAM_MAIL);
  expect(scores("predict -m starter pasted* -", PASTED[0])).toEqual(Array(PASTED.length + 1).fill(plain));
});
