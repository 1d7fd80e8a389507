// Opaque S/MIME: the mail lies in the clear inside a CMS structure (RFC 5652). The signature is not checked.
import type { FileBudget } from "./budget";

const SIGNED_DATA = "2a864886f70d010702";
const OCTETS = 0x04;
const CONSTRUCTED = 0x20;
const MAX_NESTING = 32;

interface Element {
  tag: number;
  /** Of a primitive element. */
  bytes: Buffer;
  children: Element[];
  end: number;
}

/** Mail programs write BER, in which an element may end at a mark instead of giving its length. */
function elementAt(data: Buffer, at: number, depth: number, budget: FileBudget): Element {
  budget.spendSteps();
  if (depth > MAX_NESTING) throw new Error("it is nested too deeply");
  const [tag, first] = [data.readUInt8(at), data.readUInt8(at + 1)];
  const extra = first > 0x80 ? first - 0x80 : 0;
  const start = at + 2 + extra;
  const isOpen = first === 0x80;
  const end = isOpen ? data.length : start + (extra ? data.readUIntBE(at + 2, extra) : first);
  if (end > data.length) throw new Error("it is cut off");
  const children: Element[] = [];
  let next = start;
  while (tag & CONSTRUCTED && next < end && !(isOpen && data[next] === 0)) {
    children.push(elementAt(data, next, depth + 1, budget));
    next = children[children.length - 1].end;
  }
  return { tag, bytes: data.subarray(start, end), children, end: isOpen ? next + 2 : end };
}

const octetsOf = ({ tag, bytes, children }: Element): Buffer[] =>
  tag === OCTETS ? [bytes] : children.flatMap(octetsOf);

/** Undefined for mail that is encrypted, or a signature alone. */
export function signedContent(data: Buffer, budget: FileBudget): Buffer | undefined {
  if (!data.toString("hex", 0, 24).includes(SIGNED_DATA)) return undefined;
  const signedData = elementAt(data, 0, 0, budget).children[1].children[0];
  const content = signedData.children[2].children[1];
  return content && Buffer.concat(octetsOf(content));
}
