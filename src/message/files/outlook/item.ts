// Outlook's two formats, .msg and TNEF, hold the same numbered properties. This makes a mail's parts of them.
import { decodeText } from "../../charset";
import { describePart, type Part } from "../../part";
import type { FileBudget } from "../budget";
import { codePage, readRtf } from "../rtf";

export const Property = {
  subject: 0x37,
  headers: 0x7d,
  senderName: 0xc1a,
  senderAddress: 0xc1f,
  displayTo: 0xe04,
  body: 0x1000,
  richText: 0x1009,
  html: 0x1013,
  data: 0x3701,
  shortName: 0x3704,
  longName: 0x3707,
  mimeType: 0x370e,
  internetPage: 0x3fde,
  messagePage: 0x3ffd,
  smtpAddress: 0x5d01,
} as const;

export const Type = { number: 0x3, object: 0xd, narrow: 0x1e, wide: 0x1f, binary: 0x102 } as const;

export type Properties = Map<number, { type: number; bytes: Buffer }>;

export interface Item {
  properties: Properties;
  /** An attached item is a forwarded mail. */
  attachments: { properties: Properties; item?: Item }[];
}

export function textIn(properties: Properties, id: number, page = ""): string {
  const value = properties.get(id);
  const text = value?.type === Type.wide ? value.bytes.toString("utf16le") : value && decodeText(value.bytes, page);
  return text?.replaceAll("\0", "") ?? "";
}

export function pageOf(properties: Properties, id: number): string | undefined {
  const bytes = properties.get(id)?.bytes;
  return bytes && bytes.length >= 4 ? codePage(bytes.readUInt32LE(0)) : undefined;
}

const partOf = (type: string, body: Buffer, more?: Partial<Part>): Part => ({
  ...describePart([], type),
  body,
  ...more,
});
const textPart = (type: string, text: string): Part => partOf(`${type}; charset=utf-8`, Buffer.from(text));
const multipart = (children: Part[]): Part => partOf("multipart/mixed; boundary=x", Buffer.alloc(0), { children });

function unpackedRtf(packed: Buffer, budget: FileBudget): Buffer {
  // The library works on arrays of numbers, and a byte can become eight.
  budget.spendSteps(4 * packed.length);
  const { decompressRTF }: typeof import("@kenjiuno/decompressrtf") = require("@kenjiuno/decompressrtf");
  // It also believes the length that the data gives itself.
  const honest = Buffer.from(packed);
  honest.writeUInt32LE(Math.min(packed.readUInt32LE(0), packed.length - 4));
  return Buffer.from(decompressRTF([...honest]));
}

function bodyOf({ properties }: Item, budget: FileBudget): Part {
  const page = pageOf(properties, Property.internetPage) ?? pageOf(properties, Property.messagePage);
  const html = textIn(properties, Property.html, page);
  if (html) return textPart("text/html", html);
  const plain = textIn(properties, Property.body, pageOf(properties, Property.messagePage) ?? page);
  const packed = properties.get(Property.richText)?.bytes;
  // Rich text is large where it holds pictures, and then the plain body will do.
  if (!packed || (plain && packed.length > 100_000)) return textPart("text/plain", plain);
  const { text, isHtml } = readRtf(unpackedRtf(packed, budget), budget);
  return textPart(isHtml ? "text/html" : "text/plain", isHtml || !plain ? text : plain);
}

export function partsOf(item: Item, budget: FileBudget): Part {
  const files = item.attachments.map(({ properties, item: inner }) => {
    budget.spendSteps(200);
    if (inner)
      return multipart([textPart("text/plain", textIn(inner.properties, Property.subject)), partsOf(inner, budget)]);
    const filename = textIn(properties, Property.longName) || textIn(properties, Property.shortName);
    const type = textIn(properties, Property.mimeType);
    const data = properties.get(Property.data)?.bytes ?? Buffer.alloc(0);
    return partOf(/^(?!multipart)\w+\/[\w.+-]+$/i.test(type) ? type : "application/octet-stream", data, {
      filename,
      isAttachment: true,
    });
  });
  return multipart([bodyOf(item, budget), ...files]);
}
