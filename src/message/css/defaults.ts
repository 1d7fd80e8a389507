import { BLOCKS, names } from "../html/kinds";
import type { Tag } from "../html/tag";
import { legacyColour } from "./colours";

/** What a browser's own sheet says. `revert` stands for what depends on the mail program. */
const BY_NAME = new Map<string, string>();

function give(elements: Iterable<string>, style: string): void {
  for (const name of elements) BY_NAME.set(name, style);
}

give([...BLOCKS, "html"], "display:block;");
give(names("table tbody thead tfoot tr td th"), "display:table;");
give(names("button input select textarea"), "display:inline-block;color:revert;background:revert;font-size:medium;");
give(names("img marquee"), "display:inline-block;");
give(names("svg"), "display:inline-block;-webkit-text-fill-color:revert;");
give(names("datalist rp"), "display:none;");
give(names("mark"), "color:black;background:#ff0;");
give(names("bdo"), "unicode-bidi:bidi-override;");

const PAINTED = names("body table tbody thead tfoot tr td th marquee");

function attributeStyle(element: string, name: string, value: string): string {
  const colour = (): string => legacyColour(value.toLowerCase());
  if (name === "hidden") return "display:none;";
  if (name === "href") return element === "a" ? "color:revert;" : "";
  if (name === "dir") return /^rtl$/i.test(value) ? "direction:rtl;" : "direction:ltr;";
  if (name === "bgcolor") return PAINTED.has(element) ? `background-color:${colour()};` : "";
  if (name === "background") return PAINTED.has(element) && value ? "background-image:url();" : "";
  if (element === "font") return name === "color" ? `color:${colour()};` : name === "size" ? "font-size:medium;" : "";
  if (element === "body") return name === "text" ? `color:${colour()};` : "";
  return element === "img" && (name === "width" || name === "height") && /^[01](?:px)?$/.test(value)
    ? `${name}:0;`
    : "";
}

const PRESENTATIONAL = names("hidden href dir bgcolor background color size text width height");

/** What an element has before any sheet: a browser's own style, and what its old attributes stand for. */
export function defaultStyle({ name: element, attributes }: Tag): string {
  let style = BY_NAME.get(element) ?? "";
  for (let at = 0; at < attributes.length; at++) {
    const { name, value } = attributes[at];
    if (PRESENTATIONAL.has(name)) style += attributeStyle(element, name, value);
  }
  return style;
}
