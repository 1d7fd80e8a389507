import { fieldValue } from "../message/header-block";
import { firstReading } from "../message/identity/first-reading";
import { type Message, wholeText } from "../message/message";
import { fingerprint } from "./hash";

/** The same words from another author are another message. */
const fieldsText = ({ fields }: Message): string => fields.map(({ name, value }) => `|${name}=${value}`).join("");

/** Equal for copies of one text, whatever their other headers. */
export function textIdentity(message: Message): number {
  return fingerprint(wholeText(message) + fieldsText(message));
}

/** Equal for one message before and after delivery, filtering or a change of line ends, and in every release. */
export function messageIdentity(message: Message): number {
  const { headers, subject, rawText, attachments } = firstReading(message);
  const fields = ["message-id", "from", "to", "date"].map((name) => fieldValue(headers, name));
  return fingerprint(
    [...fields, subject, rawText, ...attachments.map(({ name, type }) => name + type)].join("|") + fieldsText(message),
  );
}
