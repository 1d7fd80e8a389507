import { InputError } from "../errors";
import type { Field } from "../message/fields";
import { checkedFields } from "../message/fields";
import { isSoundDecision } from "../model/format";
import type { Decision } from "../model/model";
import { decide } from "../model/verdict";
import type { FormatOptions, Messages } from "./types";

// A caller in JavaScript has no compiler to stop a wrong argument.

const kindOf = (value: unknown): string =>
  value === null || value === undefined ? String(value) : Array.isArray(value) ? "an array" : `of type ${typeof value}`;

export function expectThat(isRight: unknown, name: string, expected: string, value: unknown): asserts isRight {
  if (!isRight)
    throw new InputError(
      `${name} must be ${expected}, but it is ${typeof value === "string" ? JSON.stringify(value.slice(0, 40)) : typeof value === "number" ? value : kindOf(value)}`,
    );
}

/** Not `instanceof`, which fails for bytes from another realm, such as a test runner's. */
export const isBytes = (value: unknown): value is Uint8Array =>
  Object.prototype.toString.call(value) === "[object Uint8Array]";

export function checkedObject<T extends object>(value: T, name: string): T {
  expectThat(typeof value === "object" && value !== null && !Array.isArray(value), name, "an object", value);
  return value;
}

export interface CheckedMessage extends FormatOptions {
  content: string | Uint8Array;
  fields?: Field[];
}

export function checkedMessage(
  message: unknown,
  format: FormatOptions["format"],
  name = "the message",
): CheckedMessage {
  if (typeof message === "string" || isBytes(message)) return { content: message, format };
  const { text, fields } = (message ?? {}) as Record<string, unknown>;
  expectThat(typeof text === "string", name, "a string or bytes, or { text, fields }", message);
  return { content: text, format: format ?? "text", fields: checkedFields(fields) };
}

export function checkedPath(path: unknown, name = "the path"): string {
  expectThat(typeof path === "string" && path !== "" && !path.includes("\0"), name, "a file's name", path);
  return path;
}

/** The list is checked at once, and each message as it comes. */
export function checkedMessages(
  messages: Messages,
  name: string,
  format?: FormatOptions["format"],
): AsyncIterable<CheckedMessage> {
  const isList = typeof messages === "object" && messages !== null && !isBytes(messages);
  expectThat(
    isList && (Symbol.iterator in messages || Symbol.asyncIterator in messages),
    name,
    "a list of messages",
    messages,
  );
  return (async function* (): AsyncGenerator<CheckedMessage> {
    let number = 0;
    for await (const message of messages) yield checkedMessage(message, format, `message ${++number} of ${name}`);
  })();
}

export function checkedFormat(options: FormatOptions): FormatOptions["format"] {
  const { format } = checkedObject(options, "the options");
  expectThat(format === undefined || format === "text" || format === "mail", "format", '"text" or "mail"', format);
  return format;
}

export function checkedDecision(stored: Decision, { threshold, unsure }: Partial<Decision>): Decision {
  if (!isSoundDecision({ threshold: threshold === undefined ? 0.5 : threshold, unsure }))
    throw new InputError("a threshold must be a probability, and a band two rising ones");
  return decide(stored, { threshold, unsure });
}
