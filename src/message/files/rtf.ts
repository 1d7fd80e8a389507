import { decoderFor } from "../charset";
import { MAX_TEXT_LENGTH } from "../limits";
import type { FileBudget } from "./budget";

/** Groups that hold no text of the document. Any that starts with `\*` is one too. */
const UNSHOWN = /^(?:fonttbl|colortbl|stylesheet|info|pict|objdata|listtext|pntext|themedata|datastore|nonshppict)$/;
const SIGNS: Record<string, string> = {
  ...{
    par: "\n",
    line: "\n",
    row: "\n",
    sect: "\n",
    page: "\n",
    "\n": "\n",
    "\r": "\n",
    tab: " ",
    cell: " ",
    "~": " ",
  },
  ...{ lquote: "‘", rquote: "’", ldblquote: "“", rdblquote: "”", emdash: "—", endash: "–", bullet: "•", _: "-" },
  ...{ "\\": "\\", "{": "{", "}": "}" },
};
const CHARSETS: Record<number, number> = {
  128: 932,
  129: 949,
  134: 936,
  136: 950,
  161: 1253,
  162: 1254,
  163: 1258,
  177: 1255,
  178: 1256,
  186: 1257,
  204: 1251,
  222: 874,
  238: 1250,
};
const PAGE_NAMES: Record<number, string> = {
  932: "shift_jis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
  20866: "koi8-r",
  50220: "iso-2022-jp",
  51932: "euc-jp",
  54936: "gb18030",
  65001: "utf-8",
};

/** The name of a Windows code page. */
export const codePage = (number: number): string =>
  PAGE_NAMES[number] ?? (number > 28_590 && number < 28_606 ? `iso-8859-${number - 28_590}` : `windows-${number}`);

const MAX_NESTING = 1000;
const TOKEN = /\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|\\'([\da-fA-F]{2})|\\(.)|[{}]|[^\\{}\r\n]+/gs;

interface Group {
  place: "text" | "unshown" | "instruction";
  /** Hidden, or there only to make the HTML that it was made from look right. */
  isLeftOut: boolean;
  page: number | undefined;
  /** How many characters stand in for each Unicode one. */
  fallback: number;
}

export interface RichText {
  text: string;
  /** Outlook keeps an HTML body inside RTF, and `text` is then that HTML. */
  isHtml: boolean;
  /** Those of its fields, such as links. */
  instructions: string[];
}

export function readRtf(bytes: Buffer, budget: FileBudget): RichText {
  const source = bytes.toString("latin1");
  const isHtml = source.slice(0, 200).includes("\\fromhtml");
  const result: RichText = { text: "", isHtml, instructions: [] };
  const outer: Group[] = [];
  const fontPages = new Map<number, number | undefined>();
  let group: Group = { place: "text", isLeftOut: false, page: undefined, fallback: 1 };
  let [defaultPage, font, skip, pending, beforeStar] = [1252, 0, 0, "", group.place];
  const put = (text: string): void => {
    if (group.place === "instruction") result.instructions[result.instructions.length - 1] += text;
    else if (group.place === "text" && !group.isLeftOut) result.text += text;
  };
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(source); match && result.text.length < 10 * MAX_TEXT_LENGTH; match = TOKEN.exec(source)) {
    budget.spendSteps();
    const [token, word, digits, hex, sign] = match;
    if (hex || !"\\{}".includes(token[0])) {
      const raw = hex ? String.fromCharCode(Number(`0x${hex}`)) : token;
      if (group.place !== "unshown") pending += raw.slice(skip);
      skip = Math.max(0, skip - raw.length);
      continue;
    }
    const decode = /[^\0-\x7f]/.test(pending) && decoderFor(codePage(group.page ?? defaultPage));
    if (decode) budget.spendSteps(10);
    put(decode ? decode(Buffer.from(pending, "latin1")) : pending);
    [pending, skip] = ["", 0];
    const number = Number(digits ?? 1);
    if (outer.length > MAX_NESTING) throw new Error("its groups are nested too deeply");
    if (token === "{") outer.push({ ...group });
    else if (token === "}") group = outer.pop() ?? group;
    else if (sign === "*") [beforeStar, group.place] = [group.place, "unshown"];
    else if (Object.hasOwn(SIGNS, word ?? sign)) put(SIGNS[word ?? sign]);
    else if (word === "u") {
      put(String.fromCharCode(number));
      skip = group.fallback;
    } else if (word === "uc") group.fallback = number;
    else if (word === "ansicpg") defaultPage = number;
    else if (word === "f") [font, group.page] = [number, fontPages.get(number)];
    else if (word === "fcharset") fontPages.set(font, CHARSETS[number]);
    else if (word === "v" || word === "htmlrtf") group.isLeftOut = number !== 0;
    else if (word === "plain" && !isHtml) group.isLeftOut = false;
    else if (word === "htmltag") [group.place, group.isLeftOut] = [beforeStar, false];
    else if (word === "bin") TOKEN.lastIndex += Math.max(0, number);
    else if (word === "fldinst") {
      group.place = "instruction";
      result.instructions.push("");
    } else if (word && UNSHOWN.test(word)) group.place = "unshown";
  }
  return result;
}
