import { firstReadings, type Reading } from "../message/first-reading";
import { fieldValue } from "../message/header-block";
import { type Message, wholeText } from "../message/message";
import { fingerprint } from "./hash";

/** The same words from another author are another message. */
const fieldsText = ({ fields }: Message): string => {
  let text = "";
  for (const { name, value } of fields) text += `|${name}=${value}`;
  return text;
};

/** Equal for copies of one text, whatever their other headers. */
export function textIdentity(message: Message): number {
  return fingerprint(wholeText(message) + fieldsText(message));
}

function identityBy({ headers, subject, rawText, attachments }: Reading, message: Message): number {
  const fields = ["message-id", "from", "to", "date"].map((name) => fieldValue(headers, name));
  return fingerprint(
    [...fields, subject, rawText, ...attachments.map(({ name, type }) => name + type)].join("|") + fieldsText(message),
  );
}

/** Equal for one message before and after delivery, filtering or a change of line ends. */
export const messageIdentity = (message: Message): number => identityBy(firstReadings(message).next().value, message);

/** The message's identity, and then any others that a correction from before format 4 may know it by. */
export const identitiesOf = (message: Message): number[] =>
  Array.from(firstReadings(message), (reading) => identityBy(reading, message));
