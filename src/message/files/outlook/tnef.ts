// winmail.dat (MS-OXTNEF): a list of attributes, some of which are lists of properties.
import type { FileBudget } from "../budget";
import { type Item, type Properties, Property, Type } from "./item";

const MAX_NESTING = 8;
const Attribute = { properties: 0x9003, newAttachment: 0x9002, attachmentProperties: 0x9005 };
/** The attributes that stand for one property. */
const AS_PROPERTY: Record<number, number> = {
  32772: Property.subject,
  32780: Property.body,
  32783: Property.data,
  32784: Property.shortName,
  36871: Property.messagePage,
};
const IS_LIST = 0x1000;
const GUID_BYTES = 16;

const padded = (length: number): number => 4 * Math.ceil(length / 4);
const fixedSize = (type: number): number => (type === 0x48 ? GUID_BYTES : [5, 6, 7, 0x14, 0x40].includes(type) ? 8 : 4);

function readProperties(data: Buffer, properties: Properties, budget: FileBudget): void {
  let at = 0;
  const take = (length: number): Buffer => {
    budget.spendSteps();
    if (at + length > data.length) throw new Error("it is cut off");
    const bytes = data.subarray(at, at + length);
    at += padded(length);
    return bytes;
  };
  const number = (): number => take(4).readUInt32LE(0);
  for (let left = number(); left > 0; left--) {
    const tag = number();
    const [type, id] = [tag & 0xffff & ~IS_LIST, tag >>> 16];
    if (id >= 0x8000) {
      // A program's own property is named by a GUID, and then a number or a string.
      take(GUID_BYTES);
      take(number() === 0 ? 4 : number());
    }
    const isVariable = type === Type.narrow || type === Type.wide || type === Type.binary || type === Type.object;
    for (let count = isVariable || tag & IS_LIST ? number() : 1; count > 0; count--)
      properties.set(id, { type, bytes: take(isVariable ? number() : fixedSize(type)) });
  }
}

export const isTnef = (bytes: Buffer): boolean => bytes.toString("hex", 0, 4) === "789f3e22";

export function openTnef(bytes: Buffer, budget: FileBudget, depth = 0): Item {
  const item: Item = { properties: new Map(), attachments: [] };
  for (let at = 6; at + 9 <= bytes.length; ) {
    budget.spendSteps(10);
    const id = bytes.readUInt16LE(at + 1);
    const data = bytes.subarray(at + 9, at + 9 + bytes.readUInt32LE(at + 5));
    if (id === Attribute.newAttachment) item.attachments.push({ properties: new Map() });
    const { properties } = (bytes[at] === 2 && item.attachments.at(-1)) || item;
    if (id === Attribute.properties || id === Attribute.attachmentProperties) readProperties(data, properties, budget);
    else if (AS_PROPERTY[id]) properties.set(AS_PROPERTY[id], { type: Type.narrow, bytes: data });
    at += 9 + data.length + 2;
  }
  for (const attachment of item.attachments) {
    const data = attachment.properties.get(Property.data);
    const inner = data?.type === Type.object && data.bytes.subarray(GUID_BYTES);
    if (inner && isTnef(inner) && depth < MAX_NESTING) attachment.item = openTnef(inner, budget, depth + 1);
  }
  return item;
}
