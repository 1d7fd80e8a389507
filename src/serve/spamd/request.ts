import { MAX_MESSAGE_BYTES, pastLimit } from "../../message/limits";
import { Body } from "../body";

/** The protocol's status codes, which are those of sysexits.h. */
export const CODES = {
  EX_DATAERR: 65,
  EX_SOFTWARE: 70,
  EX_TEMPFAIL: 75,
  EX_PROTOCOL: 76,
  EX_NOPERM: 77,
  EX_TIMEOUT: 79,
} as const;

/** A request that gets an error line for its answer. */
export class Refusal extends Error {
  constructor(
    readonly status: keyof typeof CODES,
    reason: string,
  ) {
    super(reason);
  }
}

export const noRoom = (): Refusal => new Refusal("EX_TEMPFAIL", "too many large messages at once");

const COMMANDS = ["PING", "SKIP", "CHECK", "SYMBOLS", "REPORT", "REPORT_IFSPAM", "PROCESS", "HEADERS", "TELL"] as const;
const MAX_HEAD_BYTES = 8192;

export interface RequestHead {
  command: (typeof COMMANDS)[number];
  version: number;
  /** By name in lower case. */
  headers: Map<string, string>;
}

export interface Request extends RequestHead {
  body: Buffer;
}

function parseFirstLine(line: string): Omit<RequestHead, "headers"> {
  const [, name, version] = /^(\w+) SPAMC\/(\d+\.\d+)\s*$/.exec(line) ?? [];
  const command = COMMANDS.find((known) => known === name);
  if (!command) throw new Refusal("EX_PROTOCOL", "bad request line");
  return { command, version: Number(version) };
}

function parseHeaders(lines: string[]): Map<string, string> {
  const headers = new Map<string, string>();
  for (const line of lines) {
    const [, name, value] = /^([\w-]+):(.*)$/.exec(line) ?? [];
    if (!name) throw new Refusal("EX_PROTOCOL", "bad header line");
    // Not `trim`, which would cut the byte 0xA0 off a user's name.
    headers.set(name.toLowerCase(), value.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, ""));
  }
  return headers;
}

/** Puts one request together as its bytes arrive. */
export class RequestReader {
  readonly body = new Body();
  private opening: Buffer = Buffer.alloc(0);
  private head: RequestHead | undefined;
  /** Without a Content-length, the body runs until the client stops sending. */
  private length: number | undefined;

  get hasBegun(): boolean {
    return this.opening.length > 0;
  }

  /** Gives the request once it is whole. */
  push(chunk: Buffer): Request | undefined {
    const piece = this.head ? chunk : this.readHead(chunk);
    if (!this.head) return undefined;
    if (!this.body.add(piece)) throw noRoom();
    if (this.body.size >= (this.length ?? Number.POSITIVE_INFINITY))
      return { ...this.head, body: this.body.bytes().subarray(0, this.length) };
    if (this.body.size > MAX_MESSAGE_BYTES) throw new Refusal("EX_DATAERR", pastLimit("size").message);
    return undefined;
  }

  /** The client will send no more. */
  end(): Request {
    if (!this.head || this.length !== undefined) throw new Refusal("EX_PROTOCOL", "the request is cut off");
    return { ...this.head, body: this.body.bytes() };
  }

  /** Gives what follows the head. */
  private readHead(chunk: Buffer): Buffer {
    this.opening = Buffer.concat([this.opening, chunk]);
    const text = this.opening.toString("latin1", 0, MAX_HEAD_BYTES);
    const first = text.includes("\n") ? parseFirstLine(text.slice(0, text.indexOf("\n"))) : undefined;
    const gap = /\r?\n\r?\n/.exec(text);
    if (first?.command === "PING" || first?.command === "SKIP") {
      this.head = { ...first, headers: new Map() };
      this.length = 0;
    } else if (first && gap) {
      this.head = { ...first, headers: parseHeaders(text.slice(0, gap.index).split(/\r?\n/).slice(1)) };
      const length = this.head.headers.get("content-length");
      if (length !== undefined && !/^\d+$/.test(length)) throw new Refusal("EX_PROTOCOL", "bad Content-length");
      if (Number(length) > MAX_MESSAGE_BYTES) throw new Refusal("EX_DATAERR", pastLimit("size").message);
      this.length = length === undefined ? undefined : Number(length);
    } else if (text.length === MAX_HEAD_BYTES) throw new Refusal("EX_PROTOCOL", "the request's head is too long");
    return this.opening.subarray(gap ? gap.index + gap[0].length : this.opening.length);
  }
}
