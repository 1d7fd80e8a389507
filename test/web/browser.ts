import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect } from "vitest";
import { program } from "../helpers";

export const TOKEN = "0123456789abcdef";
export const executablePath = process.env.CHROMIUM ?? program("chromium");

/** Starts Chromium for the tests of one suite, and gives a function that opens a page in it. */
export function pageOpener() {
  let browser: Awaited<ReturnType<typeof chromium.launch>>;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser.close());

  return async (url, options = {}) => {
    const page = await browser.newPage(options);
    const own = url.replace(/review$/, "");
    const troubles = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
    page.on("request", (sent) => sent.url().startsWith(own) || troubles.push(sent.url()));
    await page.goto(url);
    const staysInert = async () =>
      expect([troubles, await page.locator("img").count(), await page.evaluate("window.hacked")]).toEqual([
        [],
        0,
        undefined,
      ]);
    return { page, staysInert };
  };
}

export async function expectUsable(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run()");
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(page.viewportSize().width);
}
