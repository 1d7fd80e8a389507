import { describe, expect, test } from "vitest";
import { History } from "../../src/history/store";
import { mail, SPAM_MAIL, trainedWorkspace } from "../helpers";
import { check, startServer } from "../serve/clients";
import { executablePath, expectUsable, pageOpener, TOKEN } from "./browser";

const HOSTILE = `</script><img src=x onerror=window.hacked=1>\u202e${"long".repeat(35)}`;

describe.skipIf(!executablePath)("the review page", () => {
  const open = pageOpener();

  async function signedIn(url, options?) {
    const opened = await open(url, options);
    await opened.page.keyboard.insertText(TOKEN);
    await opened.page.keyboard.press("Enter");
    await opened.page.locator(".mail").first().waitFor();
    return opened;
  }

  test("has the doubtful first among 10,000, fits a phone, and keeps a subject text", async () => {
    const space = trainedWorkspace();
    const history = new History(space.path("spamml.model.json"), console.error);
    const why = {
      summary: HOSTILE,
      kinds: { wording: 1 },
      reasons: [{ group: "words", feature: HOSTILE, contribution: 1 }],
    };
    const entries = Array.from({ length: 10_000 }, (_, at) => {
      const score = (at - 6000.25) / 100;
      const label = at === 6200 ? "unsure" : score > 0 ? "spam" : "normal";
      const subject = `mail ${at}. ${HOSTILE}`;
      return {
        id: `${at}`,
        action: "passed",
        via: "filter",
        from: HOSTILE,
        subject,
        label,
        score,
        probability: 0.5,
        why,
      } as const;
    });
    history.add([...entries, { ...entries[6001], action: "learned-normal" }]);
    const { url } = await startServer(space, "--http 0", { SPAMML_TOKEN: TOKEN });
    expect(await (await fetch(`${url}/review`)).text()).not.toContain("mail 6200");
    const { page, staysInert } = await signedIn(`${url}/review`, { viewport: { width: 320, height: 700 } });
    const first = async (count) =>
      (await page.locator(".mail h3").allTextContents()).slice(0, count).map((text) => text.split(".")[0]);
    expect(await first(3)).toEqual(["mail 6200", "mail 6000", "mail 5999"]);
    await page.locator(".mail summary").first().press("Enter");
    await page.getByRole("button", { name: "Next" }).press("Enter");
    await page.getByText("51 to 100 of 10,000 mails").waitFor();
    expect(await page.evaluate("document.activeElement.id")).toBe("mails-title");
    await page.getByLabel("Sender or subject").fill("MAIL 6001.");
    await page.getByText("1 mail.").waitFor();
    expect(await page.locator(".tag").allTextContents()).toEqual(["spam", "corrected: normal"]);
    await page.locator(".mail summary").press("Enter");
    await page.getByText("As a table").press("Enter");
    expect((await page.locator("#weeks td").allTextContents()).slice(1)).toEqual(["10,000", "3,998", "0", "1"]);
    for (const colorScheme of ["light", "dark"] as const) {
      await page.emulateMedia({ colorScheme });
      await expectUsable(page);
    }
    await staysInert();
  });

  test("corrects a mail and lists its sender for its user, by keyboard", async () => {
    const space = trainedWorkspace();
    const { url, spamd } = await startServer(space, "--http 0 --spamd 0 --users users --remember", {
      SPAMML_TOKEN: TOKEN,
    });
    const isSpamFor = async (user, one) => /Spam: True/.test(await check(spamd, one, user));
    expect(await isSpamFor("ann", SPAM_MAIL)).toBe(true);
    const { page, staysInert } = await signedIn(`${url}/review`);
    expect(await page.locator(".why").textContent()).toMatch(
      /^It looks like spam, mostly for its wording. Single reasons: “\w+/,
    );
    const press = async (keys, outcome) => {
      for (const key of keys.split(" ")) await page.keyboard.press(key);
      await page.locator(".outcome", { hasText: outcome }).waitFor();
    };
    await page.locator(".mail summary").focus();
    await press("Tab Enter", "Learned as normal.");
    expect([await isSpamFor("ann", SPAM_MAIL), await isSpamFor("bob", SPAM_MAIL)]).toEqual([false, true]);
    const other = mail("the agenda for lunch");
    await press("Tab Tab Tab Enter", "sender@example.org is blocked");
    expect([await isSpamFor("ann", other), await isSpamFor("bob", other)]).toEqual([true, false]);
    await press("Shift+Tab Enter", "sender@example.org is allowed");
    expect(space.json("senders --user ann --users users")).toEqual([{ sender: "sender@example.org", action: "allow" }]);
    expect(await page.locator(".tag").allTextContents()).toEqual(["spam", "corrected: normal", "sender allowed"]);
    await press("Enter", "is on no list");
    await staysInert();
  });
});
