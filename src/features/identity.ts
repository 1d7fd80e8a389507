import { fieldValue } from "../message/header-block";
import { type Message, wholeText } from "../message/message";
import { fingerprint } from "./hash";

/** Equal for copies of one text, whatever their other headers. */
export function textIdentity(message: Message): number {
  return fingerprint(wholeText(message));
}

/** Equal for one message before and after delivery, filtering or a change of line ends. */
export function messageIdentity(message: Message): number {
  const fields = ["message-id", "from", "to", "date"].map((name) => fieldValue(message.headers, name));
  const attachments = message.attachments.map(({ name, type }) => name + type);
  return fingerprint([...fields, message.subject, message.rawText, ...attachments].join("|"));
}
