import { printable } from "../../printable";
import { signed } from "../../wording";
import { element } from "./dom";

export interface Part {
  name: string;
  note?: string;
  /** Above 0 toward spam. */
  contribution: number;
}

/** A row for each part of a score, with a bar. */
export function partRows(parts: Part[]): HTMLElement[] {
  const strongest = Math.max(...parts.map(({ contribution }) => Math.abs(contribution)), 1e-9);
  return parts.map(({ name, note = "", contribution }) => {
    const side = contribution > 0 ? "spam" : "normal";
    const bar = element("span", "");
    bar.style.width = `${(100 * Math.abs(contribution)) / strongest}%`;
    return element(
      "tr",
      "",
      element("td", `short amount ${side}`, signed(contribution)),
      element("td", `bar ${side}`, bar),
      element("td", "wrap", printable(name), " ", element("span", "note", note)),
    );
  });
}
