import { errorCode } from "../errors";
import { decodeHeaderText } from "./header-text";
import { MAX_DEPTH, MAX_PARTS, pastLimit } from "./limits";
import type { Header } from "./message";
import { decodeTransfer } from "./transfer-encoding";

/** One node of a mail's MIME tree. */
export interface Part {
  type: string;
  parameters: Record<string, string | undefined>;
  filename: string;
  isAttachment: boolean;
  /** Without its transfer encoding. Empty for parts that hold no text. */
  content: Buffer;
  children: Part[];
}

/** How much of the limits a mail has used, its forwarded mails included. */
export interface PartBudget {
  parts: number;
}

interface StructuredHeader {
  parsed: { value: string; params: Record<string, string> };
}

interface MimeNode {
  state: "header" | "body" | "finished";
  contentType: StructuredHeader;
  contentDisposition: StructuredHeader;
  contentTransferEncoding: { encoding: string };
  contentDecoder: unknown;
  childNodes: MimeNode[];
}

/**
 * postal-mime's line-level parser. Its public `parse` decodes every attachment and hides the bytes of text parts,
 * which a wrong charset label makes us need. The version is pinned, and a test compares the two ways.
 */
interface LineParser {
  root: MimeNode;
  currentNode: MimeNode;
  processLine(line: Uint8Array, lineBreak: Uint8Array, isFinal: boolean): Promise<void>;
  finalize(): Promise<void>;
}

const loadPostalMime = (): typeof import("postal-mime") => require("postal-mime");

const LINE_FEED = Buffer.from("\n");
const NOTHING = Buffer.alloc(0);
const DASH = 0x2d;

/** Where each part's body lies in the mail. */
type Bodies = Map<MimeNode, { start: number; end: number }>;

function holdsText(type: string): boolean {
  return /^(text|message|multipart)\b/.test(type) || !type.includes("/");
}

/** Gives the library every header line and every line that may be a boundary, and notes where the rest lies. */
async function feed(parser: LineParser, bytes: Buffer, bodies: Bodies): Promise<void> {
  for (let at = 0; at < bytes.length; ) {
    const node = parser.currentNode;
    const isContent = node.state !== "header" && !(bytes[at] === DASH && bytes[at + 1] === DASH);
    const found = isContent ? bytes.indexOf("\n--", at, "latin1") : bytes.indexOf(10, at);
    const end = found < 0 ? bytes.length : found;
    const line = bytes.subarray(at, end > at && bytes[end - 1] === 13 ? end - 1 : end);
    if (!isContent) await parser.processLine(line, LINE_FEED, false);
    if (parser.currentNode === node && node.state === "body") {
      node.contentDecoder = null;
      const start = bodies.get(node)?.start ?? (line.length > 0 || isContent ? at : end + 1);
      bodies.set(node, { start, end });
    }
    at = end + 1;
  }
}

function toPart(node: MimeNode, bytes: Buffer, bodies: Bodies, budget: PartBudget): Part {
  const { value: type, params } = node.contentType.parsed;
  const body = node.childNodes.length > 0 ? undefined : bodies.get(node);
  const disposition = node.contentDisposition.parsed;
  budget.parts += node.childNodes.length;
  if (budget.parts > MAX_PARTS) throw pastLimit("parts");
  return {
    type,
    parameters: params,
    filename: decodeHeaderText(Buffer.from(disposition.params.filename ?? params.name ?? "").toString("latin1"), ""),
    isAttachment: disposition.value === "attachment",
    content:
      body && holdsText(type)
        ? decodeTransfer(bytes.subarray(body.start, body.end), node.contentTransferEncoding.encoding)
        : NOTHING,
    children: node.childNodes.map((child) => toPart(child, bytes, bodies, budget)),
  };
}

const LIBRARY_LIMITS = { EMAXPARTCOUNT: "parts", EMAXNESTINGDEPTH: "depth", EMAXHEADERSIZE: "headers" } as const;

/** Reads the MIME tree of a mail whose header block has been split off. */
export async function parseParts(fields: Header[], body: Buffer, budget: PartBudget): Promise<Part> {
  const { default: PostalMime } = loadPostalMime();
  const limits = { maxNestingDepth: MAX_DEPTH, maxPartCount: MAX_PARTS + 1, maxHeadersSize: 2 ** 23 };
  const parser = new PostalMime(limits) as unknown as LineParser;
  const bodies: Bodies = new Map();
  const contentFields = fields.filter(({ name }) => /^content-(type|transfer-encoding|disposition)$/.test(name));
  const head = contentFields.slice(0, 100).map(({ name, value }) => `${name}: ${value}\n`);
  try {
    await feed(parser, Buffer.from(`${head.join("")}\n`, "latin1"), new Map());
    await feed(parser, body, bodies);
    await parser.finalize();
  } catch (error) {
    const limit = LIBRARY_LIMITS[errorCode(error) as keyof typeof LIBRARY_LIMITS];
    throw limit ? pastLimit(limit) : error;
  }
  return toPart(parser.root, body, bodies, budget);
}

const SIMPLE_TYPE = /^(text\/(?:plain|html))(?:;\s*charset=(?:"([\w-]+)"|([\w-]+)))?(?:;\s*format=flowed)?;?$/i;
const SIMPLE_ENCODING = /^(?:[78]bit|quoted-printable|base64)$/i;

/** The fast path: most mail is one text, and needs no MIME parser. Undefined for any other mail. */
export function simplePart(fields: Header[], body: Buffer): Part | undefined {
  let type: RegExpExecArray | null | undefined;
  let encoding: string | undefined;
  for (const { name, value } of fields) {
    if (name === "content-type") {
      type ??= SIMPLE_TYPE.exec(value);
      if (!type) return undefined;
    } else if (name === "content-transfer-encoding") {
      if (!SIMPLE_ENCODING.test(value)) return undefined;
      encoding ??= value.toLowerCase();
    } else if (name === "content-disposition" && value !== "inline") return undefined;
  }
  const charset = type?.[2] ?? type?.[3];
  return {
    type: type?.[1].toLowerCase() ?? "text/plain",
    parameters: charset ? { charset } : {},
    filename: "",
    isAttachment: false,
    content: decodeTransfer(body, encoding ?? ""),
    children: [],
  };
}
