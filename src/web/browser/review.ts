import type { Week } from "../../history/tally";
import { counted, grouped } from "../../wording";
import type { ListedMail, Review, ReviewData } from "../review";
import { draw, mistakesChart } from "./charts";
import { byId, element } from "./dom";
import { type Deeds, mailRow } from "./mail-row";
import { authorization, call } from "./post";

const PAGE_LENGTH = 50;
const TYPING_PAUSE_MS = 250;

const data: ReviewData = JSON.parse(byId("data").textContent ?? "");
const token = byId<HTMLInputElement>("token");
const filters = byId<HTMLFormElement>("filters");

let offset = 0;
let latest = 0;
let weeks: Week[] = [];

/** The token is typed in, and is kept nowhere but in its field. */
function ask<T>(method: string, route: string, query: Record<string, unknown>): Promise<T> {
  const headers = authorization(token);
  if (!headers) return Promise.reject(new Error("enter the server's SPAMML_TOKEN first"));
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  return call(`${route}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`, {
    method,
    headers,
  });
}

function showWeeks(all: Week[]): void {
  weeks = all;
  if (weeks.length > 0) draw(byId("mistakes"), (width) => mistakesChart(weeks, width));
  const rows = weeks.toReversed().map(({ week, judged, flagged, learnedSpam, learnedNormal }) => {
    const cells = [week, ...[judged, flagged, learnedSpam, learnedNormal].map(grouped)];
    return element("tr", "", ...cells.map((cell) => element("td", "short", cell)));
  });
  byId("weeks").replaceChildren(...rows);
}

const naming = ({ id, user, model }: ListedMail): object => ({ id, user, model });

const deeds: Deeds = {
  async correct(mail, kind) {
    const { done } = await ask<{ done: string }>("POST", "history/correct", { ...naming(mail), as: kind });
    mail.learned = kind;
    // The plot can do without this correction until the next look.
    ask<Review>("GET", "history", { days: 0 }).then(
      (review) => showWeeks(review.weeks),
      () => {},
    );
    return done;
  },
  async list(mail, as) {
    const { done, listed } = await ask<Pick<ListedMail, "listed"> & { done: string }>("POST", "history/sender", {
      ...naming(mail),
      as,
    });
    mail.listed = listed;
    return done;
  },
};

function show({ mails, total, weeks, notice }: Review): void {
  byId("login").hidden = true;
  byId("review").hidden = false;
  const part = total > mails.length ? `${grouped(offset + 1)} to ${grouped(offset + mails.length)} of ` : "";
  byId("count").textContent = notice ?? (total === 0 ? "No mail was found." : `${part}${counted(total, "mail")}.`);
  byId("mails").replaceChildren(...mails.map((mail, at) => mailRow(mail, deeds, at)));
  byId("earlier").hidden = offset === 0;
  byId("later").hidden = offset + mails.length >= total;
  showWeeks(weeks);
}

/** Says whether the mail is now shown. */
async function load(from: number): Promise<boolean> {
  const turn = ++latest;
  const query = Object.fromEntries(
    [...filters.querySelectorAll<HTMLInputElement>("[name]")].map(({ name, value }) => [name, value]),
  );
  byId("mails").ariaBusy = "true";
  const answer = await ask<Review>("GET", "history", { ...query, offset: from, limit: PAGE_LENGTH }).catch(
    (error: Error) => error,
  );
  if (turn !== latest) return false;
  byId("mails").ariaBusy = "false";
  byId("trouble").textContent = answer instanceof Error ? `The mail cannot be shown: ${answer.message}.` : "";
  if (answer instanceof Error) {
    byId("login").hidden = false;
    byId("review").hidden = true;
    return false;
  }
  offset = from;
  show(answer);
  return true;
}

async function turnTo(from: number): Promise<void> {
  if (await load(from)) byId("mails-title").focus();
}

let typing: ReturnType<typeof setTimeout> | undefined;
filters.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(() => load(0), TYPING_PAUSE_MS);
});
filters.addEventListener("submit", (event) => event.preventDefault());
byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  void turnTo(0);
});
byId("earlier").addEventListener("click", () => turnTo(Math.max(0, offset - PAGE_LENGTH)));
byId("later").addEventListener("click", () => turnTo(offset + PAGE_LENGTH));
byId("reload").addEventListener("click", () => turnTo(0));
window.addEventListener("resize", () => showWeeks(weeks));
byId("about").textContent =
  `What was judged, and why. A correction is learned at once${data.moves ? ", and moves the mail" : ""}.`;
byId("to-classify").hidden = !data.classifies;
token.focus();
