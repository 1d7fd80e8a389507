import type { Why } from "../../history/entry";
import { printable } from "../../printable";
import { percent } from "../../wording";
import type { ListedMail } from "../review";
import { element } from "./dom";
import { kindRows, reasonRows } from "./reasons";

/** Each gives a sentence on what was done, or fails with the reason. */
export interface Deeds {
  correct(mail: ListedMail, kind: "spam" | "normal"): Promise<string>;
  list(mail: ListedMail, as: "allow" | "block" | "unlisted"): Promise<string>;
}

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function headline({ label, action, learned, listed, probability, time, user }: ListedMail): (Node | string)[] {
  const tag = (kind: string, text: string): HTMLElement => element("span", `tag ${kind}`, text);
  const deed = action === "moved" ? "moved to junk" : action === "rejected" ? "refused" : undefined;
  const facts = [
    deed,
    probability !== undefined && `${percent(probability)} spam`,
    WHEN.format(new Date(time)),
    user && `for ${user}`,
  ];
  return [
    label ? tag(learned && learned !== label ? "overruled" : label, label) : "",
    learned ? tag(learned, `${learned === label ? "confirmed" : "corrected"}: ${learned}`) : "",
    listed ? tag("", `sender ${listed}ed`) : "",
    element("span", "note", printable(facts.filter(Boolean).join(" · "))),
  ];
}

/** The two strongest reasons on the verdict's side. */
function strongest({ reasons }: Why, isNormal: boolean): string {
  const own = (isNormal ? reasons.toReversed() : reasons).filter(({ contribution }) => contribution < 0 === isNormal);
  const names = own
    .slice(0, 2)
    .map(({ group, feature }) =>
      (group === "words" || group === "pairs") && !feature.startsWith("(") ? `“${feature}”` : feature,
    );
  return names.length > 0 ? ` Single reasons: ${names.join("; ")}.` : "";
}

function reasonsOf(why: Why, { id, label }: ListedMail): HTMLElement[] {
  const { summary, rule, kinds, reasons } = why;
  const table = (rows: HTMLElement[]): HTMLElement => element("table", "list reasons", element("tbody", "", ...rows));
  const details = element(
    "details",
    "",
    element("summary", "", "The reasons in full"),
    table(kindRows(Object.entries(kinds))),
    element("p", "note", "The strongest single reasons:"),
    table(reasonRows(reasons)),
    element("p", "note", `Its id is ${id}.`),
  );
  return [
    element(
      "p",
      "why",
      printable(summary),
      element("span", "note", rule ? "" : printable(strongest(why, label === "normal"))),
    ),
    details,
  ];
}

/** The row stays in its place after a correction, so that neither the eye nor the keyboard loses it. */
export function mailRow(mail: ListedMail, deeds: Deeds, at: number): HTMLElement {
  const head = element("div", "");
  const outcome = element("p", "outcome");
  outcome.role = "status";
  const title = Object.assign(element("h3", "", printable(mail.subject) || "(no subject)"), { id: `mail-${at}` });
  const updates: (() => void)[] = [() => head.replaceChildren(...headline(mail))];
  const update = (): void => {
    for (const one of updates) one();
  };
  let isBusy = false;

  function button(text: () => string, isDone: () => boolean, act: () => Promise<string>): HTMLElement {
    const made = element("button", "");
    made.setAttribute("aria-describedby", title.id);
    updates.push(() => Object.assign(made, { textContent: text(), ariaDisabled: String(isDone()) }));
    made.addEventListener("click", async ({ detail: clicks }) => {
      if (isBusy || isDone() || clicks > 1) return;
      isBusy = true;
      outcome.textContent = "One moment…";
      outcome.textContent = await act().then(
        printable,
        (error: Error) => `That did not work: ${printable(error.message)}.`,
      );
      isBusy = false;
      update();
    });
    return made;
  }

  const correction = (text: string, kind: "spam" | "normal"): HTMLElement =>
    button(
      () => text,
      () => mail.learned === kind,
      () => deeds.correct(mail, kind),
    );
  const buttons = [correction("This is spam", "spam"), correction("This is not spam", "normal")];
  if (mail.label === "spam") buttons.reverse();
  const listing = (as: "allow" | "block", text: string, undoing: string): HTMLElement =>
    button(
      () => (mail.listed === as ? undoing : text),
      () => false,
      () => deeds.list(mail, mail.listed === as ? "unlisted" : as),
    );
  // The address of a forgery is its victim's.
  const isForged = mail.why?.rule === "forged" || mail.why?.rule === "doubted-friend";
  if (mail.sender && !isForged)
    buttons.push(listing("allow", "Allow sender", "Stop allowing"), listing("block", "Block sender", "Stop blocking"));
  update();
  return element(
    "li",
    "mail",
    head,
    title,
    element("div", "from", printable(mail.from)),
    ...(mail.why ? reasonsOf(mail.why, mail) : []),
    element("div", "actions", ...buttons),
    outcome,
  );
}
