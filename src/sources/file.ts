import { fileError } from "../errors";
import { decodeText } from "../message/charset";
import { MAX_MESSAGE_BYTES } from "../message/limits";
import type { Context, Entry, Format, ReadOptions } from "./entry";
import { collect, type Input, STDIN } from "./input";
import { lineEntries, oversized } from "./lines";
import { splitMbox } from "./mbox";
import { isNamedAsMail, sniffFile, sniffMessage, withoutEmlxFrame } from "./sniff";

/** `message`: the file is one message, or a mailbox. `single`: it is one message, whatever its body has. */
export type Placement = "named" | "message" | "single";

const DESCRIPTIONS = { lines: "one message a line", mail: "one mail", mbox: "a mailbox", text: "one text" };

async function wholeEntry(source: string, input: Input, form: "mail" | "text"): Promise<Entry> {
  const bytes = await collect(input.chunks, MAX_MESSAGE_BYTES);
  if (!bytes) return oversized(source);
  return form === "mail"
    ? { kind: "mail", source, bytes: withoutEmlxFrame(bytes, source) }
    : { kind: "text", source, text: decodeText(bytes) };
}

/** With `numbersLone` off, a file that turns out to be one mail with a "From " line goes by its plain path. */
async function* mboxEntries(path: string, input: Input, numbersLone: boolean): AsyncGenerator<Entry[]> {
  let number = 0;
  for await (const { messages, isLast } of splitMbox(input.chunks)) {
    const isLone = isLast && number === 0 && messages.length === 1 && !numbersLone;
    if (messages.length === 0) continue;
    yield messages.map((bytes): Entry => {
      const source = isLone ? path : `${path}:${++number}`;
      return bytes ? { kind: "mail", source, bytes } : oversized(source);
    });
  }
}

function formOf(path: string, input: Input, placement: Placement, { options, side }: Context): Format {
  if (options.format) return options.format;
  if (side === "labelled" && placement === "named") return "table";
  if (options.textColumn !== undefined && (placement === "named" || path === STDIN)) return "table";
  if (placement === "named") return sniffFile(path, input.head);
  const form = sniffMessage(path, input.head);
  return form === "mbox" && placement === "single" ? "mail" : form;
}

/** The messages of one open file, a chunk's worth at a time. */
export async function* fileEntries(
  path: string,
  input: Input,
  placement: Placement,
  context: Context,
): AsyncGenerator<Entry[]> {
  try {
    const form = formOf(path, input, placement, context);
    if (form !== "table") context.describe(DESCRIPTIONS[form]);
    if (form === "table") yield* (await import("./table/entries")).tableEntries(path, input, context);
    else if (form === "lines") yield* lineEntries(path, input, context);
    else if (form === "mbox") yield* mboxEntries(path, input, placement === "named" && !isNamedAsMail(path));
    else yield [await wholeEntry(path, input, form)];
  } catch (error) {
    throw fileError(input.name, error);
  } finally {
    await input.close();
  }
}

const DELIVERED = /^(?:From \S+ +\w{3} \w{3} [ \d:]+\r?\n)?(?:Return-Path|Received|Delivered-To): [ -~]*\r?\n/i;

/** The fast path: a file in a folder that is plainly one delivered mail needs no sniffing. Undefined for any other. */
export function asPlainMail(bytes: Buffer, { format = "mail", encoding }: ReadOptions): Buffer | undefined {
  const isPlain = format === "mail" && !encoding && DELIVERED.test(bytes.toString("latin1", 0, 300));
  return isPlain && (bytes[0] !== 70 || !(bytes.includes("\nFrom ") || bytes.includes(">From "))) ? bytes : undefined;
}
